#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests under CTest.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source cmake/setup.sh

usage="Usage: tests/run.sh [--sanitize] [--werror] [--no-install] [-- CTEST-OPTIONS]
  --sanitize    build in build-sanitize/ with AddressSanitizer and UBSan, not in build/
  --werror      treat compiler warnings as errors
  --no-install  install no system package
For example, tests/run.sh -- -R '^core_' runs the tests of one layer."

build=build sanitize=OFF werror=OFF install=true
while (($#)); do
    case $1 in
    --sanitize) build=build-sanitize sanitize=ON ;;
    --werror) werror=ON ;;
    --no-install) install=false ;;
    -h | --help) echo "$usage" && exit ;;
    --) shift && break ;;
    *) printf 'Unknown option %s\n%s\n' "$1" "$usage" >&2 && exit 2 ;;
    esac
    shift
done

# mpirun listens on every address, so where we may, the tests get a network with loopback alone.
# The second address is for libraries that take a host with only 127.0.0.1 to have no network.
on_loopback() {
    local prepare='ip link set lo up && ip address add 127.0.0.2/8 dev lo'
    if unshare --net sh -c "$prepare" 2>/dev/null; then
        unshare --net sh -c "$prepare"' && exec "$@"' sh "$@"
    else
        "$@"
    fi
}

if $install; then install_packages build plots tests; fi
cmake -S . -B "$build" --log-level=WARNING -DBTEXP_BUILD_TESTS=ON \
    -DBTEXP_SANITIZE="$sanitize" -DBTEXP_WERROR="$werror" -DCMAKE_RULE_MESSAGES=OFF
cmake --build "$build" --parallel "$(job_count)"
cd "$build"
on_loopback ctest --output-on-failure --no-tests=error --parallel "$(job_count)" "$@"
