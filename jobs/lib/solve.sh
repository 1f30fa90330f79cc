# shellcheck shell=bash source-path=SCRIPTDIR
# The body of solve.sbatch.
source "${BASH_SOURCE[0]%/*}/setup.sh"
source "${BASH_SOURCE[0]%/*}/point.sh"

solve() {
    local result="" arguments=()
    while (($#)); do
        case $1 in
        -o | --output)
            result=${2:-}
            (($# == 1)) || shift
            ;;
        --output=*) result=${1#*=} ;;
        --json) ;;
        *) arguments+=("$1") ;;
        esac
        shift
    done
    [[ $result && ${arguments[0]:-} ]] ||
        refuse "usage: solve.sbatch COMMAND INPUT -o RESULT [OPTION...]"
    start_job 1
    run_point "$result" "$allocated_ranks" "${arguments[@]}"
}
