/* The dense random generator of benchmarks and scaling studies. */
#include "core/comm.h"
#include "core/entry.h"
#include "core/random.h"
#include "core/series.h"

#include <math.h>

static const double leaving_rate = 20;

/* Row sums are kept in fixed point, where the order of addition, and so the rank count, does not
 * show. A sum of weights is under 4 m, so 110 fractional bits fit. */
__extension__ typedef unsigned __int128 fixed_point;

static fixed_point to_fixed(double weight) {
    double scaled = weight * 0x1p55;
    uint64_t high = (uint64_t)scaled;
    return ((fixed_point)high << 55) + (uint64_t)((scaled - (double)high) * 0x1p55);
}

static double total_over_ranks(MPI_Comm comm, fixed_point sum) {
    uint64_t limbs[4];
    for (int i = 0; i < 4; i++)
        limbs[i] = (uint32_t)(sum >> (32 * i));
    bt_allreduce_as(comm, limbs, 4, MPI_UINT64_T, MPI_SUM);
    sum = 0;
    for (int i = 0; i < 4; i++)
        sum += (fixed_point)limbs[i] << (32 * i);
    return (double)sum * 0x1p-110;
}

static void generate_row(btexp_series *u, int row, uint64_t seed) {
    int m = u->rows;
    fixed_point sum = 0;
    for (int64_t local = 0; local < u->count; local++) {
        int64_t h = u->first + local;
        double decay = 1 / ((1 + (double)h) * sqrt(1 + (double)h));
        double *entries = u->data + (local * m + row) * m;
        for (int j = 0; j < m; j++) {
            uint64_t index = ((uint64_t)h * m + row) * m + j;
            entries[j] = h == 0 && j == row ? 0 : decay * bt_uniform(seed, index);
            sum += to_fixed(entries[j]);
        }
    }
    double total = total_over_ranks(u->comm, sum);
    if (total == 0)
        return;
    double factor = leaving_rate / total;
    for (int64_t local = 0; local < u->count; local++)
        for (int j = 0; j < m; j++)
            u->data[(local * m + row) * m + j] *= factor;
    if (u->rank == 0)
        u->data[(int64_t)row * m + row] = -leaving_rate;
}

btexp_status btexp_series_generate(MPI_Comm comm, int64_t blocks, int size, uint64_t seed,
                                   btexp_series **series) {
    BT_ENTER();
    BT_TRY(btexp_series_create(comm, blocks, size, size, series));
    for (int row = 0; row < size; row++)
        generate_row(*series, row, seed);
    return BTEXP_OK;
}
