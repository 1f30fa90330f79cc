#include "models/generator.h"

#include <math.h>
#include <stdlib.h>

btexp_status bt_check_row_sum(const char *what, int row, double diagonal, double outflow,
                              bt_mending *mending) {
    double sum = diagonal + outflow, rate = fmax(fabs(diagonal), outflow);
    if (!isfinite(sum) || fabs(sum) > BT_TYPED_ROUNDING * rate)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "row %d of %s (counting from 1) sums to %.6g, not to zero: its diagonal "
                       "entry is %.10g and its other rates add up to %.10g",
                       row + 1, what, sum, diagonal, outflow);
    if (fabs(sum) > BT_BINARY_ROUNDING * rate)
        bt_note_mending(row, sum, rate, mending);
    return BTEXP_OK;
}

void bt_note_mending(int row, double sum, double size, bt_mending *mending) {
    mending->rows++;
    if (fabs(sum) / size > mending->worst_share)
        *mending = (bt_mending){mending->rows, row, sum, fabs(sum) / size};
}

void bt_report_mending(const bt_mending *mending, btexp_report *report) {
    if (mending->rows == 1)
        bt_report_warn(report,
                       "row %d (counting from 1) sums to %.3g, which looks like rounding; its "
                       "diagonal entry was mended to make the sum zero",
                       mending->worst_row + 1, mending->worst_sum);
    else if (mending->rows > 1)
        bt_report_warn(report,
                       "%d rows miss a sum of zero by what looks like rounding (the worst, row %d "
                       "counting from 1, sums to %.3g); their diagonal entries were mended",
                       mending->rows, mending->worst_row + 1, mending->worst_sum);
}

void bt_find_paths(int m, const double *rates, bool *leads) {
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++)
            leads[i * m + j] = i == j || rates[i * m + j] > 0;
    for (int k = 0; k < m; k++)
        for (int i = 0; i < m; i++)
            if (i != k && leads[i * m + k])
                for (int j = 0; j < m; j++)
                    leads[i * m + j] |= leads[k * m + j];
}

static bool is_recurrent(int m, const bool *leads, int phase) {
    for (int j = 0; j < m; j++)
        if (leads[phase * m + j] && !leads[j * m + phase])
            return false;
    return true;
}

/* A phase of the only closed class. */
static btexp_status find_root(int m, const bool *leads, int *root) {
    *root = 0;
    while (!is_recurrent(m, leads, *root))
        ++*root;
    for (int i = 0; i < m; i++)
        if (!leads[i * m + *root] && is_recurrent(m, leads, i))
            return BT_FAIL(BTEXP_ERROR_INPUT,
                           "the stationary start is not unique: the phases of rows %d and %d "
                           "(counting from 1) never reach each other; give a start vector",
                           *root + 1, i + 1);
    return BTEXP_OK;
}

/* Grassmann, Taksar and Heyman's elimination, of the phases in cyclic order from the root. */
void bt_stationary_from(int m, const double *rates, int root, double *q, double *distribution,
                        const bt_monitor *monitor) {
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++)
            q[i * m + j] = rates[(root + i) % m * m + (root + j) % m];
    for (int k = m - 1; k > 0 && !(monitor && monitor->cancelled); k--) {
        double outflow = 0;
        for (int j = 0; j < k; j++)
            outflow += q[k * m + j];
        for (int i = 0; i < k; i++) {
            double share = q[i * m + k] /= outflow;
            for (int j = 0; j < k; j++)
                q[i * m + j] += share * q[k * m + j];
        }
    }
    for (int k = 0; k < m; k++) {
        double weight = k == 0;
        for (int i = 0; i < k; i++)
            weight += distribution[(root + i) % m] * q[i * m + k];
        distribution[(root + k) % m] = weight;
        /* Normalising as we go keeps a long birth-death chain from overflowing. */
        for (int i = 0; k > 0 && i <= k; i++)
            distribution[(root + i) % m] /= 1 + weight;
    }
}

btexp_status bt_stationary(int m, const double *rates, double *distribution) {
    size_t entries = (size_t)m * m;
    double *work = calloc(entries, sizeof(double) + sizeof(bool));
    if (!work)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    bool *leads = (bool *)(work + entries);
    bt_find_paths(m, rates, leads);
    int root;
    btexp_status status = find_root(m, leads, &root);
    if (status == BTEXP_OK)
        bt_stationary_from(m, rates, root, work, distribution, NULL);
    free(work);
    return status;
}
