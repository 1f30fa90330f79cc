#!/usr/bin/env bash
# Installs what is missing, builds build/btexp and solves an example.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source cmake/setup.sh

usage="Usage: jobs/quickstart.sh [--no-install]
Installs what is missing (Debian or Ubuntu, as root or with sudo), builds build/btexp and solves
an example."

case $* in
"") install_packages build plots ;;
--no-install) ;;
-h | --help) echo "$usage" && exit ;;
*) echo "$usage" >&2 && exit 2 ;;
esac

echo "Building in $PWD/build" >&2
cmake -S . -B build --log-level=WARNING >&2
cmake --build build --target btexp_program --parallel "$(job_count)" >&2

example=(build/btexp fluid jobs/examples/on-off-buffer.txt --horizon 10 --level "1,2,5")
printf '\n$ %s\n' "${example[*]}"
"${example[@]}"
printf '\nNext: build/btexp --help, or docs/tutorial.md\n'
