#include "models/counts/generating.h"

#include "core/arena.h"
#include "core/elementary.h"
#include "core/memory/limit.h"

/* What is left out, of the steps and of a node that has died: far below a rounding of 1. */
static const double log_rarity_of_steps = 46, dead = 1e-20;

/* Off the circle, u may grow at so many times the uniform rate, or over so many more steps. */
static const double most_growth = 2, cheap_steps = 400;

/* The dead angle's 1 - cos is sought up to so many times the least possible, and while no step can
 * cancel. */
static const double widest_fall = 3, most_fall = 1;

/* A node's error in roundings of its hump: so many, so many for the root of the steps that have
 * weight, and so many for each radian that the arrivals turn it by, in the phases where it lives.
 */
static const double base_rounding = 5, step_rounding = 1.5, turn_rounding = 0.5;

double bt_poisson_reach(double mean, double log_rarity) {
    return ceil(mean + sqrt(2 * mean * log_rarity) + log_rarity);
}

static bool starts_pair(const bt_graph *graph, int64_t at) {
    const bt_rate *rate = graph->rates + at;
    return at == 0 || rate[-1].row != rate->row || rate[-1].column != rate->column;
}

static bool starts_arrivals(const bt_graph *graph, int64_t at) {
    return graph->rates[at].batch > 0 &&
           (starts_pair(graph, at) || graph->rates[at - 1].batch == 0);
}

static size_t lay_out(bt_generating *function, int64_t pair_count, char *base, int64_t **starts,
                      bt_phase_pair **pairs) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    *starts = bt_arena_take(&arena, function->chain.phases + 1, sizeof **starts);
    *pairs = bt_arena_take(&arena, pair_count, sizeof **pairs);
    function->arrivals = bt_arena_take(&arena, function->chain.arrival_count,
                                       BT_BATCH_PADDING * sizeof(double complex));
    function->work = bt_arena_take(&arena, 1, bt_uniform_work_bytes(&function->chain));
    return arena.used;
}

static void fill_pairs(bt_generating *function, int64_t *starts, bt_phase_pair *pairs) {
    const bt_graph *graph = function->graph;
    int64_t count = 0;
    for (int i = 0, index = 0; i < graph->phases; starts[++i] = count)
        for (int64_t at = graph->starts[i]; at < graph->starts[i + 1]; at++) {
            bt_rate rate = graph->rates[at];
            if (starts_pair(graph, at))
                pairs[count++] = (bt_phase_pair){rate.column, -1, 0};
            if (starts_arrivals(graph, at))
                pairs[count - 1].arrivals = index++;
            pairs[count - 1].jump += rate.column == i ? 0 : rate.rate / function->rate;
        }
    function->chain.starts = starts, function->chain.pairs = pairs;
}

static void run(const bt_generating *function, double growth, double negligible,
                bt_uniform_sum *sums) {
    double steps = bt_poisson_reach(function->chain.mean_steps * (1 + growth), log_rarity_of_steps);
    function->kernels->at_nodes(&function->chain, function->arrivals, (int64_t)steps, negligible,
                                sums, function->work);
}

btexp_status bt_generating_make(bt_counting *job, bt_generating *function) {
    BT_TRY(bt_chain_make_graph(&job->chain));
    const bt_graph *graph = &job->chain.graph;
    double rate = BT_UNIFORM_MARGIN * fmax(job->chain.fastest, 0x1p-1000);
    *function = (bt_generating){graph,
                                BT_PICK_TABLE(bt_uniform, job->solver->options.kernel),
                                {.phases = graph->phases,
                                 .start = job->chain.start,
                                 .mean_steps = rate * job->time,
                                 .cancelled = &job->solver->monitor.cancelled},
                                .rate = rate};
    int64_t pair_count = 0, *starts;
    for (int64_t at = 0; at < graph->starts[graph->phases]; at++) {
        pair_count += starts_pair(graph, at);
        function->chain.arrival_count += starts_arrivals(graph, at);
    }
    bt_phase_pair *pairs;
    BT_TRY(bt_reserve_together(job->chain.comm, &function->storage,
                               lay_out(function, pair_count, NULL, &starts, &pairs),
                               "the vector route"));
    lay_out(function, pair_count, function->storage.data, &starts, &pairs);
    fill_pairs(function, starts, pairs);
    /* At z = 1 every step gives 1, so one phase without rates has the same sum. */
    bt_uniform_chain alone = {1,
                              0,
                              (int64_t[]){0, 0},
                              pairs,
                              &(double){1},
                              function->chain.mean_steps,
                              function->chain.cancelled};
    bt_uniform_sum sums[BT_BATCH_PADDING];
    function->kernels->at_nodes(&alone, NULL,
                                (int64_t)bt_poisson_reach(alone.mean_steps, log_rarity_of_steps), 0,
                                sums, function->work);
    function->at_one = sums[0];
    return BTEXP_OK;
}

/* z^batch - 1 at one node. */
typedef double complex chord_of(const void *node, int64_t batch);

typedef enum { ALL_ARRIVALS, THOSE_THAT_STAY } arrival_kind;

