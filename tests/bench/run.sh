#!/usr/bin/env bash
# Builds btexp, times it beside its peers and floors, and prints Markdown tables.
#   tests/bench/run.sh [--smoke] [ROW...]        (--help lists the rows)
set -euo pipefail
root=$(dirname -- "$(realpath -- "$0")")/../..
build=${BTEXP_BUILD_DIR:-$root/build-bench}
# Debian's NumPy, SciPy and h5py load only in its own Python.
python=${BTEXP_PYTHON:-$(type -P /usr/bin/python3 || type -P python3)}

if ! "$python" -c 'import h5py, scipy' 2>/dev/null; then
    echo "run.sh: $python lacks SciPy or h5py; tests/run.sh installs all that is needed" >&2
    exit 1
fi
if [[ " $* " != *" --help "* ]]; then
    cmake -S "$root" -B "$build" -DBTEXP_BUILD_TESTS=ON >&2
    cmake --build "$build" --parallel "$(nproc)" \
        --target btexp_program btexp_python bench_floor bench_kernels bench_repeat >&2
fi
exec "$python" -B "$root/tests/bench/benchmark.py" --build "$build" "$@"
