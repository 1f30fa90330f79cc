#!/usr/bin/env bash
# Runs a command beside a SLURM of its own, which is reachable on loopback only and ends with it.
#   private_slurm.sh COMMAND [ARGUMENT...]       (as root)
# Under ../hosts/private_hosts.sh it keeps to that network instead, with a slurmd on each host.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
if ((EUID != 0)); then
    echo "skipped: only root can run slurmd"
    exit 77
fi

# mpirun listens on every address, so leave it none but loopback where the kernel allows that.
if [[ ${BTEXP_HOSTS:-} ]]; then
    first_port=26817
elif [[ ${1:-} == --isolated ]]; then
    shift
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # getaddrinfo wants an address besides 127.0.0.1
    first_port=26817
elif unshare -n ip link set lo up 2>/dev/null; then
    exec unshare -n "$0" --isolated "$@"
else
    first_port=$((20000 + RANDOM % 5000 * 2))
fi

unset "${!SLURM_@}" "${!SBATCH_@}"
home=$(mktemp -d /tmp/btexp-slurm.XXXXXX) # short, for the sake of socket names
export SLURM_CONF=$home/slurm.conf BTEXP_PRIVATE_SLURM=yes
daemons=()

# wait_for SECONDS COMMAND...
wait_for() {
    local end=$((SECONDS + $1))
    until "${@:2}"; do
        ((SECONDS < end)) || return 1
        sleep 0.1
    done
}

nodes_are_idle() {
    [[ $(sinfo -h -p test -o %t 2>/dev/null) == idle ]]
}

queue_is_empty() {
    [[ ! $(timeout 5 squeue -h 2>/dev/null) ]]
}

finish() {
    local status=$? index
    timeout 5 scancel --partition=test 2>/dev/null || true
    wait_for 10 queue_is_empty || true
    for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
        kill "${daemons[index]}" 2>/dev/null || true
        wait "${daemons[index]}" || true
    done
    ((status == 0)) || tail -n 15 "$home"/*.log >&2 || true
    rm -rf -- "$home"
}

write_configuration() {
    local host address=127.0.0.1 nodes
    host=$(hostname -s)
    nodes="$host NodeAddr=$address"
    [[ ! ${BTEXP_HOSTS:-} ]] || address=$host nodes=$BTEXP_HOST_NAMES
    cat >"$SLURM_CONF" <<SETTINGS
ClusterName=btexp
SlurmctldHost=$host($address)
SlurmctldPort=$first_port
SlurmdPort=$((first_port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$home/munge.socket
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool-%n
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd-%n.pid
TmpFS=${BTEXP_HOSTS:-$home}${BTEXP_HOSTS:+/local}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
MailProg=/bin/true
NodeName=$nodes CPUs=8 RealMemory=16000
PartitionName=closed Nodes=ALL Default=YES State=INACTIVE
PartitionName=test Nodes=ALL
SETTINGS
}

start() {
    "$@" >"$home/${#daemons[@]}-${1##*/}.log" 2>&1 &
    daemons+=($!)
}

start_nodes() {
    local name
    if [[ ${BTEXP_HOSTS:-} ]]; then
        for name in ${BTEXP_HOST_NAMES//,/ }; do
            start "$BTEXP_ON_HOST" "$name" exec slurmd -D
        done
    else
        start slurmd -D
    fi
}

trap finish EXIT
trap 'exit 143' TERM INT
chmod 755 "$home"
mkdir "$home/state"
write_configuration
mungekey --keyfile="$home/munge.key"
start munged -F --socket="$home/munge.socket" --key-file="$home/munge.key" \
    --pid-file="$home/munged.pid" --seed-file="$home/munged.seed"
wait_for 10 test -S "$home/munge.socket"
start slurmctld -D -c
start_nodes
wait_for 30 nodes_are_idle
"$@"
