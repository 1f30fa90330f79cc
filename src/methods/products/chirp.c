/* With x_h = c_h theta^h u_h, the value at node j is c_j sum_h x_h conj(c_{j-h}); the way back is
 * the adjoint of that. A complex series is held as a real one whose blocks have the real parts
 * above the imaginary ones. */
#include "methods/products/chirp.h"

#include "core/elementary.h"
#include "core/numbers.h"
#include <math.h>

enum { BATCH_ENTRIES = 4096 };

typedef struct {
    const bt_sweep *sweep;
    int64_t entries;
    btexp_series *coefficients, *values, *kernel;
    bt_buffer batch, work;
    int64_t batch_size;
} chirp_work;

static double complex chirp_at(int64_t h, int64_t length) {
    __extension__ typedef __int128 wide;
    int64_t half_turns = (int64_t)((wide)h * h % (2 * (wide)length));
    if (half_turns > length)
        half_turns -= 2 * length;
    return cexp(I * (BT_PI * ((double)half_turns / (double)length)));
}

/* c_h theta^h, for the epsilon of this angle. */
static double complex weight_at(const bt_sweep *sweep, double turn, int64_t h) {
    double angle = 2 * BT_PI * turn * ((double)h / (double)sweep->length);
    return chirp_at(h, sweep->length) * cexp(bt_complex((double)h * sweep->log_radius, angle));
}

/* conj(c_d) for -n < d < L, with the negative d at the end. */
static void fill_kernel(btexp_series *kernel, int64_t length) {
    for (int64_t at = 0; at < kernel->count; at++) {
        int64_t d = kernel->first + at;
        double complex value = conj(chirp_at(d < length ? d : kernel->blocks - d, length));
        kernel->data[2 * at] = creal(value);
        kernel->data[2 * at + 1] = cimag(value);
    }
}

typedef struct {
    int64_t entries;
    bool adjoint;
} convolution;

static void convolve_nodes(void *context, const bt_nodes *nodes) {
    const convolution *job = context;
    bt_batch batch = nodes->batch;
    const double complex *kernel = batch.values + 2 * job->entries * batch.stride;
    for (int64_t entry = 0; entry < job->entries; entry++) {
        double complex *re = batch.values + entry * batch.stride;
        double complex *im = re + job->entries * batch.stride;
        for (int64_t node = 0; node < batch.count; node++) {
            double complex a = kernel[node], b = kernel[batch.stride + node];
            if (job->adjoint)
                a = conj(a), b = -conj(b);
            double complex x = re[node], y = im[node];
            re[node] = a * x - b * y;
            im[node] = b * x + a * y;
        }
    }
}

static btexp_status convolve(btexp_solver *solver, const chirp_work *work, bool adjoint) {
    btexp_series *from = adjoint ? work->values : work->coefficients;
    convolution job = {work->entries, adjoint};
    int64_t length = work->kernel->blocks;
    bt_sweep sweep = {.length = length,
                      .points = 1,
                      .real_symmetric = true,
                      .input_count = 2,
                      .inputs = {{from, {0, from->blocks}, 1}, {work->kernel, {0, length}, 1}},
                      .output_count = 1,
                      .outputs = {adjoint ? work->coefficients : work->values},
                      .function = convolve_nodes,
                      .context = &job};
    return bt_solver_sweep(solver, &sweep);
}

static void weigh_input(const chirp_work *work, double turn) {
    const bt_sweep_input *input = &work->sweep->inputs[0];
    for (int64_t at = 0, entries = work->entries; at < input->series->count; at++) {
        double complex weight = weight_at(work->sweep, turn, input->series->first + at);
        double *block = work->coefficients->data + 2 * at * entries;
        for (int64_t entry = 0; entry < entries; entry++) {
            double value = input->factor * input->series->data[at * entries + entry];
            block[entry] = creal(weight) * value;
            block[entries + entry] = cimag(weight) * value;
        }
    }
}

/* Moves nodes from the series to the batch, times c_j, or back, over c_j. */
static void exchange(const chirp_work *work, int64_t start, bt_batch batch, bool back) {
    for (int64_t node = 0, entries = work->entries; node < batch.count; node++) {
        double complex chirp = chirp_at(work->values->first + start + node, work->sweep->length);
        double *block = work->values->data + 2 * (start + node) * entries;
        for (int64_t entry = 0; entry < entries; entry++) {
            double complex *place = batch.values + entry * batch.stride + node;
            if (back) {
                double complex value = conj(chirp) * *place;
                block[entry] = creal(value);
                block[entries + entry] = cimag(value);
            } else {
                *place = chirp * bt_complex(block[entry], block[entries + entry]);
            }
        }
    }
}

