/* Two estimates follow the squarings, and the smaller counts. One adds up sizes entry by entry: it
 * suits triangular and badly balanced blocks, but is blind to cancellation. The other magnifies
 * each step's error by the hump of |exp(sU)|, which the steps sample at s = 2^-j. */
#include "methods/products/squaring.h"

#include "core/numbers.h"
#include "methods/products/product.h"
#include "methods/products/sizes.h"
#include <float.h>
#include <math.h>
#include <string.h>

/* The iterate after so many squarings, and the error that the step to it has added. */
typedef struct {
    double norm;
    double spread; /* its 2-norm over its 1-norm: 1 for a spike, less for a wide distribution */
    double noise, bias;
} level;

typedef struct {
    int m;
    bt_sizes sizes;
    double *error, *next_error; /* m x m, summed over all blocks */
    level levels[BT_MOST_SQUARINGS + 1];
} error_trail;

btexp_status bt_squarings_for(double norm, int *count) {
    if (!isfinite(norm))
        return BT_OVERFLOW("the norm of the input");
    *count = norm >= 1 ? ilogb(norm) + 1 : 0;
    return BTEXP_OK;
}

/* With Y computed and |Y - exact| <= E, the square is off by Y E + E Y + E E and its rounding. */
static void account_for_square(error_trail *trail, const bt_squarings *squarings, level *next) {
    int m = trail->m;
    const double *sum = trail->sizes.sum;
    double *error = trail->error, *grown = trail->next_error;
    memset(grown, 0, (size_t)m * m * sizeof(double));
    if (squarings->square)
        bt_add_product(m, m, m, squarings->square_error, sum, sum, grown);
    else
        bt_add_product_noise(&trail->sizes, &trail->sizes, 1, grown);
    double added = bt_largest_row_sum(m, m, grown);
    *next = squarings->square ? (level){.bias = added} : (level){.noise = added};
    bt_add_product(m, m, m, 1, sum, error, grown);
    bt_add_product(m, m, m, 1, error, sum, grown);
    bt_add_product(m, m, m, 1, error, error, grown);
    trail->error = grown;
    trail->next_error = error;
}

/* Room for a higher hump at the values of s between the samples. */
static const double unseen_hump = 1.5;

/* Beyond this error, the terms of second order count. */
static const double first_order_limit = 0.1;

/* The nw-rel error of levels[last], to first order. We take |exp(sU)| <= hump |exp(U)|^s. */
static double hump_estimate(const level *levels, int last) {
    const level *end = &levels[last];
    double log_norm = log(end->norm), hump = 1, sum = 0;
    for (int j = 0; j < last; j++) {
        double expected = exp(ldexp(log_norm, j - last));
        /* Noise is convolved with at least half of the result, and shrinks as that spreads. */
        double spread_at_birth = levels[j > 0 ? j - 1 : 0].spread;
        double smoothing = fmin(1, fmax(end->spread, levels[last - 1].spread) / spread_at_birth);
        hump = fmax(hump, levels[j].norm / expected);
        sum += ldexp((smoothing * levels[j].noise + levels[j].bias) / expected, last - j);
    }
    double estimate = unseen_hump * hump * hump * sum + (end->noise + end->bias) / end->norm;
    return estimate < first_order_limit ? estimate / (1 - estimate) : INFINITY;
}

/* Steps of the subnormal grid that the transforms of a product may cost an entry. */
static const double subnormal_steps = 16;

static double final_estimate(const error_trail *trail, int last) {
    double norm = trail->sizes.norm;
    if (norm == 0)
        return 1; /* no exponential is zero */
    double by_entries = bt_largest_row_sum(trail->m, trail->m, trail->error);
    double underflow = subnormal_steps * DBL_TRUE_MIN * (double)trail->sizes.blocks * trail->m;
    return fmin(bt_relative_error(by_entries, norm), hump_estimate(trail->levels, last)) +
           underflow / norm;
}

/* A norm within so many decades of 1 has not yet begun to run out of range. */
static const double moderate_decades = 10;

/* An overflow or a zero is real if the growth or decay set in while errors were still small. */
static btexp_status judge_range(const level *levels, int reached) {
    int moderate = reached;
    while (moderate > 0 && !(fabs(log10(levels[moderate].norm)) < moderate_decades))
        moderate--;
    if (moderate > 0 && ldexp(levels[0].noise + levels[0].bias, moderate) > 1)
        return BT_FAIL(BTEXP_ERROR_ACCURACY,
                       "rounding and other errors, doubled by each of %d squarings, would swamp "
                       "the answer",
                       moderate);
    if (levels[reached].norm == 0)
        return BTEXP_OK;
    return BT_OVERFLOW("the result");
}

static btexp_status run(btexp_solver *solver, const bt_squarings *squarings, btexp_series *a,
                        error_trail *trail) {
    for (int64_t entry = 0; entry < a->entries; entry++)
        trail->error[entry] = squarings->entry_error ? squarings->entry_error[entry]
                                                     : squarings->noise + squarings->bias;
    trail->levels[0] = (level){.noise = squarings->noise, .bias = squarings->bias};
    for (int done = 0;; done++) {
        level *now = &trail->levels[done];
        BT_TRY(bt_sizes_measure(a, &trail->sizes));
        now->norm = trail->sizes.norm;
        if (!isfinite(now->norm) || now->norm == 0)
            return judge_range(trail->levels, done);
        now->spread = bt_largest_row_sum(a->rows, a->rows, trail->sizes.root) / now->norm;
        if (done == squarings->count)
            return BTEXP_OK;
        account_for_square(trail, squarings, now + 1);
        bt_monitor_task(&solver->monitor, "squaring", done, squarings->count);
        BT_TRY(squarings->square ? squarings->square(squarings->context, a)
                                 : bt_triangular_product(solver, a, a, a));
    }
}

btexp_status bt_square_repeatedly(btexp_solver *solver, const bt_squarings *squarings,
                                  btexp_series *a, double *error) {
    bt_buffer errors = {0};
    error_trail trail = {.m = a->rows};
    btexp_status status =
        bt_agree(solver->comm, bt_buffer_reserve(&errors, 2 * a->entries * sizeof(double)));
    if (status == BTEXP_OK) {
        trail.error = errors.data;
        trail.next_error = trail.error + a->entries;
        status = run(solver, squarings, a, &trail);
    }
    if (status == BTEXP_OK) {
        *error = final_estimate(&trail, squarings->count);
        btexp_report_set_integer(&solver->report, "squarings", squarings->count);
    }
    bt_sizes_release(&trail.sizes);
    bt_buffer_release(&errors);
    return status;
}
