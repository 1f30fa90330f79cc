#include "core/comm.h"

#include "core/hosts.h"
#include "core/numbers.h"
#include <btexp/series.h>
#include <stdlib.h>
#include <string.h>

static int duplicate_key = MPI_KEYVAL_INVALID;

static int free_duplicate(MPI_Comm comm, int key, void *value, void *unused) {
    (void)key, (void)unused;
    MPI_Comm *duplicate = value;
    if (*duplicate == comm)
        return MPI_SUCCESS;
    int finalized, code = MPI_SUCCESS;
    MPI_Finalized(&finalized);
    if (!finalized)
        code = MPI_Comm_free(duplicate);
    free(duplicate);
    return code;
}

btexp_status bt_private_comm(MPI_Comm comm, MPI_Comm *own) {
    *own = comm;
    if (comm == MPI_COMM_SELF)
        return BTEXP_OK;
    int started, found;
    MPI_Initialized(&started);
    if (!started)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "call MPI_Init before btexp");
    if (comm == MPI_COMM_NULL)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the communicator is MPI_COMM_NULL");
    if (duplicate_key == MPI_KEYVAL_INVALID)
        MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, free_duplicate, &duplicate_key, NULL);
    MPI_Comm *duplicate;
    MPI_Comm_get_attr(comm, duplicate_key, &duplicate, &found);
    if (!found) {
        duplicate = malloc(sizeof(MPI_Comm));
        btexp_status status =
            bt_agree(comm, duplicate ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
        if (status != BTEXP_OK) {
            free(duplicate);
            return status;
        }
        MPI_Comm_dup(comm, duplicate);
        MPI_Comm_set_attr(comm, duplicate_key, duplicate);
        MPI_Comm_set_attr(*duplicate, duplicate_key, duplicate);
        BT_TRY(bt_hosts_attach(*duplicate));
    }
    *own = *duplicate;
    return BTEXP_OK;
}

MPI_Comm btexp_serial_comm(void) {
    return MPI_COMM_SELF;
}

MPI_Comm btexp_comm_from_fortran(int handle) {
    return MPI_Comm_f2c(handle);
}

int bt_rank(MPI_Comm comm) {
    int rank = 0;
    if (comm != MPI_COMM_SELF)
        MPI_Comm_rank(comm, &rank);
    return rank;
}

int bt_ranks(MPI_Comm comm) {
    int ranks = 1;
    if (comm != MPI_COMM_SELF)
        MPI_Comm_size(comm, &ranks);
    return ranks;
}

void bt_allreduce_as(MPI_Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation) {
    if (comm != MPI_COMM_SELF)
        MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, comm);
}

void bt_broadcast_as(MPI_Comm comm, void *values, int count, MPI_Datatype type, int root) {
    if (comm != MPI_COMM_SELF)
        MPI_Bcast(values, count, type, root, comm);
}

void bt_scan_earlier(MPI_Comm comm, void *values, int count, MPI_Datatype type, MPI_Op operation) {
    if (comm != MPI_COMM_SELF)
        MPI_Exscan(MPI_IN_PLACE, values, count, type, operation, comm);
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
        MPI_Sendrecv(out ? sent + done : NULL, out, MPI_DOUBLE, out ? destination : MPI_PROC_NULL,
                     0, in ? received + done : NULL, in, MPI_DOUBLE, in ? source : MPI_PROC_NULL, 0,
                     comm, MPI_STATUS_IGNORE);
    }
}
