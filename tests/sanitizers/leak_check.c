/* Linked into every program of a sanitizer build. Open MPI loses memory in MPI_Init and
 * MPI_Finalize, from plug-ins that are unloaded by the time of exit. Telling those leaks from ours
 * afterwards takes slow stack unwinding at every malloc, so we look between the two calls. */
#include <mpi.h>
#include <sanitizer/lsan_interface.h>

#pragma GCC visibility push(default)

int MPI_Init(int *argc, char ***argv) {
    __lsan_disable();
    int code = PMPI_Init(argc, argv);
    __lsan_enable();
    return code;
}

/* Open MPI loses a string here too. */
int MPI_Intercomm_create(MPI_Comm local_comm, int local_leader, MPI_Comm bridge_comm,
                         int remote_leader, int tag, MPI_Comm *newintercomm) {
    __lsan_disable();
    int code = PMPI_Intercomm_create(local_comm, local_leader, bridge_comm, remote_leader, tag,
                                     newintercomm);
    __lsan_enable();
    return code;
}

int MPI_Finalize(void) {
    __lsan_do_leak_check();
    return PMPI_Finalize();
}

/* Open MPI's progress threads, which __lsan_disable does not reach. */
const char *__lsan_default_suppressions(void) { // NOLINT(bugprone-reserved-identifier)
    return "leak:libpmix\nleak:libevent\nleak:mca_pmix\n";
}

const char *__lsan_default_options(void) { // NOLINT(bugprone-reserved-identifier)
    return "print_suppressions=0";
}

#pragma GCC visibility pop
