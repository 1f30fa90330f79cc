/* An arrival process cut down to the phases that the start can reach. The others would set the
 * size of each block, and with it the error. */
#include "models/counts/arrivals.h"

#include <string.h>

static int find_reached(const bt_arrivals *arrivals, const double *start, bool *reached,
                        double *kept_start) {
    int m = arrivals->m, count = 0;
    bool *leads = reached + m;
    bt_find_paths(m, arrivals->generator, leads);
    for (int j = 0; j < m; j++) {
        reached[j] = false;
        for (int i = 0; i < m; i++)
            reached[j] |= start[i] > 0 && leads[i * m + j];
        if (reached[j])
            kept_start[count++] = start[j];
    }
    return count;
}

static void copy_reached(const btexp_series *whole, const bool *reached, btexp_series *part) {
    const double *entry = whole->data;
    double *kept = part->data;
    for (int64_t h = 0; h < whole->count; h++)
        for (int i = 0; i < whole->rows; i++)
            for (int j = 0; j < whole->rows; j++, entry++)
                if (reached[i] && reached[j])
                    *kept++ = *entry;
}

btexp_status bt_reached_process(const bt_arrivals *arrivals, const double *start, int64_t blocks,
                                btexp_series **process, double *kept_start) {
    BT_TRY(btexp_series_resize(arrivals->process, blocks, process));
    btexp_series *whole = *process;
    if (whole->rank == 0)
        memcpy(whole->data, arrivals->first, whole->entries * sizeof(double));
    bool *reached = (bool *)arrivals->spare;
    int count = find_reached(arrivals, start, reached, kept_start);
    if (count == arrivals->m)
        return BTEXP_OK;
    btexp_status status = btexp_series_create(whole->comm, blocks, count, count, process);
    if (status == BTEXP_OK)
        copy_reached(whole, reached, *process);
    btexp_series_destroy(whole);
    return status;
}
