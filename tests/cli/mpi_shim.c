/* Preloaded into btexp. Errors return, as a site can arrange, and the call in FAILING_CALL fails.
 */
#include <mpi.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define EXPORTED __attribute__((visibility("default")))

static bool fails(const char *call) {
    const char *chosen = getenv("FAILING_CALL");
    return chosen && strcmp(chosen, call) == 0;
}

EXPORTED int MPI_Init(int *argc, char ***argv) {
    if (fails("MPI_Init"))
        return MPI_ERR_OTHER;
    PMPI_Init(argc, argv);
    return PMPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
}

EXPORTED int MPI_Finalize(void) {
    PMPI_Finalize();
    return fails("MPI_Finalize") ? MPI_ERR_OTHER : MPI_SUCCESS;
}

EXPORTED int MPI_Sendrecv(const void *sent, int sent_count, MPI_Datatype sent_type, int destination,
                          int sent_tag, void *received, int count, MPI_Datatype type, int source,
                          int tag, MPI_Comm comm, MPI_Status *status) {
    return PMPI_Sendrecv(sent, fails("MPI_Sendrecv") ? -1 : sent_count, sent_type, destination,
                         sent_tag, received, count, type, source, tag, comm, status);
}

EXPORTED int MPI_Barrier(MPI_Comm comm) {
    if (!fails("MPI_Barrier"))
        return PMPI_Barrier(comm);
    PMPI_Comm_call_errhandler(comm, MPI_ERR_OTHER);
    return MPI_ERR_OTHER;
}
