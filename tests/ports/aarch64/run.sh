#!/usr/bin/env bash
# Usage: tests/ports/aarch64/run.sh [TEST...], where a TEST is such as methods/auto/test_auto.c.
# Cross-compiles the solver and these C tests, by default those of the kernels, and runs each on one
# rank under qemu-user. For Debian, with gcc-aarch64-linux-gnu and qemu-user. The arm64 libraries are
# unpacked into build-aarch64/, so it needs no root and installs nothing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
build=$(realpath ../build-aarch64)
root=$build/root
libraries=(libopenmpi-dev libfftw3-dev libfftw3-mpi-dev libopenblas-serial-dev
    libscalapack-openmpi-dev libcmocka-dev libflint-arb-dev)

unpack_libraries() {
    mkdir -p "$build"/apt/{lists,archives}/partial "$root"
    touch "$build/apt/status"
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o Dir::State="$build/apt" -o Dir::State::status="$build/apt/status"
        -o Dir::Cache="$build/apt" -o Debug::NoLocking=1 -o APT::Sandbox::User="$(id -un)")
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends "${libraries[@]}"
    for package in "$build"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$root"
    done
    # Absolute links would lead out of the tree.
    find "$root" -type l -lname '/*' -printf "%l\0%p\0" |
        while IFS= read -rd '' target && IFS= read -rd '' link; do
            ln -sfn "$root$target" "$link"
        done
    rm -r "$build/apt"
    touch "$root/complete"
}

for tool in aarch64-linux-gnu-gcc qemu-aarch64 apt-get cmake; do
    command -v "$tool" >/dev/null || { echo "$0: $tool is missing" >&2 && exit 1; }
done
[[ -e $root/complete ]] || unpack_libraries
(($#)) || set -- kernels/*/test_*.c models/test_calls.c core/test_scan.c methods/auto/test_quotient.c

cmake -S ports/aarch64 -B "$build" -DCMAKE_RULE_MESSAGES=OFF -DROOT="$root" -DTESTS="$(IFS=';' && echo "$*")"
cmake --build "$build" --parallel "$(nproc)"
cd "$build"
ctest --output-on-failure
