/* Communication with 64-bit counts, on communicators that are the library's own. None of these
 * calls MPI for MPI_COMM_SELF, which is how a serial solver does without it. */
#ifndef BT_CORE_COMM_H
#define BT_CORE_COMM_H

#include "core/status.h"
#include <stdbool.h>
#include <stdint.h>

/* Collective. The library's duplicate of `comm`, made once, so that our messages never meet the
 * caller's. An MPI error on it ends the job. A duplicate is its own duplicate. */
btexp_status bt_private_comm(MPI_Comm comm, MPI_Comm *own);

/* A handle holds its duplicate, which is freed when the caller's communicator and the last holder
 * are gone. */
void bt_hold_comm(MPI_Comm own);
void bt_release_comm(MPI_Comm own);

/* Fails if `comm` needs MPI, and that has not started or has ended. */
btexp_status bt_check_running(MPI_Comm comm);
bool bt_mpi_has_ended(void);

/* Ends the job if an MPI call on `own` has failed and yet returned, as a profiling layer may. The
 * other ranks cannot be told in any other way. */
void bt_require(MPI_Comm own, int code);

int bt_rank(MPI_Comm comm);
int bt_ranks(MPI_Comm comm);

/* The most doubles that one MPI, FFTW or HDF5 call is given. The environment variable
 * BTEXP_PIECE_LIMIT lowers it, so that small tests reach the piecewise paths. */
int64_t bt_piece_limit(void);

/* Collective, in place. */
void bt_allreduce(MPI_Comm comm, double *values, int64_t count, MPI_Op operation);
void bt_broadcast(MPI_Comm comm, double *values, int64_t count, int root);

/* The same for a few values of any type. */
void bt_allreduce_as(MPI_Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation);
void bt_broadcast_as(MPI_Comm comm, void *values, int count, MPI_Datatype type, int root);

/* Collective, in place. Combines the values of the earlier ranks; rank 0 gets nothing of use. */
void bt_scan_earlier(MPI_Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation);

/* Either count may be 0; each must match the peer's. */
void bt_send_receive(MPI_Comm comm, const double *sent, int64_t sent_count, int destination,
                     double *received, int64_t received_count, int source);

#endif
