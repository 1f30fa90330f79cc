#include "core/comm.h"

#include "core/hosts.h"
#include "core/numbers.h"
#include <btexp/series.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* An attribute of both the caller's communicator and the duplicate. */
typedef struct {
    MPI_Comm comm;
    atomic_long holders; /* the caller's communicator is one */
} duplicate;

static int duplicate_key = MPI_KEYVAL_INVALID;

bool bt_mpi_has_ended(void) {
    int finalized = 0;
    MPI_Finalized(&finalized);
    return finalized;
}

btexp_status bt_check_running(MPI_Comm comm) {
    if (comm == MPI_COMM_SELF)
        return BTEXP_OK;
    int started = 0;
    MPI_Initialized(&started);
    if (!started)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "call MPI_Init before btexp");
    if (bt_mpi_has_ended())
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "btexp cannot communicate after MPI_Finalize");
    return BTEXP_OK;
}

void bt_require(MPI_Comm own, int code) {
    if (code != MPI_SUCCESS)
        MPI_Comm_call_errhandler(own, code);
}

static duplicate *duplicate_of(MPI_Comm comm) {
    duplicate *kept = NULL;
    int found = 0;
    if (duplicate_key != MPI_KEYVAL_INVALID)
        MPI_Comm_get_attr(comm, duplicate_key, &kept, &found);
    return found ? kept : NULL;
}

static void let_go(duplicate *kept) {
    if (--kept->holders > 0)
        return;
    MPI_Comm own = kept->comm;
    if (own != MPI_COMM_NULL && !bt_mpi_has_ended())
        MPI_Comm_free(&own);
    free(kept);
}

static int on_free(MPI_Comm comm, int key, void *value, void *unused) {
    (void)key, (void)unused;
    duplicate *kept = value;
    if (kept->comm != comm)
        let_go(kept);
    return MPI_SUCCESS;
}

void bt_hold_comm(MPI_Comm own) {
    if (own != MPI_COMM_SELF)
        duplicate_of(own)->holders++;
}

void bt_release_comm(MPI_Comm own) {
    if (own != MPI_COMM_SELF && !bt_mpi_has_ended())
        let_go(duplicate_of(own));
}

/* Every rank makes the collective call, whatever else fails. `made` may be NULL. */
static int try_duplicating(MPI_Comm comm, duplicate *made) {
    MPI_Comm own;
    int code = MPI_Comm_dup(comm, &own);
    if (code != MPI_SUCCESS)
        return code;
    if (!made) {
        MPI_Comm_free(&own);
        return MPI_ERR_NO_MEM;
    }
    made->comm = own;
    /* FFTW and ScaLAPACK ignore MPI's codes, and their communicators inherit this handler. */
    code = MPI_Comm_set_errhandler(own, MPI_ERRORS_ARE_FATAL);
    if (code == MPI_SUCCESS && duplicate_key == MPI_KEYVAL_INVALID)
        code = MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, on_free, &duplicate_key, NULL);
    if (code == MPI_SUCCESS)
        code = MPI_Comm_set_attr(own, duplicate_key, made);
    return code == MPI_SUCCESS ? MPI_Comm_set_attr(comm, duplicate_key, made) : code;
}

static btexp_status cannot_duplicate(int code) {
    char cause[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(code, cause, &length);
    return BT_FAIL(BTEXP_ERROR_LIBRARY, "MPI cannot duplicate the communicator: %s", cause);
}

/* The caller's communicator may return errors, so this reads every code. */
static btexp_status make_duplicate(MPI_Comm comm, MPI_Comm *own) {
    duplicate *made = malloc(sizeof *made);
    if (made) {
        made->comm = MPI_COMM_NULL;
        atomic_init(&made->holders, 1);
    }
    int code = try_duplicating(comm, made), worst = MPI_SUCCESS;
    if (code != MPI_SUCCESS)
        MPI_Error_class(code, &worst);
    int agreeing = MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, comm);
    btexp_status status = code == MPI_SUCCESS && agreeing == MPI_SUCCESS && worst == MPI_SUCCESS
                              ? bt_hosts_attach(made->comm)
                              : cannot_duplicate(agreeing == MPI_SUCCESS ? worst : agreeing);
    if (status == BTEXP_OK)
        *own = made->comm;
    else if (code == MPI_SUCCESS)
        MPI_Comm_delete_attr(comm, duplicate_key);
    else if (made)
        let_go(made);
    return status;
}

