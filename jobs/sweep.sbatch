#!/usr/bin/env bash
# A parameter sweep as a job array. Each line of POINTS_FILE is a result's name and a command:
#   t10  exp "my model.h5" --time 10
#   submit.sh --array=0-15 --ntasks=4 sweep.sbatch POINTS_FILE DIRECTORY
#SBATCH --job-name=btexp-sweep --output=%x-%A_%a.log --open-mode=append --requeue
#SBATCH --time=01:00:00 --array=0-3
set -euo pipefail
BTEXP_JOBS=${BTEXP_JOBS:-${SLURM_BTEXP_JOBS:-}}
# sbatch runs a copy of this file, and knows where the original is.
script=$(realpath -- "$0")
[[ -d ${BTEXP_JOBS:-${script%/*}}/lib ]] ||
    script=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -n '1{s/.sbatch .*//;p}')
# shellcheck source-path=SCRIPTDIR source=lib/sweep.sh
source "${BTEXP_JOBS:-${script%/*}}/lib/sweep.sh"
sweep "$@"
