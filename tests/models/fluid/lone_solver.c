/* A solver on one rank for ctypes, which cannot name a communicator portably. */
#include <btexp/solver.h>

btexp_status lone_solver_create(btexp_solver **solver);

btexp_status lone_solver_create(btexp_solver **solver) {
    int started;
    MPI_Initialized(&started);
    if (!started)
        MPI_Init(NULL, NULL);
    return btexp_solver_create(MPI_COMM_SELF, solver);
}
