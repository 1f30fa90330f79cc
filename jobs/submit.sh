#!/usr/bin/env bash
# Submits a job with the account and partition of the site settings.
#   submit.sh [SBATCH_OPTION...] SCRIPT.sbatch [ARGUMENT...]
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")/lib/setup.sh"

# A job inherits the variables of the one that it is sent from, unless it sets them itself.
leave_allocation() {
    [[ ${SLURM_JOB_ID:-} ]] || return 0
    local name
    for name in "${!SLURM_@}" "${!PMI_@}" "${!PMIX_@}"; do
        case $name in
        SLURM_CONF* | SLURM_CLUSTERS | SLURM_JWT | PMIX_MCA_* | PMIX_INSTALL_PREFIX) ;;
        *) unset "$name" ;;
        esac
    done
}

(($#)) || refuse "usage: submit.sh [SBATCH_OPTION...] SCRIPT.sbatch [ARGUMENT...]"
command -v sbatch >/dev/null || refuse "there is no sbatch here; run the script with bash instead"
read_site
leave_allocation
export BTEXP_JOBS=$jobs_directory
[[ ! ${BTEXP_SITE:-} ]] || BTEXP_SITE=$(realpath -s -- "$BTEXP_SITE")
# Whatever --export says, SLURM passes on the variables that start with SLURM_.
for name in "${!BTEXP@}"; do
    export "SLURM_$name=${!name}"
done
exec sbatch ${account:+"--account=$account"} ${partition:+"--partition=$partition"} "$@"