btexp_status bt_private_comm(MPI_Comm comm, MPI_Comm *own) {
    *own = comm;
    if (comm == MPI_COMM_SELF)
        return BTEXP_OK;
    BT_TRY(bt_check_running(comm));
    if (comm == MPI_COMM_NULL)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the communicator is MPI_COMM_NULL");
    int joins_two_groups;
    if (MPI_Comm_test_inter(comm, &joins_two_groups) != MPI_SUCCESS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the communicator is not valid");
    if (joins_two_groups)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the communicator is an intercommunicator; join its "
                                             "groups with MPI_Intercomm_merge");
    const duplicate *kept = duplicate_of(comm);
    if (!kept)
        return make_duplicate(comm, own);
    *own = kept->comm;
    return BTEXP_OK;
}

MPI_Comm btexp_serial_comm(void) {
    return MPI_COMM_SELF;
}

MPI_Comm btexp_comm_from_fortran(int handle) {
    return bt_check_running(MPI_COMM_NULL) == BTEXP_OK ? MPI_Comm_f2c(handle) : MPI_COMM_NULL;
}

int bt_rank(MPI_Comm comm) {
    int rank = 0;
    if (comm != MPI_COMM_SELF)
        bt_require(comm, MPI_Comm_rank(comm, &rank));
    return rank;
}

int bt_ranks(MPI_Comm comm) {
    int ranks = 1;
    if (comm != MPI_COMM_SELF)
        bt_require(comm, MPI_Comm_size(comm, &ranks));
    return ranks;
}

void bt_allreduce_as(MPI_Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation) {
    if (comm != MPI_COMM_SELF)
        bt_require(comm, MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, comm));
}

void bt_broadcast_as(MPI_Comm comm, void *values, int count, MPI_Datatype type, int root) {
    if (comm != MPI_COMM_SELF)
        bt_require(comm, MPI_Bcast(values, count, type, root, comm));
}

void bt_scan_earlier(MPI_Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation) {
    if (comm != MPI_COMM_SELF)
        bt_require(comm, MPI_Exscan(MPI_IN_PLACE, values, count, type, operation, comm));
}

int64_t bt_piece_limit(void) {
    /* 1 GiB: MPI-IO counts bytes, not doubles, in an int. */
    const int64_t largest = (int64_t)1 << 27;
    const char *text = getenv("BTEXP_PIECE_LIMIT");
    int64_t lowered = text ? strtoll(text, NULL, 10) : 0;
    return lowered > 0 ? bt_min(lowered, largest) : largest;
}

void bt_allreduce(MPI_Comm comm, double *values, int64_t count, MPI_Op operation) {
    bt_count_spread(comm, 2 * (double)count * sizeof *values);
    int64_t limit = bt_piece_limit();
    for (int64_t done = 0; done < count; done += limit)
        bt_allreduce_as(comm, values + done, (int)bt_min(limit, count - done), MPI_DOUBLE,
                        operation);
}

void bt_broadcast(MPI_Comm comm, double *values, int64_t count, int root) {
    bt_count_spread(comm, (double)count * sizeof *values);
    int64_t limit = bt_piece_limit();
    for (int64_t done = 0; done < count; done += limit)
        bt_broadcast_as(comm, values + done, (int)bt_min(limit, count - done), MPI_DOUBLE, root);
}

void bt_send_receive(MPI_Comm comm, const double *sent, int64_t sent_count, int destination,
                     double *received, int64_t received_count, int source) {
    if (sent_count == 0 && received_count == 0)
        return;
    if (comm == MPI_COMM_SELF) {
        memcpy(received, sent, sent_count * sizeof *sent);
        return;
    }
    bt_count_message(comm, destination, (double)sent_count * sizeof *sent);
    int64_t limit = bt_piece_limit();
    for (int64_t done = 0; done < sent_count || done < received_count; done += limit) {
        int out = (int)bt_clamp(sent_count - done, 0, limit);
        int in = (int)bt_clamp(received_count - done, 0, limit);
        int code =
            MPI_Sendrecv(out ? sent + done : NULL, out, MPI_DOUBLE,
                         out ? destination : MPI_PROC_NULL, 0, in ? received + done : NULL, in,
                         MPI_DOUBLE, in ? source : MPI_PROC_NULL, 0, comm, MPI_STATUS_IGNORE);
        bt_require(comm, code);
    }
}
