/* From "FILE", "FILE:NAME" or "-" to the list of its arrays, whatever the format. */
#ifndef BT_IO_SOURCE_H
#define BT_IO_SOURCE_H

#include "io/shape.h"
#include <limits.h>

typedef struct {
    char path[PATH_MAX];
    char name[BT_NAME_SIZE]; /* empty if none was given */
    bt_heading sheet;        /* the one that was read, of a workbook */
} bt_source;

/* A file whose own name holds a colon comes first. */
btexp_status bt_source_parse(const char *text, bt_source *source);

/* Returns `status`; a failure's message gets the file's name. */
btexp_status bt_source_blame(const bt_source *source, btexp_status status);

/* `shared` tells whether other ranks could open the same file. Release the catalog in any case.
 * In a workbook the name is that of a sheet, and is used up. */
btexp_status bt_source_list(bt_source *source, bt_wanted wanted, bt_catalog *catalog, bool *shared);

#endif
