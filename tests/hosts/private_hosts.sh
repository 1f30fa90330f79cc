#!/usr/bin/env bash
# Runs a command beside hosts of its own, made of namespaces on a network that has no way out.
#   private_hosts.sh NAME[,NAME...] COMMAND [ARGUMENT...]       (as root)
# The command runs on a further host, `front`, and reaches the others through on_host.sh. All share
# the file system but for /dev/shm and $BTEXP_HOSTS/local. Every process ends with the command.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
here=$(dirname -- "$(realpath -- "$0")")
isolate=(unshare --net --mount --uts --pid --fork --kill-child --mount-proc)
subnet=10.0.0

if [[ $1 != --isolated ]]; then
    trial='ip link add bridge type bridge && ip link add one type veth peer name other'
    if ! refusal=$("${isolate[@]}" sh -c "$trial" 2>&1); then
        echo "skipped: cannot make hosts from namespaces here: $refusal"
        exit 77
    fi
    home=$(mktemp -d /tmp/btexp-hosts.XXXXXX) # short, for the sake of socket names
    trap 'rmdir -- "$home"' EXIT
    # The kernel ends all processes of a PID namespace with its first, and that one with this script.
    BTEXP_HOSTS=$home setpriv --pdeathsig KILL "${isolate[@]}" "$0" --isolated "$@"
    exit
fi

# add_host NAME NUMBER. A sleeping process holds the host's namespaces.
add_host() {
    local holder
    # shellcheck disable=SC2016
    read -r holder < <(exec unshare --net --mount --uts --ipc sh -c 'echo $$ && exec sleep infinity')
    echo "$holder" >"$BTEXP_HOSTS/$1.pid"
    echo "$subnet.$2 $1" >>/etc/hosts
    ip link add name "$1" type veth peer name eth0 netns "$holder"
    ip link set dev "$1" master bridge up
    "$here/on_host.sh" "$1" "hostname $1 && ip link set lo up && ip link set eth0 up &&
        ip address add $subnet.$2/24 dev eth0 &&
        mount -t tmpfs none /dev/shm && mount -t tmpfs none $BTEXP_HOSTS/local"
}

mount -t tmpfs -o mode=755 none "$BTEXP_HOSTS"
mkdir "$BTEXP_HOSTS/local"
printf '%s\n' "127.0.0.1 localhost" "$subnet.1 front" >"$BTEXP_HOSTS/names"
mount --bind "$BTEXP_HOSTS/names" /etc/hosts
hostname front
ip link set lo up
ip link add bridge type bridge
ip address add "$subnet.1/24" dev bridge
ip link set bridge up

export BTEXP_HOST_NAMES=$2 BTEXP_ON_HOST=$here/on_host.sh
number=1
for name in ${2//,/ }; do
    add_host "$name" $((++number))
done

export OMPI_MCA_plm_rsh_agent=$BTEXP_ON_HOST OMPI_MCA_plm_rsh_no_tree_spawn=1 \
    OMPI_MCA_orte_tmpdir_base=$BTEXP_HOSTS/local OMPI_MCA_btl=self,vader,tcp \
    OMPI_MCA_oob_tcp_if_include=$subnet.0/24 OMPI_MCA_btl_tcp_if_include=$subnet.0/24 \
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none \
    OMPI_MCA_rmaps_base_oversubscribe=0 # so that each host gets just the ranks asked for
"${@:3}" &
wait $! # as the first process, the shell must stay to reap orphans
