#!/usr/bin/env bash
# Strong scaling: one problem on more and more ranks, in slabs (one group) and in rank groups.
#   submit.sh --ntasks=64 --exclusive strong_scaling.sbatch DIRECTORY --blocks 16777216 --size 4
#SBATCH --job-name=btexp-strong --output=%x-%j.log --open-mode=append --requeue
#SBATCH --time=02:00:00
set -euo pipefail
BTEXP_JOBS=${BTEXP_JOBS:-${SLURM_BTEXP_JOBS:-}}
# sbatch runs a copy of this file, and knows where the original is.
script=$(realpath -- "$0")
[[ -d ${BTEXP_JOBS:-${script%/*}}/lib ]] ||
    script=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -n '1{s/.sbatch .*//;p}')
# shellcheck source-path=SCRIPTDIR source=lib/study.sh
source "${BTEXP_JOBS:-${script%/*}}/lib/study.sh"
study strong "$@"
