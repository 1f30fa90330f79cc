#include "io/reading.h"

#include "core/comm.h"
#include <string.h>

static void take(bt_catalog *catalog, bt_reading *reading) {
    bt_append(reading->line, sizeof reading->line, "%s", catalog->reading);
    for (int index = 0; index < catalog->notes.count; index++) {
        size_t length = strlen(reading->notes);
        if (length > 0 && length + 1 < sizeof reading->notes)
            reading->notes[length] = '\n';
        bt_append(reading->notes, sizeof reading->notes, "%s", catalog->notes.lines[index]);
    }
    reading->phase_names = catalog->phase_names, reading->start = catalog->start;
    catalog->phase_names = NULL, catalog->start = NULL;
}

btexp_status bt_share_reading(MPI_Comm comm, bt_catalog *catalog, int64_t phases,
                              bt_reading *reading) {
    bool is_root = bt_rank(comm) == 0;
    if (is_root)
        take(catalog, reading);
    int has[] = {reading->phase_names != NULL, reading->start != NULL};
    bt_broadcast_as(comm, has, 2, MPI_INT, 0);
    bt_broadcast_as(comm, reading->line, sizeof reading->line, MPI_CHAR, 0);
    bt_broadcast_as(comm, reading->notes, sizeof reading->notes, MPI_CHAR, 0);
    if (has[0]) {
        BT_TRY(bt_agree(comm, is_root ? BTEXP_OK : bt_new_names(phases, &reading->phase_names)));
        bt_broadcast_as(comm, reading->phase_names, (int)(phases * sizeof(bt_heading)), MPI_CHAR,
                        0);
    }
    if (has[1]) {
        BT_TRY(bt_agree(comm, is_root ? BTEXP_OK : bt_new_zeros(phases, &reading->start)));
        bt_broadcast(comm, reading->start, phases, 0);
    }
    return BTEXP_OK;
}
