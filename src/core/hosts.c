#include "core/hosts.h"

#include "core/comm.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct {
    bt_hosts hosts;
    double crossed_bytes;
    int of_rank[];
} record;

static int record_key = MPI_KEYVAL_INVALID;
static char host_words[80];

static int free_record(MPI_Comm comm, int key, void *value, void *unused) {
    (void)comm, (void)key, (void)unused;
    free(value);
    return MPI_SUCCESS;
}

static record *record_of(MPI_Comm comm) {
    record *kept = NULL;
    int found = 0;
    if (comm != MPI_COMM_SELF && record_key != MPI_KEYVAL_INVALID)
        MPI_Comm_get_attr(comm, record_key, &kept, &found);
    return found ? kept : NULL;
}

static void find_hosts(MPI_Comm comm, record *made) {
    bt_hosts *hosts = &made->hosts;
    int own_rank = bt_rank(comm), first = own_rank, ranks = bt_ranks(comm);
    MPI_Comm host;
    bt_require(comm, MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host));
    hosts->most_ranks = hosts->own_ranks = bt_ranks(host);
    bt_allreduce_as(host, &first, 1, MPI_INT, MPI_MIN);
    MPI_Comm_free(&host);
    bt_allreduce_as(comm, &hosts->most_ranks, 1, MPI_INT, MPI_MAX);

    int *of_rank = made->of_rank;
    bt_require(comm, MPI_Allgather(&first, 1, MPI_INT, of_rank, 1, MPI_INT, comm));
    for (int rank = 0; rank < ranks; rank++)
        of_rank[rank] = of_rank[rank] == rank ? hosts->count++ : of_rank[of_rank[rank]];
    hosts->own = of_rank[own_rank];
    hosts->of_rank = of_rank;
}

btexp_status bt_hosts_attach(MPI_Comm comm) {
    record *made = calloc(1, sizeof *made + bt_ranks(comm) * sizeof(int));
    btexp_status status =
        bt_agree(comm, made ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status != BTEXP_OK) {
        free(made);
        return status;
    }
    find_hosts(comm, made);
    char name[256] = "";
    if (made->hosts.count > 1 && !host_words[0] && gethostname(name, sizeof name - 1) == 0)
        snprintf(host_words, sizeof host_words, " on %.64s", name);
    if (record_key == MPI_KEYVAL_INVALID)
        MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, free_record, &record_key, NULL);
    MPI_Comm_set_attr(comm, record_key, made);
    return BTEXP_OK;
}

bt_hosts bt_hosts_of(MPI_Comm comm) {
    const record *kept = record_of(comm);
    int ranks = bt_ranks(comm);
    return kept ? kept->hosts : (bt_hosts){.count = 1, .own_ranks = ranks, .most_ranks = ranks};
}

const char *bt_on_this_host(void) {
    return host_words;
}

void bt_count_message(MPI_Comm comm, int destination, double bytes) {
    record *kept = bytes > 0 ? record_of(comm) : NULL;
    if (kept && kept->of_rank[destination] != kept->hosts.own)
        kept->crossed_bytes += bytes;
}

void bt_count_spread(MPI_Comm comm, double bytes) {
    record *kept = record_of(comm);
    if (kept && kept->hosts.own > 0)
        kept->crossed_bytes += bytes / kept->hosts.own_ranks;
}

void bt_lose_count(MPI_Comm comm) {
    record *kept = record_of(comm);
    if (kept && kept->hosts.count > 1)
        kept->crossed_bytes = NAN;
}

double bt_take_count(MPI_Comm comm) {
    record *kept = record_of(comm);
    if (!kept)
        return 0;
    double bytes = kept->crossed_bytes;
    kept->crossed_bytes = 0;
    return bytes;
}
