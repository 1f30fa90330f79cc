/* Usage: failing_mpi LIBRARY CALL METHOD. A host whose communicator returns errors. During its
 * solve, the first CALL that LIBRARY makes on rank 1 fails. */
#include <btexp/btexp.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static const char *library, *call;
static bool armed;

/* The call has been made, so no rank waits for another and only its code tells of the failure. MPI
 * would raise the error as well; btexp's own calls must notice it even without that. */
static int outcome(const char *name, const void *caller, MPI_Comm comm, int code) {
    Dl_info place;
    if (!armed || !strstr(name, call) || !dladdr(caller, &place) ||
        !strstr(place.dli_fname, library))
        return code;
    armed = false;
    printf("injected\n");
    fflush(stdout);
    if (strcmp(library, "libbtexp") != 0)
        MPI_Comm_call_errhandler(comm, MPI_ERR_OTHER);
    return MPI_ERR_OTHER;
}

#define OUTCOME(code) outcome(__func__, __builtin_return_address(0), comm, code)

#pragma GCC visibility push(default)

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    return OUTCOME(PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm));
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm) {
    return OUTCOME(PMPI_Bcast(buffer, count, datatype, root, comm));
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                 void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                 MPI_Comm comm, MPI_Status *status) {
    return OUTCOME(PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount,
                                 recvtype, source, recvtag, comm, status));
}

int MPI_Alltoall(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf,
                 int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
    return OUTCOME(PMPI_Alltoall(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm));
}

#pragma GCC visibility pop

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    library = argv[1], call = argv[2];
    bool dense = strcmp(argv[3], "dense") == 0;
    int rank, blocks = dense ? 100 : 4096;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    btexp_solver *solver = NULL;
    btexp_series *u = NULL, *a = NULL;
    if (btexp_solver_create(MPI_COMM_WORLD, &solver) == BTEXP_OK &&
        btexp_solver_set_method(solver, dense ? BTEXP_METHOD_DENSE : BTEXP_METHOD_EMB) ==
            BTEXP_OK &&
        btexp_series_generate(MPI_COMM_WORLD, blocks, 2, 1, &u) == BTEXP_OK &&
        btexp_series_create(MPI_COMM_WORLD, blocks, 2, 2, &a) == BTEXP_OK) {
        armed = rank == 1;
        btexp_status status = btexp_exp(solver, u, a);
        armed = false;
        MPI_Barrier(MPI_COMM_WORLD);
        printf("status %d\n", (int)status);
    }
    btexp_series_destroy(a);
    btexp_series_destroy(u);
    btexp_solver_destroy(solver);
    MPI_Finalize();
    return 0;
}
