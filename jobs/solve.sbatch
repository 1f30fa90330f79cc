#!/usr/bin/env bash
# One btexp command, with its record beside its result. `btexp plan` gives the sizes to ask for.
#   submit.sh --ntasks=64 solve.sbatch exp U.h5 -o A.h5 --time 2
#SBATCH --job-name=btexp-solve --output=%x-%j.log --open-mode=append --requeue
#SBATCH --time=01:00:00
set -euo pipefail
BTEXP_JOBS=${BTEXP_JOBS:-${SLURM_BTEXP_JOBS:-}}
# sbatch runs a copy of this file, and knows where the original is.
script=$(realpath -- "$0")
[[ -d ${BTEXP_JOBS:-${script%/*}}/lib ]] ||
    script=$(squeue -h -j "$SLURM_JOB_ID" -o %o | sed -n '1{s/.sbatch .*//;p}')
# shellcheck source-path=SCRIPTDIR source=lib/solve.sh
source "${BTEXP_JOBS:-${script%/*}}/lib/solve.sh"
solve "$@"
