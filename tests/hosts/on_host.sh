#!/bin/sh
# on_host.sh NAME WORD...: what ssh would be to the hosts of private_hosts.sh.
set -eu
holder=$(cat "$BTEXP_HOSTS/$1.pid")
shift
exec nsenter --target "$holder" --net --mount --uts --ipc --wdns="$PWD" sh -c "$*"
