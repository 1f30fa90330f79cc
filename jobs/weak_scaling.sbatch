#!/usr/bin/env bash
# Weak scaling: --blocks blocks a rank on more and more ranks, in slabs and in rank groups.
#   submit.sh --ntasks=64 --exclusive weak_scaling.sbatch DIRECTORY --blocks 1048576 --size 4
#SBATCH --job-name=btexp-weak --output=%x-%j.log --open-mode=append --requeue
#SBATCH --time=02:00:00
set -euo pipefail
BTEXP_JOBS=${BTEXP_JOBS:-${SLURM_BTEXP_JOBS:-}}
# sbatch runs a copy of this file, and knows where the original is.
script=$(realpath -- "$0")
[[ -d ${BTEXP_JOBS:-${script%/*}}/lib ]] ||
    script=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -n '1{s/.sbatch .*//;p}')
# shellcheck source-path=SCRIPTDIR source=lib/study.sh
source "${BTEXP_JOBS:-${script%/*}}/lib/study.sh"
study weak "$@"