/* Fills one lane of the arrivals. Returns the largest sum of their sizes in a row. */
static double fill_lane(const bt_generating *function, int lane, arrival_kind kind, chord_of *chord,
                        const void *node) {
    const bt_graph *graph = function->graph;
    int lanes = function->kernels->nodes_at_once;
    double complex *arrivals = function->arrivals + lane, known = 0;
    double largest = 0;
    for (int64_t i = 0, index = -1, known_batch = 0; i < graph->phases; i++) {
        double size = 0;
        for (int64_t at = graph->starts[i]; at < graph->starts[i + 1]; at++) {
            bt_rate rate = graph->rates[at];
            if (rate.batch == 0)
                continue;
            if (starts_arrivals(graph, at))
                arrivals[++index * lanes] = 0;
            if (kind == THOSE_THAT_STAY && rate.column != i)
                continue;
            if (rate.batch != known_batch)
                known = chord(node, known_batch = rate.batch);
            arrivals[index * lanes] += known * (rate.rate / function->rate);
            size += (fabs(creal(known)) + fabs(cimag(known))) * (rate.rate / function->rate);
        }
        largest = fmax(largest, size);
    }
    return largest;
}

static double complex real_chord(const void *theta, int64_t batch) {
    return expm1(fmin(*(const double *)theta * (double)batch, 300));
}

/* The hump stands in for a start whose phases have underflowed beside the others. */
static double log_of(const bt_generating *function, bt_uniform_sum sum) {
    return log(fmax(creal(sum.value), 0x1p-900 * sum.hump) / creal(function->at_one.value)) +
           M_LN2 * (sum.exponent - function->at_one.exponent);
}

void bt_log_moments(const bt_generating *function, const double *thetas, double *logs) {
    int lanes = function->kernels->nodes_at_once;
    double growth = 0, limit = most_growth + cheap_steps / function->chain.mean_steps;
    for (int lane = 0; lane < lanes; lane++) {
        double own =
            fill_lane(function, lane, ALL_ARRIVALS, real_chord, &thetas[lane]) * (thetas[lane] > 0);
        logs[lane] = own <= fmin(limit, 1e20) ? 0 : INFINITY;
        if (isinf(logs[lane]))
            fill_lane(function, lane, ALL_ARRIVALS, real_chord, &(double){0});
        else
            growth = fmax(growth, own);
    }
    bt_uniform_sum sums[BT_BATCH_PADDING];
    run(function, growth, 0, sums);
    for (int lane = 0; lane < lanes; lane++)
        logs[lane] += log_of(function, sums[lane]);
}

static double complex single_chord(const void *fall, int64_t batch) {
    return batch == 1 ? -*(const double *)fall : 0;
}

/* |exp(t D)| is at most the exponential of D's real diagonal and its other entries' moduli. Only
 * the single arrivals on the diagonal are let damp it, which they do ever more round to z = -1. */
double bt_dead_angle(const bt_generating *function, double mean) {
    int lanes = function->kernels->nodes_at_once;
    double falls[BT_BATCH_PADDING], least = -log(dead) / mean; /* of 1 - cos, by Jensen */
    if (!(least < most_fall / 2))
        return M_PI;
    for (int lane = 0; lane < lanes; lane++) {
        falls[lane] = fmin(least * pow(widest_fall, (lane + 1.0) / lanes), most_fall);
        fill_lane(function, lane, THOSE_THAT_STAY, single_chord, &falls[lane]);
    }
    bt_uniform_sum sums[BT_BATCH_PADDING];
    run(function, 0, 0, sums);
    for (int lane = 0; lane < lanes; lane++)
        if (log_of(function, sums[lane]) <= log(dead))
            return 2 * asin(sqrt(falls[lane] / 2));
    return M_PI;
}

typedef struct {
    int64_t index, length;
} circle_node;

static double complex circle_chord(const void *node, int64_t batch) {
    const circle_node *at = node;
    return bt_chord((long double)(at->index * (batch % at->length) % at->length) / at->length);
}

void bt_values_on_circle(const bt_generating *function, int64_t first, int64_t length,
                         double complex *values, double *errors) {
    int lanes = function->kernels->nodes_at_once;
    double steps = function->chain.mean_steps;
    for (int lane = 0; lane < lanes; lane++)
        errors[lane] = steps * fill_lane(function, lane, ALL_ARRIVALS, circle_chord,
                                         &(circle_node){first + lane, length});
    bt_uniform_sum sums[BT_BATCH_PADDING], one = function->at_one;
    run(function, 0, dead, sums);
    for (int lane = 0; lane < lanes; lane++) {
        double scale = bt_shifted(1 / creal(one.value),
                                  (int64_t)fmax(sums[lane].exponent - one.exponent, -2000));
        values[lane] = sums[lane].value * scale;
        double hump = sums[lane].hump * scale, turn = fmin(errors[lane] * hump, sums[lane].arrived);
        errors[lane] =
            BT_UNIT_ROUNDOFF * ((base_rounding + step_rounding * sqrt(sqrt(steps))) * hump +
                                turn_rounding * turn) +
            2 * dead;
    }
}
