#!/usr/bin/env bash
# Usage: tests/fuzz/run.sh [SECONDS]. Fuzzes each parser of ours with libFuzzer under ASan and UBSan,
# for SECONDS (4) each. FUZZ_SEED (1) picks the run; an input that fails is kept in build-fuzz/.
set -euo pipefail
seconds=${1:-4}
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
build=$PWD/build-fuzz
mkdir -p "$build"

read -ra mpi_flags <<<"$(pkg-config --cflags mpi)"
read -ra libraries <<<"$(pkg-config --libs mpi zlib expat) -lm"
flags=(-std=c11 -D_GNU_SOURCE -DBT_HAVE_MATIO -g -O1 -Iinclude -Isrc "${mpi_flags[@]}"
    "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all)
sources=(src/io/{catalog,choose,entries,names,packing,shape}.c src/io/model/*.c
    src/io/text/{,*/}*.c src/io/process/size_table.c
    src/io/binary/{npy_format,long_double,mat4,mat_layout,scipy_sparse}.c
    src/io/workbook/{cells,contents,dates,texts,workbook,xml}.c
    src/models/risk/{formula,phase_type}.c
    src/models/generator.c src/core/{comm,hosts,report,status}.c tests/fuzz/support.c)

object_of() { echo "$build/$(tr / _ <<<"${1%.c}").o"; }

# At most one job a core; fails if any of them did.
pids=()
finish_jobs() {
    local pid failed=0
    for pid in "${pids[@]}"; do wait "$pid" || failed=1; done
    pids=()
    return "$failed"
}
start_job() {
    if ((${#pids[@]} >= $(nproc))); then finish_jobs; fi
    "$@" &
    pids+=($!)
}

objects=()
for source in "${sources[@]}"; do
    objects+=("$(object_of "$source")")
    start_job clang "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
finish_jobs
rm -rf "$build/seeds"
/usr/bin/python3 tests/fuzz/make_seeds.py "$build/seeds"

export BTEXP_PIECE_LIMIT=7 # so that small inputs are read in several pieces

fuzz() {
    local name=$1
    clang "${flags[@]}" "tests/fuzz/fuzz_$name.c" "${objects[@]}" "${libraries[@]}" -o "$build/$name"
    if ! "$build/$name" -seed="${FUZZ_SEED:-1}" -max_total_time="$seconds" -max_len=2048 \
        -timeout=10 -dict=tests/fuzz/tokens.dict -artifact_prefix="$build/$name-" \
        "$build/seeds/$name" >"$build/$name.log" 2>&1; then
        tail -n 60 "$build/$name.log"
        return 1
    fi
    echo "$name: $(tail -n 1 "$build/$name.log")"
}

for name in text table_forms law sizes npy scipy_sparse mat_layout workbook; do start_job fuzz "$name"; done
finish_jobs
