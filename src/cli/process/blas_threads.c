/* OpenBLAS starts a thread, with a large buffer, for each CPU that it may use, and does so as it
 * is loaded. Code that runs earlier cannot yet change the environment, but it can show one CPU. */
#include "process/blas_threads.h"

#include "print/messages.h"
#include <sched.h>
#include <stdbool.h>
#include <string.h>

#ifdef __linux__

static cpu_set_t allowed_cpus;
static bool narrowed;

static bool names_thread_count(const char *entry) {
    static const char *const names[] = {
        "OPENBLAS_NUM_THREADS=", "GOTO_NUM_THREADS=", "OMP_NUM_THREADS="};
    for (int i = 0; i < CLI_COUNT(names); i++)
        if (strncmp(entry, names[i], strlen(names[i])) == 0 && entry[strlen(names[i])])
            return true;
    return false;
}

static void show_one_cpu(int argc, char **argv, char **environment) {
    (void)argc;
    (void)argv;
    for (char **entry = environment; *entry; entry++)
        if (names_thread_count(*entry))
            return;
    int current = sched_getcpu();
    if (current < 0 || sched_getaffinity(0, sizeof allowed_cpus, &allowed_cpus) != 0)
        return;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(current, &one);
    narrowed = sched_setaffinity(0, sizeof one, &one) == 0;
}

typedef void start_function(int, char **, char **);
__attribute__((section(".preinit_array"), used)) static start_function *const before_libraries =
    show_one_cpu;

void cli_finish_blas_start(void) {
    if (narrowed)
        sched_setaffinity(0, sizeof allowed_cpus, &allowed_cpus);
}

#else

void cli_finish_blas_start(void) {}

#endif
