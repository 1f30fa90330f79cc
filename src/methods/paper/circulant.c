#include "methods/paper/circulant.h"

#include "core/comm.h"
#include "core/elementary.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "kernels/exponential/matrix.h"
#include "methods/products/chirp.h"
#include "methods/products/sizes.h"
#include <math.h>

typedef struct {
    btexp_kernel kernel;
    int m;
    bool imaginary_too;
    double hump_sum, largest_hump, largest_input;
} node_exponential;

static void exponentiate_nodes(void *context, const bt_nodes *nodes) {
    node_exponential *job = context;
    bt_batch batch = nodes->batch;
    int64_t room = bt_round_up(batch.count, BT_BATCH_PADDING), entries = (int64_t)job->m * job->m;
    double *lines = nodes->work;
    bt_exp_measures measures = {lines, lines + room, lines + 2 * room};
    bt_batch_exp(job->kernel, job->m, batch, -INFINITY, &measures, lines + 3 * room);

    double sum = 0, hump = job->largest_hump, input = job->largest_input;
    for (int64_t node = 0; node < batch.count; node++) {
        sum += measures.hump[node];
        hump = measures.hump[node] > hump ? measures.hump[node] : hump;
        input = measures.input_norm[node] > input ? measures.input_norm[node] : input;
    }
    job->hump_sum += nodes->multiplicity * sum;
    job->largest_hump = hump;
    job->largest_input = input;

    /* A sweep keeps real parts, and Im w = Re(-i w). */
    for (int64_t entry = 0; job->imaginary_too && entry < entries; entry++) {
        const double complex *line = batch.values + entry * batch.stride;
        double complex *turned = batch.values + (entries + entry) * batch.stride;
        for (int64_t node = 0; node < batch.count; node++)
            turned[node] = bt_complex(cimag(line[node]), -creal(line[node]));
    }
}

/* A node's error is its hump times the errors of its argument. Their root mean square is the
 * 2-norm of the error in r^h Y_h, and Cauchy-Schwarz turns that into a sum over h. */
static double rounding_error(const btexp_solver *solver, const bt_circulants *circulants,
                             const node_exponential *job) {
    double sum = job->hump_sum, largest[] = {job->largest_hump, job->largest_input};
    bt_allreduce(solver->comm, &sum, 1, MPI_SUM);
    bt_allreduce(solver->comm, largest, 2, MPI_MAX);
    double length = (double)circulants->length, n = (double)circulants->u->blocks;
    double rms_hump = sqrt(largest[0]) * sqrt(sum / (length * circulants->points));
    double relative = bt_transform_noise(circulants->length) +
                      BT_UNIT_ROUNDOFF * (2 + sqrt(job->m) + fabs(circulants->log_modulus));
    double step = -2 * circulants->log_modulus / length;
    double weights = step == 0 ? n : expm1(n * step) / expm1(step);
    double error = relative * (1 + largest[1]) * rms_hump * sqrt(weights);
    return isnan(error) ? INFINITY : error;
}

static bt_sweep_size size_of(const bt_circulants *circulants, int ranks) {
    return (bt_sweep_size){.length = circulants->length,
                           .input_entries = circulants->u->entries,
                           .output_entries = circulants->u->entries,
                           .points = circulants->points,
                           .ranks = ranks,
                           .groups = 1,
                           .real_symmetric = circulants->points == 1 && circulants->turn == 0};
}

static bool groups_can_share(bt_sweep_size size, int groups) {
    int members = (int)bt_ceil_div(size.ranks, groups);
    return members == 1 || bt_length_shares_well(size.length, size.input_entries, members);
}

static int likely_groups(const btexp_solver *solver, bt_sweep_size size,
                         const bt_options *options) {
    return bt_choose_groups(size, options->hosts, options->groups,
                            bt_memory_available(solver->comm) / 2);
}

btexp_status bt_circulant_exp(btexp_solver *solver, const bt_circulants *circulants,
                              btexp_series *real, btexp_series *imaginary, double *noise) {
    const btexp_series *u = circulants->u;
    bt_sweep_size size = size_of(circulants, solver->ranks);
    bool chirp = !groups_can_share(size, 1) &&
                 !groups_can_share(size, likely_groups(solver, size, &solver->options));
    node_exponential job = {
        .kernel = solver->options.kernel, .m = u->rows, .imaginary_too = imaginary && !chirp};
    bt_sweep sweep = {.length = circulants->length,
                      .points = circulants->points,
                      .log_radius = circulants->log_modulus / (double)circulants->length,
                      .turn = circulants->turn,
                      .real_symmetric = size.real_symmetric,
                      .input_count = 1,
                      .inputs = {{u, {0, u->blocks}, circulants->factor}},
                      .output_count = job.imaginary_too ? 2 : 1,
                      .outputs = {real, imaginary},
                      .function = exponentiate_nodes,
                      .context = &job,
                      .work_bytes = bt_matrix_work_bytes(u->rows),
                      .work_bytes_per_node = 3 * sizeof(double)};
    bt_monitor_task(&solver->monitor, "exponentiating", 0, 1);
    BT_TRY(chirp ? bt_chirp_sweep(solver, &sweep, imaginary) : bt_solver_sweep(solver, &sweep));
    *noise = rounding_error(solver, circulants, &job);
    return BTEXP_OK;
}

void bt_circulant_plan(const btexp_solver *solver, const bt_circulants *circulants,
                       const bt_options *options, bt_job_size job, bt_forecast *forecast) {
    bt_sweep_size size = size_of(circulants, job.ranks);
    size.groups = likely_groups(solver, size, options);
    if (groups_can_share(size, size.groups)) {
        forecast->groups = size.groups;
        forecast->work_bytes = bt_sweep_memory(size);
        forecast->sent_bytes = bt_sweep_traffic(size);
    } else {
        bt_chirp_cost(size, job.blocks, &forecast->work_bytes, &forecast->sent_bytes);
    }
}

double bt_turn_of(double complex epsilon) {
    return carg(epsilon) / (2 * BT_PI);
}
