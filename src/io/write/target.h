/* A result is written beside its target under another name, and renamed once it is whole.
 * These calls are for one rank, and their messages leave the file's name to the caller. */
#ifndef BT_IO_WRITE_TARGET_H
#define BT_IO_WRITE_TARGET_H

#include "core/status.h"
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    char path[PATH_MAX];    /* with symbolic links followed */
    char partial[PATH_MAX]; /* empty for a device or a pipe, which is written in place */
} bt_target;

/* Checks that `path` may be replaced, and names the partial file. */
btexp_status bt_target_choose(const char *path, const char *const *sources, int source_count,
                              bt_target *target);

/* Creates the partial file, empty. */
btexp_status bt_target_create(const bt_target *target);

/* Fails if the disk or the limit on file sizes has no room for `bytes`. */
btexp_status bt_target_check_room(const bt_target *target, double bytes);

/* Extends the partial file and claims its disk space, so that later writes do not fail. */
btexp_status bt_target_reserve(const bt_target *target, int64_t bytes);

/* Puts what this node has written on the disk. */
btexp_status bt_target_flush(const bt_target *target);
btexp_status bt_target_rename(const bt_target *target);

/* BTEXP_ERROR_OUTPUT, with the text of errno. */
btexp_status bt_system_failure(void);

#endif
