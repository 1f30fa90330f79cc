# shellcheck shell=bash source-path=SCRIPTDIR
# The body of strong_scaling.sbatch and weak_scaling.sbatch.
source "${BASH_SOURCE[0]%/*}/setup.sh"
source "${BASH_SOURCE[0]%/*}/point.sh"

study_usage="DIRECTORY [--ranks P,P...] [--groups G,G...] [--repeats R] [--blocks N]
    [--size M | --input FILE] [--keep-results] [-- OPTION_OF_EXP...]"

parse_study() {
    directory="" rank_list="" group_list=1,2 repeats=3 blocks="" size="" input="" keep_results=""
    while (($#)) && [[ $1 != -- ]]; do
        case $1 in
        --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
        --keep-results) keep_results=yes && shift && continue ;;
        --ranks) rank_list=${2:-} ;;
        --groups) group_list=${2:-} ;;
        --repeats) repeats=${2:-} ;;
        --blocks) blocks=${2:-} ;;
        --size) size=${2:-} ;;
        --input) input=${2:-} ;;
        *)
            [[ $1 != -* && ! $directory ]] ||
                refuse "cannot place '$1'; usage: ${kind}_scaling.sbatch $study_usage"
            directory=$1 && shift && continue
            ;;
        esac
        [[ ${2:-} ]] || refuse "$1 needs a value"
        shift 2
    done
    exp_options=("${@:2}")
}

check_study() {
    local option
    [[ $directory ]] || refuse "usage: ${kind}_scaling.sbatch $study_usage"
    [[ ! ($input && $size) ]] || refuse "--size is for a generated input, not for --input"
    [[ ! $input || -f $input || -f ${input%:*} ]] || refuse "there is no input file $input"
    [[ $blocks || ! $input || $kind == strong ]] || refuse "--blocks, the blocks a rank, is needed"
    [[ $input ]] || blocks=${blocks:-1048576} size=${size:-2}
    require_count --repeats "$repeats"
    require_count --blocks "${blocks:-1}"
    require_count --size "${size:-1}"
    for option in "${exp_options[@]}"; do
        [[ ! $option =~ ^(-o|--(output|json|groups|blocks)(=.*)?)$ ]] ||
            refuse "the study itself sets $option"
    done
}

# Sets `counts` to the numbers of the list $2, rising and each once.
parse_counts() {
    local count
    IFS=', ' read -ra counts <<<"$2"
    for count in "${counts[@]:-}"; do
        require_count "each of $1" "$count"
    done
    mapfile -t counts < <(printf '%s\n' "${counts[@]}" | sort -nu)
}

choose_layouts() {
    local ranks
    if [[ ! $rank_list ]]; then
        for ((ranks = 1; ranks < allocated_ranks; ranks *= 2)); do
            rank_list+=$ranks,
        done
        rank_list+=$allocated_ranks
    fi
    parse_counts --ranks "$rank_list"
    rank_counts=("${counts[@]}")
    parse_counts --groups "$group_list"
    group_counts=("${counts[@]}")
    [[ ! ${SLURM_JOB_ID:-} ]] || ((rank_counts[-1] <= allocated_ranks)) ||
        refuse "--ranks asks for ${rank_counts[-1]}, but the job has $allocated_ranks task(s)"
    ((group_counts[0] <= rank_counts[-1])) || refuse "every group count exceeds every rank count"
}

# Sets `total_blocks` and `source_words`, the input of the runs on $1 ranks.
choose_input() {
    total_blocks=$blocks
    [[ $kind == strong ]] || total_blocks=$((blocks * $1))
    if [[ $input ]]; then
        source_words=("$input" ${total_blocks:+--blocks "$total_blocks"})
    else
        source_words=("$directory/input-n$total_blocks-m$size.h5")
    fi
}

generate_inputs() {
    local ranks needed=("${rank_counts[-1]}")
    [[ $kind == strong ]] || needed=("${rank_counts[@]}")
    for ranks in "${needed[@]}"; do
        choose_input "$ranks"
        run_point "${source_words[0]}" "$ranks" generate --blocks "$total_blocks" --size "$size"
    done
}

# Calls `$1 RESULT RANKS ARGUMENT...` for each run. Repeats are outermost, so that a study cut
# short has every layout, and a slow spell of the machine falls on all of them.
for_each_run() {
    local repeat ranks groups
    for ((repeat = 1; repeat <= repeats; repeat++)); do
        for ranks in "${rank_counts[@]}"; do
            choose_input "$ranks"
            for groups in "${group_counts[@]}"; do
                ((groups <= ranks)) || continue
                "$1" "$directory/ranks$ranks-groups$groups-repeat$repeat.h5" "$ranks" \
                    exp "${source_words[@]}" --groups "$groups" "${exp_options[@]}"
            done
        done
    done
}

list_run() {
    printf '%s,%s,%s\n' "$kind" "${1##*/}" "$(fingerprint "${@:2}")"
}

# study strong|weak ARGUMENT...
study() {
    kind=$1
    parse_study "${@:2}"
    check_study
    start_job "$(nproc)"
    choose_layouts
    mkdir -p -- "$directory" || refuse "cannot make the directory $directory"
    directory=$(realpath -- "$directory")
    [[ $input ]] || generate_inputs
    # The list of runs keeps those of an earlier, different study out of the plots.
    { echo study,result,fingerprint && for_each_run list_run; } >"$directory/runs.partial"
    mv -- "$directory/runs.partial" "$directory/runs.csv"
    # shellcheck disable=SC2034
    [[ $keep_results ]] || discard_results=yes
    for_each_run try_point
    say "for tables and plots: $(printf '%q ' "$jobs_directory/plot.py" "$directory")"
    end_job
}
