#!/usr/bin/env bash
# Submits a job with the account and partition of the site settings.
#   submit.sh [SBATCH_OPTION...] SCRIPT.sbatch [ARGUMENT...]
set -euo pipefail
# shellcheck source-path=SCRIPTDIR
source "$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")/lib/setup.sh"

(($#)) || refuse "usage: submit.sh [SBATCH_OPTION...] SCRIPT.sbatch [ARGUMENT...]"
command -v sbatch >/dev/null || refuse "there is no sbatch here; run the script with bash instead"
read_site
export BTEXP_JOBS=$jobs_directory
exec sbatch ${account:+"--account=$account"} ${partition:+"--partition=$partition"} "$@"
