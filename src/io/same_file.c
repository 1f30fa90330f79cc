/* On a host's own disk, one name can mean another file of the same shape. Slabs read from both
 * would give a wrong answer with no sign of it. */
#include "io/same_file.h"

#include "core/comm.h"
#include "core/hosts.h"
#include "core/random.h"
#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* The device is left out, since each host numbers a shared file system in its own way. */
typedef struct {
    int64_t size, inode, changed_seconds, changed_nanoseconds;
} stamp;

static btexp_status unlike_rank_0(MPI_Comm comm, const char *how) {
    return BT_FAIL(BTEXP_ERROR_INPUT, "rank %d%s must see the same file as rank 0, but %s",
                   bt_rank(comm), bt_on_this_host(), how);
}

static btexp_status unreadable(MPI_Comm comm) {
    return BT_FAIL(BTEXP_ERROR_INPUT,
                   "rank %d%s cannot read it: %s; a large input must be where all hosts see it",
                   bt_rank(comm), bt_on_this_host(), strerror(errno));
}

static btexp_status take_digest(MPI_Comm comm, const char *path, uint64_t *digest) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return unreadable(comm);
    uint64_t words[8192];
    for (size_t bytes = sizeof words; bytes == sizeof words;) {
        bytes = fread(words, 1, sizeof words, file);
        memset((char *)words + bytes, 0, sizeof words - bytes);
        for (size_t at = 0; at * sizeof *words < bytes; at++)
            *digest = bt_mix_bits(*digest + words[at]);
    }
    btexp_status status = ferror(file) ? unreadable(comm) : BTEXP_OK;
    fclose(file);
    return status;
}

btexp_status bt_check_same_file(MPI_Comm comm, const char *path) {
    struct stat info = {0};
    BT_TRY(bt_agree(comm, stat(path, &info) == 0 ? BTEXP_OK : unreadable(comm)));
    stamp own = {info.st_size, (int64_t)info.st_ino, info.st_ctim.tv_sec, info.st_ctim.tv_nsec};
    stamp first = own;
    bt_broadcast_as(comm, &first, sizeof first, MPI_BYTE, 0);
    BT_TRY(bt_agree(comm, own.size == first.size ? BTEXP_OK
                                                 : unlike_rank_0(comm, "it has another size")));

    int is_copy = memcmp(&own, &first, sizeof own) != 0, any_copy = is_copy;
    bt_allreduce_as(comm, &any_copy, 1, MPI_INT, MPI_MAX);
    if (!any_copy)
        return BTEXP_OK;
    uint64_t digest = 0;
    bool reads = is_copy || bt_rank(comm) == 0;
    BT_TRY(bt_agree(comm, reads ? take_digest(comm, path, &digest) : BTEXP_OK));
    uint64_t expected = digest;
    bt_broadcast_as(comm, &expected, 1, MPI_UINT64_T, 0);
    return bt_agree(comm, !reads || digest == expected
                              ? BTEXP_OK
                              : unlike_rank_0(comm, "it has other contents"));
}
