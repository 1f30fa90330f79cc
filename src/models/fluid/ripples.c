/* Weighted by its stationary flows, the generator of a class is S + K, symmetric and skew. Whatever
 * the clock weights, |Im| / |Re| of an eigenvalue is at most the norm of S^-1/2 K S^-1/2: 0 for a
 * reversible class, and k / pi for a cycle of k phases, which is the most for k phases. */
#include "models/fluid/ripples.h"

#include "core/numbers.h"
#include <cblas.h>
#include <stdlib.h>

void dpotrf_(const char *triangle, const int *order, double *matrix, const int *pitch, int *info,
             size_t);

/* Flows that differ by less than this, as a logarithm, are those of rates typed to a few digits. */
static const double reversible_within = 1e-3;

/* A step to a phase that is this much likelier, as a logarithm, is seldom taken back. */
static const double one_way_from = 0.4;

/* A comb of k stages shows at first as a smooth step, and its teeth lie up to sqrt(k) times higher
 * in frequency. A line that has converged sees twice as far as it needed to. */
static const double gap_per_root = 0.5;

typedef struct {
    const btexp_fluid *model;
    int m, size;  /* of the model, and of the class at hand */
    int *members; /* of that class */
    double
        *log_weights; /* of each phase in its class's stationary distribution, up to a constant */
    double *matrices; /* two of the class's size, and a vector */
} survey;

static double rate(const survey *job, int from, int to) {
    return job->model->walk.jumps[job->members[from] * job->m + job->members[to]];
}

static bool in_one_class(const survey *job, int i, int j) {
    return job->model->leads[i * job->m + j] && job->model->leads[j * job->m + i];
}

/* The members come in an order in which each is reached from an earlier one. Their weights are
 * those of a reversible class; returns whether it is one. */
static bool gather_class(survey *job, int first) {
    const double *jumps = job->model->walk.jumps;
    bool reversible = true;
    job->size = 1, job->members[0] = first, job->log_weights[first] = 0;
    for (int next = 0, m = job->m; next < job->size; next++)
        for (int i = job->members[next], j = 0; j < m; j++) {
            if (jumps[i * m + j] == 0 || !in_one_class(job, i, j))
                continue;
            reversible &= jumps[j * m + i] > 0;
            double weight =
                reversible ? job->log_weights[i] + log(jumps[i * m + j] / jumps[j * m + i]) : 0;
            if (isnan(job->log_weights[j]))
                job->members[job->size++] = j, job->log_weights[j] = weight;
            reversible &= fabs(weight - job->log_weights[j]) * job->m < reversible_within;
        }
    return reversible;
}

/* The fourth root of the Frobenius norm of the fourth power: a little above the 2-norm. */
static double norm_of_skew(int n, double *matrix, double *spare) {
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, matrix, n, matrix, n, 0,
                spare, n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, spare, n, spare, n, 0,
                matrix, n);
    return sqrt(sqrt(cblas_dnrm2(n * n, matrix, 1)));
}

/* S and K share their null vector, so the phase of the largest flow is left out. NaN if S is
 * singular to rounding. */
static double measure_slope(const survey *job, const double *weights) {
    int size = job->size, n = size - 1, ground = 0, info;
    double *symmetric = job->matrices, *skew = symmetric + size * size,
           *flows = skew + size * size + size;
    for (int i = 0; i < size; i++) {
        flows[i] = 0;
        for (int j = 0; j < size; j++)
            flows[i] += weights[i] * rate(job, i, j);
        ground = flows[i] > flows[ground] ? i : ground;
    }
    for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++) {
            int i = a + (a >= ground), j = b + (b >= ground);
            double scale = 2 * sqrt(flows[i]) * sqrt(flows[j]);
            double there = weights[i] * rate(job, i, j) / scale,
                   back = weights[j] * rate(job, j, i) / scale;
            symmetric[a * n + b] = (a == b) - there - back;
            skew[a * n + b] = there - back;
        }
    dpotrf_("L", &n, symmetric, &n, &info, 1);
    if (info != 0)
        return NAN;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, n, 1,
                symmetric, n, skew, n);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, n, n, 1, symmetric,
                n, skew, n);
    return norm_of_skew(n, skew, symmetric);
}

