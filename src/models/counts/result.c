#include "models/counts/result.h"

#include "core/comm.h"
#include "core/entry.h"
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
    return btexp_answer_values(result->answer, "start");
}

const btexp_answer *btexp_counts_answer(const btexp_counts *result) {
    return result->answer;
}

int64_t btexp_counts_quantile(const btexp_counts *result, double probability) {
    BT_ENTER();
    bool running = bt_check_running(result->cdf->comm) == BTEXP_OK;
    return running ? bt_first_to_reach(result->cdf, probability) : -1;
}

int64_t bt_first_to_reach(const btexp_series *cdf, double probability) {
    int64_t below = 0;
    while (below < cdf->count && !(cdf->data[below] >= probability))
        below++;
    bt_allreduce_as(cdf->comm, &below, 1, MPI_INT64_T, MPI_SUM);
    return below < cdf->blocks ? below : -1;
}

void btexp_counts_destroy(btexp_counts *result) {
    if (result) {
        btexp_series_destroy(result->pmf);
        btexp_series_destroy(result->cdf);
        btexp_series_destroy(result->tail);
        btexp_series_destroy(result->pmf_error);
        btexp_answer_destroy(result->answer);
    }
    free(result);
}
