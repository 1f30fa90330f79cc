# shellcheck shell=bash source-path=SCRIPTDIR
# What every job starts with: the site's settings, the program, and the ranks at hand.

jobs_directory=$(dirname -- "$(dirname -- "$(realpath -- "${BASH_SOURCE[0]}")")")

say() {
    printf 'btexp job: %s\n' "$*" >&2
}

refuse() {
    say "$@"
    exit 2
}

# A site's own file need only name what differs from site.sh.
read_site() {
    # shellcheck source=../site.sh
    source "$jobs_directory/site.sh"
    [[ ${BTEXP_SITE:-} ]] || return 0
    [[ -f $BTEXP_SITE ]] || refuse "BTEXP_SITE names $BTEXP_SITE, which is no file"
    # shellcheck source=/dev/null
    source <(tr -d '\r' <"$BTEXP_SITE")
}

load_modules() {
    ((${#modules[@]})) || return 0
    command -v module >/dev/null || refuse "the site settings name modules, but there is no" \
        "module command; source its init script there"
    set +u # module systems read unset variables
    module load "${modules[@]}" || refuse "cannot load the modules ${modules[*]}"
    set -u
}

find_program() {
    local candidate candidates=("${program:-${BTEXP:-}}")
    [[ ${candidates[0]} ]] ||
        candidates=("$jobs_directory/../../../bin/btexp" "$jobs_directory/../build/btexp" btexp)
    for candidate in "${candidates[@]}"; do
        if program=$(type -P -- "$candidate"); then
            program=$(realpath -- "$program")
            return
        fi
    done
    refuse "cannot find ${candidates[-1]}; set program in the site settings"
}

# Under --export=NONE or a list of names, the settings come through submit.sh or not at all.
recover_settings() {
    local name
    for name in "${!SLURM_BTEXP@}"; do
        [[ -v ${name#SLURM_} ]] || export "${name#SLURM_}=${!name}"
    done
    [[ ${SLURM_EXPORT_ENV:-ALL} != ALL* ]] || return 0
    [[ ${SLURM_BTEXP_JOBS:-} || ${BTEXP_SITE:-} ]] ||
        say "--export=$SLURM_EXPORT_ENV keeps any BTEXP_SITE from this job; submit.sh passes it on"
    # srun would otherwise keep the loaded modules from the ranks as well.
    export SLURM_EXPORT_ENV=ALL
}

# A job that plain sbatch sent from inside another holds that one's sizes too, and srun obeys them.
drop_inherited_sizes() {
    local job
    job=$(scontrol --oneliner show job "$SLURM_JOB_ID" 2>/dev/null) || return 0
    job=$(grep -m 1 "^JobId=$SLURM_JOB_ID " <<<"$job") || return 0
    [[ $job != *" MinMemoryCPU="* ]] || unset SLURM_MEM_PER_NODE
    [[ $job != *" MinMemoryNode="* ]] || unset SLURM_MEM_PER_CPU
    [[ $job != *" MinMemoryNode=0 "* ]] || unset SLURM_MEM_PER_NODE
    if [[ ${SLURM_NTASKS:-} && $job =~ \ NumTasks=([1-9][0-9]*) ]]; then
        export SLURM_NTASKS=${BASH_REMATCH[1]} SLURM_NPROCS=${BASH_REMATCH[1]}
    fi
}

# In the shell of a step, or a job sent from one, srun would wait for the CPUs of that step and
# bind to them.
step_aside() {
    [[ ${SLURM_STEP_ID:-} ]] || return 0
    unset "${!SLURM_CPU_BIND@}" "${!SLURM_MEM_BIND@}"
    export SLURM_OVERLAP=1
}

# Sets `allocated_ranks`: the job's tasks, or outside SLURM $BTEXP_RANKS, or else $1.
start_job() {
    recover_settings
    unset BTEXP_ALONE # the tasks that we start are ranks
    read_site
    load_modules
    find_program
    if [[ ${SLURM_JOB_ID:-} ]]; then
        drop_inherited_sizes
        step_aside
        allocated_ranks=${SLURM_NTASKS:-${SLURM_JOB_NUM_NODES:-1}}
    else
        allocated_ranks=${BTEXP_RANKS:-$1}
        launcher=("${local_launcher[@]}")
    fi
    require_count "the rank count" "$allocated_ranks"
    export OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-1}
    # shellcheck disable=SC2034
    build_details=$("$program" --version </dev/null) || refuse "$program does not run"
}

require_count() {
    [[ $2 =~ ^[1-9][0-9]{0,13}$ ]] || refuse "$1 must be a positive whole number, not '$2'"
}

# Sets `launch` to the words that start the program on $1 ranks.
prepare_launch() {
    launch=("${launcher[@]}" -n "$1")
    if [[ ${launcher[0]##*/} == srun ]]; then
        # Left alone, srun would spread a few ranks over all nodes of the job.
        local nodes=$((($1 * ${SLURM_JOB_NUM_NODES:-1} + allocated_ranks - 1) / allocated_ranks))
        launch+=("--nodes=$nodes" --kill-on-bad-exit)
    fi
    launch+=("$program")
}
