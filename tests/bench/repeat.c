/* repeat INPUT OUTPUT CALLS: solves again and again with one solver and a rate that changes a
 * little, as a fitting loop does. Prints the median time, and the allocations of all
 * calls but the first. The last call solves INPUT itself, and goes to OUTPUT. */
#include "timing.h"

#include <btexp/btexp.h>
#include <errno.h>
#include <malloc.h>
#include <sys/mman.h>

/* Of this thread alone: MPI has threads of its own. */
static _Thread_local long allocations;

/* These replace the C library's functions in the whole process. FFTW allocates whenever it plans,
 * so no allocation also means no planning. The sanitizers bring their own allocator. */
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
void *__libc_malloc(size_t bytes);
void *__libc_calloc(size_t count, size_t bytes);
void *__libc_realloc(void *old, size_t bytes);
void *__libc_memalign(size_t alignment, size_t bytes);

void *malloc(size_t bytes) {
    allocations++;
    return __libc_malloc(bytes);
}

void *calloc(size_t count, size_t bytes) {
    allocations++;
    return __libc_calloc(count, bytes);
}

void *realloc(void *old, size_t bytes) {
    allocations++;
    return __libc_realloc(old, bytes);
}

void *memalign(size_t alignment, size_t bytes) {
    allocations++;
    return __libc_memalign(alignment, bytes);
}

void *aligned_alloc(size_t alignment, size_t bytes) {
    return memalign(alignment, bytes);
}

int posix_memalign(void **memory, size_t alignment, size_t bytes) {
    *memory = memalign(alignment, bytes);
    return *memory ? 0 : ENOMEM;
}

void *mmap(void *address, size_t bytes, int protection, int flags, int file, off_t offset) {
    allocations++;
    return mmap64(address, bytes, protection, flags, file, offset);
}
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
#endif

static void check(btexp_status status) {
    require(status == BTEXP_OK, btexp_last_message());
}

static int compare_reals(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static btexp_series *read_series(const char *source) {
    btexp_input *input = NULL;
    btexp_series *series = NULL;
    check(btexp_input_open(MPI_COMM_WORLD, source, BTEXP_INPUT_SERIES, 0, &input));
    check(btexp_input_read(input, 0, &series));
    btexp_input_close(input);
    return series;
}

static void write_series(const char *path, const btexp_series *a, const btexp_report *report) {
    btexp_output *output = NULL;
    check(btexp_output_open(MPI_COMM_WORLD, path, NULL, 0, &output));
    check(btexp_output_add_series(output, "A", a, BTEXP_LAYOUT_BLOCKS));
    check(btexp_output_commit(output, report));
    btexp_output_close(output);
}

static void time_calls(btexp_solver *solver, btexp_series *u, btexp_series *a, int calls) {
    double *seconds = calloc(calls, sizeof *seconds), *rate = btexp_series_data(u), given = *rate;
    require(seconds != NULL, "out of memory");
    long before_first = allocations, after_first = 0;
    for (int call = 0; call < calls; call++) {
        *rate = given - 0.01 * (calls - 1 - call) / calls;
        double start = seconds_now();
        check(btexp_exp(solver, u, a));
        seconds[call] = seconds_now() - start;
        if (call == 0)
            after_first = allocations;
    }
    long later = allocations - after_first;
    qsort(seconds + 1, calls - 1, sizeof *seconds, compare_reals);
    printf("{\"seconds\": %.6g, \"first_allocations\": %ld, \"later_allocations\": %ld}\n",
           seconds[(calls + 1) / 2], after_first - before_first, later);
    free(seconds);
}

int main(int argc, char **argv) {
    require(argc == 4 && positive_argument(argv[3]) >= 2,
            "usage: bench_repeat INPUT OUTPUT CALLS, with at least 2 calls");
    MPI_Init(&argc, &argv);
    btexp_solver *solver = NULL;
    btexp_series *u = read_series(argv[1]), *a = NULL;
    require(btexp_series_local_blocks(u) == btexp_series_blocks(u), "run this on one rank");
    check(btexp_series_resize(u, btexp_series_blocks(u), &a));
    check(btexp_solver_create(MPI_COMM_WORLD, &solver));
    time_calls(solver, u, a, (int)positive_argument(argv[3]));
    write_series(argv[2], a, btexp_solver_report(solver));
    btexp_solver_destroy(solver);
    btexp_series_destroy(u);
    btexp_series_destroy(a);
    MPI_Finalize();
    return 0;
}