static void apply_function(btexp_solver *solver, const chirp_work *work) {
    bt_stage before = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
    for (int64_t start = 0; start < work->values->count; start += work->batch_size) {
        bt_nodes nodes = {.batch = {work->batch.data, work->batch_size,
                                    bt_min(work->batch_size, work->values->count - start)},
                          .multiplicity = 1,
                          .work = work->work.data};
        exchange(work, start, nodes.batch, false);
        work->sweep->function(work->sweep->context, &nodes);
        exchange(work, start, nodes.batch, true);
    }
    bt_monitor_enter(&solver->monitor, before);
}

static void add_output(const chirp_work *work, double turn, btexp_series *imaginary) {
    const bt_sweep *sweep = work->sweep;
    btexp_series *real = sweep->outputs[0];
    double share = 1 / ((double)sweep->length * sweep->points);
    for (int64_t at = 0, entries = work->entries; at < real->count; at++) {
        double complex weight = share / weight_at(sweep, turn, real->first + at);
        const double *block = work->coefficients->data + 2 * at * entries;
        for (int64_t entry = 0; entry < entries; entry++) {
            double complex value = weight * bt_complex(block[entry], block[entries + entry]);
            real->data[at * entries + entry] += creal(value);
            if (imaginary)
                imaginary->data[at * entries + entry] += cimag(value);
        }
    }
}

static btexp_status prepare(btexp_solver *solver, chirp_work *work) {
    const bt_sweep *sweep = work->sweep;
    const btexp_series *u = sweep->inputs[0].series;
    MPI_Comm comm = solver->comm;
    int64_t padded = bt_good_length(sweep->length + u->blocks);
    BT_TRY(bt_series_reserve(comm, u->blocks, 2 * u->rows, u->columns, &solver->scratch[0]));
    BT_TRY(bt_series_reserve(comm, sweep->length, 2 * u->rows, u->columns, &solver->scratch[1]));
    BT_TRY(bt_series_reserve(comm, padded, 2, 1, &solver->scratch[2]));
    work->coefficients = solver->scratch[0];
    work->values = solver->scratch[1];
    work->kernel = solver->scratch[2];
    work->entries = u->entries;
    work->batch_size = bt_round_up(bt_ceil_div(BATCH_ENTRIES, u->entries), BT_BATCH_PADDING);
    size_t batch_bytes = work->batch_size * u->entries * sizeof(double complex);
    size_t work_bytes = sweep->work_bytes + work->batch_size * sweep->work_bytes_per_node;
    BT_TRY(bt_agree(comm, bt_buffer_reserve(&work->batch, batch_bytes)));
    BT_TRY(bt_agree(comm, bt_buffer_reserve(&work->work, work_bytes)));
    fill_kernel(work->kernel, sweep->length);
    return BTEXP_OK;
}

static btexp_status run(btexp_solver *solver, chirp_work *work, btexp_series *imaginary) {
    const bt_sweep *sweep = work->sweep;
    BT_TRY(prepare(solver, work));
    bt_range all = {0, sweep->outputs[0]->blocks};
    bt_series_zero(sweep->outputs[0], all);
    if (imaginary)
        bt_series_zero(imaginary, all);
    int64_t steps = 2 * (int64_t)sweep->points;
    for (int64_t point = 0; point < sweep->points; point++) {
        double turn = sweep->turn + (double)point / sweep->points;
        weigh_input(work, turn);
        bt_monitor_task(&solver->monitor, solver->monitor.task, 2 * point, steps);
        BT_TRY(convolve(solver, work, false));
        apply_function(solver, work);
        bt_monitor_task(&solver->monitor, solver->monitor.task, 2 * point + 1, steps);
        BT_TRY(convolve(solver, work, true));
        add_output(work, turn, imaginary);
    }
    return BTEXP_OK;
}

btexp_status bt_chirp_sweep(btexp_solver *solver, const bt_sweep *sweep, btexp_series *imaginary) {
    chirp_work work = {.sweep = sweep};
    btexp_status status = run(solver, &work, imaginary);
    bt_buffer_release(&work.batch);
    bt_buffer_release(&work.work);
    return status;
}

void bt_chirp_cost(bt_sweep_size size, int64_t blocks, double *work_bytes, double *sent_bytes) {
    bt_sweep_size convolution_size = {.length = bt_good_length(size.length + blocks),
                                      .input_entries = 2 * size.input_entries + 2,
                                      .output_entries = 2 * size.input_entries,
                                      .points = 1,
                                      .ranks = size.ranks,
                                      .groups = 1,
                                      .real_symmetric = true};
    double numbers = (double)(size.length + blocks) * (double)size.input_entries +
                     (double)convolution_size.length;
    *work_bytes = bt_sweep_memory(convolution_size) + numbers * sizeof(double complex) / size.ranks;
    *sent_bytes = 2.0 * size.points * bt_sweep_traffic(convolution_size);
}
