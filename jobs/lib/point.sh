# shellcheck shell=bash disable=SC2154
# A point is one btexp command with its result, RESULT, and its record, RESULT.record/.
# It is finished when the record holds the fingerprint of that same command and input.

largest_hashed_bytes=$((64 << 20))
unfinished_points=0
running_pid=""

# Hashing a huge input would cost more than solving it: its size and date stand for it.
describe_file() {
    if (($(stat -L -c %s -- "$1") <= largest_hashed_bytes)); then
        sha256sum <"$1"
    else
        stat -L -c '%s %.9Y' -- "$1"
    fi
}

# An HDF5 file may keep its numbers in others. Its signature may follow a user block.
describe_linked_files() {
    local path paths
    LC_ALL=C grep -qaF $'\x89HDF' <(head -c 8200 -- "$1") || return 0
    # What cannot be listed cannot count as unchanged.
    paths=$(BTEXP_ALONE=1 "$program" files -- "$1" </dev/null) || date +%s%N
    while IFS= read -r path; do
        [[ ! -f $path ]] || describe_file "$path"
    done < <(tail -n +2 <<<"$paths" | LC_ALL=C sort -u)
}

# fingerprint RANKS ARGUMENT...
fingerprint() {
    local argument
    {
        printf '%s\0' "${build_details%%$'\n'*}" "${BTEXP_KERNEL:-}" "$@"
        for argument in "${@:3}"; do
            [[ $argument != --*=* ]] || argument=${argument#*=}
            [[ -f $argument ]] || argument=${argument%:*} # FILE:NAME
            [[ -f $argument ]] || continue
            describe_file "$argument"
            describe_linked_files "$argument"
        done
    } | sha256sum | cut -d ' ' -f 1
}

# is_finished RESULT FINGERPRINT; a study's results may have been removed on purpose.
is_finished() {
    local record=$1.record
    [[ -f $record/finished && $(<"$record/finished") == "$2" ]] || return 1
    [[ ${discard_results:-} || (-f $1 && ! $1 -nt $record/finished) ]]
}

describe_versions() {
    printf '%s\n' "$build_details"
    printf 'program: %s\nhost: %s\nstarted: %s\n' "$program" "$(uname -nsrm)" "$(date -u +%FT%TZ)"
    printf 'launcher: %s\n' "$("${launcher[0]}" --version 2>&1 </dev/null | head -n 1)"
    printf 'modules: %s\n' "${LOADEDMODULES:-none}"
    [[ ! ${SLURM_JOB_ID:-} ]] ||
        printf 'job: %s\nnodes: %s\n' "$SLURM_JOB_ID" "${SLURM_JOB_NODELIST:-}"
}

stop() {
    trap '' TERM INT HUP
    if [[ $running_pid ]]; then
        kill -TERM "$running_pid" 2>/dev/null || true
        wait "$running_pid" || true
    fi
    say "stopped; the same command goes on from the finished points"
    exit "$1"
}

# Runs in the background because bash holds back its traps while a foreground command runs.
run_recorded() {
    local record=$1 status=0
    shift
    printf 'cd %q &&%s\n' "$PWD" "$(printf ' %q' "$@")" >"$record/command.txt"
    describe_versions >"$record/versions.txt"
    trap 'stop 143' TERM HUP
    trap 'stop 130' INT
    "$@" </dev/null >"$record/summary.json" 2> >(tee -- "$record/log.txt" >&2) &
    running_pid=$!
    wait "$running_pid" || status=$?
    running_pid=""
    return "$status"
}

# run_point RESULT RANKS COMMAND ARGUMENT...
# A run that fails leaves an older result with its record, and its own in RESULT.attempt/.
run_point() {
    local result=$1 ranks=$2 mark status=0
    shift 2
    mark=$(fingerprint "$ranks" "$@")
    if is_finished "$result" "$mark"; then
        say "$result is finished already"
        return
    fi
    say "$result: $1 on $ranks rank(s)"
    rm -rf -- "$result.attempt"
    mkdir -p -- "$result.attempt" || return 2
    [[ ! ${discard_results:-} ]] || rm -f -- "$result.record/finished"
    prepare_launch "$ranks"
    run_recorded "$result.attempt" "${launch[@]}" "$@" -o "$result" --json || status=$?
    # A launcher that is being cancelled may report success.
    ((status)) || [[ -f $result && -s $result.attempt/summary.json ]] || status=1
    if ((status)); then
        say "$result failed with status $status; see $result.attempt/log.txt"
        return "$status"
    fi
    printf '%s\n' "$mark" >"$result.attempt/finished" && rm -rf -- "$result.record" &&
        mv -T -- "$result.attempt" "$result.record" || return 1
    [[ ! ${discard_results:-} ]] || rm -f -- "$result"
}

# One point that fails does not hold up the others.
try_point() {
    run_point "$@" || unfinished_points=$((unfinished_points + 1))
}

end_job() {
    ((unfinished_points)) || return 0
    say "$unfinished_points point(s) failed; the same command tries those again"
    exit 1
}
