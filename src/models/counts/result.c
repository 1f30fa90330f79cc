#include "models/counts/result.h"

#include "context/verdict.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

const btexp_series *btexp_counts_pmf(const btexp_counts *result) {
    return result->pmf;
}

const btexp_series *btexp_counts_cdf(const btexp_counts *result) {
    return result->cdf;
}

const btexp_series *btexp_counts_tail(const btexp_counts *result) {
    return result->tail;
}

const btexp_series *btexp_counts_pmf_error(const btexp_counts *result) {
    return result->pmf_error;
}

const double *btexp_counts_start(const btexp_counts *result) {
    return result->start;
}

int64_t btexp_counts_quantile(const btexp_counts *result, double probability) {
    const btexp_series *cdf = result->cdf;
    int64_t below = 0;
    while (below < cdf->count && !(cdf->data[below] >= probability))
        below++;
    MPI_Allreduce(MPI_IN_PLACE, &below, 1, MPI_INT64_T, MPI_SUM, cdf->comm);
    return below < cdf->blocks ? below : -1;
}

void btexp_counts_destroy(btexp_counts *result) {
    if (result) {
        btexp_series_destroy(result->pmf);
        btexp_series_destroy(result->cdf);
        btexp_series_destroy(result->tail);
        btexp_series_destroy(result->pmf_error);
    }
    free(result);
}

void bt_report_quantiles(const btexp_counts *result, btexp_report *report) {
    static const char *const names[] = {"quantile_50", "quantile_90", "quantile_99",
                                        "quantile_99_9"};
    static const double probabilities[] = {0.5, 0.9, 0.99, 0.999};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        int64_t count = btexp_counts_quantile(result, probabilities[i]);
        if (count >= 0)
            btexp_report_set_integer(report, names[i], count);
    }
}

void bt_report_loose_counts(const btexp_counts *result, int64_t loose_blocks,
                            btexp_report *report) {
    const double accuracy = 1e-7;
    int64_t loose = 0;
    for (int64_t h = 0; h < result->pmf->count; h++)
        loose += bt_relative_to(result->pmf_error->data[h], result->pmf->data[h]) > accuracy;
    MPI_Allreduce(MPI_IN_PLACE, &loose, 1, MPI_INT64_T, MPI_SUM, result->pmf->comm);
    if (loose <= loose_blocks)
        return;
    btexp_report_set_integer(report, "loose_blocks", loose);
    bt_report_warn(report,
                   "%" PRId64
                   " probabilities may have fewer than 7 right digits; /block_error bounds their "
                   "errors, and the method direct is accurate entry by entry",
                   loose);
}
