#include "core/series_scan.h"

#include "core/comm.h"
#include "core/compensated.h"

static double slab_sum(const btexp_series *terms) {
    bt_compensated sum = {0, 0};
    for (int64_t h = 0; h < terms->count; h++)
        sum = bt_compensated_plus(sum, terms->data[h]);
    return bt_compensated_total(sum);
}

void bt_sum_from_start(const btexp_series *terms, btexp_series *sums) {
    double before = slab_sum(terms);
    bt_scan_earlier(terms->comm, &before, 1, MPI_DOUBLE, MPI_SUM);
    bt_compensated sum = {terms->rank == 0 ? 0 : before, 0};
    for (int64_t h = 0; h < terms->count; h++) {
        sum = bt_compensated_plus(sum, terms->data[h]);
        sums->data[h] = bt_compensated_total(sum);
    }
}

/* MPI scans only upward, and the total less such a scan would cancel. */
static double sum_of_later_ranks(const btexp_series *terms, double own) {
    double later = 0;
    for (int64_t distance = 1; distance < terms->ranks; distance *= 2) {
        int below = terms->rank - (int)distance;
        int above = distance < terms->ranks - terms->rank ? terms->rank + (int)distance : -1;
        double sent = own + later, received = 0;
        bt_send_receive(terms->comm, &sent, below >= 0, below, &received, above >= 0, above);
        later += received;
    }
    return later;
}

void bt_sum_from_end(const btexp_series *terms, double beyond, btexp_series *sums) {
    bt_compensated sum = {beyond + sum_of_later_ranks(terms, slab_sum(terms)), 0};
    for (int64_t h = terms->count - 1; h >= 0; h--) {
        double term = terms->data[h], total = bt_compensated_total(sum);
        sums->data[h] = total < 1 ? total : 1;
        sum = bt_compensated_plus(sum, term);
    }
}

static void raise_to_running_maximum(btexp_series *series, double *maxima) {
    for (int64_t h = 0; h < series->count; h++) {
        double *block = series->data + h * series->entries;
        for (int64_t e = 0; e < series->entries; e++) {
            double value = block[e] > 1 ? 1 : block[e];
            block[e] = maxima[e] = value > maxima[e] ? value : maxima[e];
        }
    }
}

btexp_status bt_make_distribution(btexp_series *series) {
    bt_buffer buffer = {0};
    btexp_status status =
        bt_agree(series->comm, bt_buffer_reserve(&buffer, series->entries * sizeof(double)));
    if (status == BTEXP_OK) {
        raise_to_running_maximum(series, buffer.data);
        bt_scan_earlier(series->comm, buffer.data, (int)series->entries, MPI_DOUBLE, MPI_MAX);
        if (series->rank > 0)
            raise_to_running_maximum(series, buffer.data);
    }
    bt_buffer_release(&buffer);
    return status;
}