static btexp_status survey_class(survey *job, int first, bool tilted, double *slope) {
    if (gather_class(job, first))
        return BTEXP_OK;
    int size = job->size;
    double *weights = job->matrices + 2 * size * size;
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            job->matrices[i * size + j] = rate(job, i, j);
    BT_TRY(bt_stationary(size, job->matrices, weights));
    for (int i = 0; i < size; i++)
        job->log_weights[job->members[i]] = log(fmax(weights[i], 0x1p-1000));
    *slope = fmax(*slope, fmin(size / BT_PI, tilted ? NAN : measure_slope(job, weights)));
    return BTEXP_OK;
}

static double real_speed(const bt_walk *walk, int phase) {
    return walk->rates[phase] == 0 ? 0 : walk->rates[phase] / walk->clock[phase];
}

/* The most times that the speed turns, from rising to falling or back, on a path of one-way steps
 * from this phase. turns[2 phase + rising] holds what is known, and else -1. */
static int most_turns(const survey *job, int phase, bool rising, int *turns) {
    const bt_walk *walk = &job->model->walk;
    int *known = &turns[2 * phase + rising];
    if (*known >= 0)
        return *known;
    *known = 0;
    for (int next = 0; next < job->m; next++) {
        if (walk->jumps[phase * job->m + next] == 0 ||
            (in_one_class(job, phase, next) &&
             job->log_weights[next] - job->log_weights[phase] < one_way_from))
            continue;
        double here = real_speed(walk, phase), there = real_speed(walk, next);
        bool turning = rising ? there < here : there > here;
        *known = (int)bt_max(*known, turning + most_turns(job, next, rising != turning, turns));
    }
    return *known;
}

static double count_teeth(const survey *job) {
    int *turns = job->members, most = 0;
    for (int at = 0; at < 2 * job->m; at++)
        turns[at] = -1;
    for (int phase = 0; phase < job->m; phase++)
        most = (int)bt_max(most, most_turns(job, phase, true, turns));
    return fmin(most / 2.0, sqrt(job->m));
}

/* A tooth takes several stages, so none is finer than the shortest stay in time or in level. */
static void find_frequencies(const bt_walk *walk, bt_ripples *ripples) {
    double per_level = 0, top_speed = 0;
    for (int i = 0; i < walk->phases; i++) {
        if (walk->rates[i] != 0)
            per_level = fmax(per_level, walk->outflow[i] / fabs(walk->rates[i]));
        if (walk->clock[i] > 0) {
            ripples->fastest = fmax(ripples->fastest, walk->outflow[i] / walk->clock[i]);
            top_speed = fmax(top_speed, fabs(real_speed(walk, i)));
        }
    }
    ripples->comb_frequency = ripples->fastest + per_level * top_speed;
}

btexp_status bt_find_ripples(const btexp_fluid *model, bool tilted, bt_ripples *ripples) {
    int m = model->walk.phases;
    double *room = malloc((size_t)(2 * m + 4) * m * sizeof(double));
    if (!room)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    survey job = {model, m, .members = (int *)room, .log_weights = room + m,
                  .matrices = room + 2 * m};
    for (int i = 0; i < m; i++)
        job.log_weights[i] = NAN;
    *ripples = (bt_ripples){0};
    btexp_status status = BTEXP_OK;
    for (int i = 0; i < m && status == BTEXP_OK; i++)
        if (isnan(job.log_weights[i]))
            status = survey_class(&job, i, tilted, &ripples->slope);
    if (status == BTEXP_OK)
        ripples->gap = gap_per_root * fmax(sqrt(BT_PI * ripples->slope), count_teeth(&job));
    find_frequencies(&model->walk, ripples);
    free(room);
    return status;
}
