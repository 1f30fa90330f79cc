#include "core/comm.h"
#include "core/memory/limit.h"
#include "transform/planner.h"
#include "transform/steps.h"

#include <stdlib.h>

struct bt_transform {
    MPI_Comm comm;
    int rank, ranks;
    bt_monitor *monitor;
    bt_buffer space;
    bt_line_plans plans;
    bt_groups groups;
    bt_transpose transpose;
};

btexp_status bt_transform_create(MPI_Comm comm, bt_monitor *monitor, bt_transform **transform) {
    bt_transform *made = calloc(1, sizeof *made);
    btexp_status status = bt_agree(comm, made ? bt_groups_start(bt_ranks(comm), &made->groups)
                                              : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status != BTEXP_OK) {
        bt_transform_destroy(made);
        return status;
    }

    bt_start_planner();
    made->comm = comm;
    made->monitor = monitor;
    made->rank = bt_rank(comm);
    made->ranks = bt_ranks(comm);
    *transform = made;
    return BTEXP_OK;
}

void bt_transform_destroy(bt_transform *transform) {
    if (!transform)
        return;
    bt_buffer_release(&transform->space);
    bt_line_plans_release(&transform->plans);
    bt_transpose_release(&transform->transpose);
    bt_groups_release(&transform->groups);
    free(transform);
}

bt_sweep_size bt_sweep_size_of(const bt_sweep *sweep, int ranks) {
    bt_sweep_size size = {.length = sweep->length,
                          .points = sweep->points,
                          .ranks = ranks,
                          .groups = (int)bt_clamp(sweep->groups, 1, bt_min(ranks, sweep->points)),
                          .real_symmetric = sweep->real_symmetric};
    for (int i = 0; i < sweep->input_count; i++)
        size.input_entries += sweep->inputs[i].series->entries;
    for (int i = 0; i < sweep->output_count; i++)
        size.output_entries += sweep->outputs[i]->entries;
    return size;
}

/* One rank works on the series themselves, unless an output would overwrite an input that the next
 * epsilon needs. */
static bool needs_strips(const bt_sweep *sweep, int ranks) {
    for (int i = 0; i < sweep->input_count && sweep->points > 1; i++)
        for (int j = 0; j < sweep->output_count; j++)
            if (sweep->inputs[i].series->data == sweep->outputs[j]->data)
                return true;
    return ranks > 1;
}

/* Describes a strip, and adds the most doubles that one of its columns can hold to `doubles`. */
static bt_strip describe_strip(const bt_sweep_run *run, const btexp_series *series, bt_range blocks,
                               int64_t *doubles) {
    blocks = bt_range_meet(blocks, (bt_range){0, bt_min(series->blocks, run->grid.length)});
    if (blocks.end == blocks.first)
        blocks = (bt_range){0, 0};
    *doubles += bt_ceil_div(blocks.end - blocks.first, run->grid.columns) * series->entries;
    return (bt_strip){NULL, blocks, run->own, run->grid.columns, series->entries};
}

static void place_strip(bt_strip *strip, const btexp_series *series, double **room) {
    if (!*room) {
        strip->data = series->data + strip->blocks.first * series->entries;
        return;
    }
    strip->data = *room;
    *room += (bt_blocks_before(strip->blocks.end, strip->columns, strip->own) -
              bt_blocks_before(strip->blocks.first, strip->columns, strip->own)) *
             strip->entries;
}

static btexp_status lay_out(bt_transform *transform, bt_sweep_run *run, bt_sweep_size size) {
    const bt_sweep *sweep = run->sweep;
    int64_t in = 0, out = 0;
    bt_range written = {0, sweep->output_blocks ? sweep->output_blocks : sweep->length};
    for (int i = 0; i < sweep->input_count; i++)
        run->inputs[i] = describe_strip(run, sweep->inputs[i].series, sweep->inputs[i].used, &in);
    for (int i = 0; i < sweep->output_count; i++)
        run->outputs[i] = describe_strip(run, sweep->outputs[i], written, &out);
    bool has_strips = needs_strips(sweep, size.ranks);
    if (!has_strips)
        in = out = 0;

    /* All ranks take what the largest or the smallest group needs, so they agree when to grow. */
    size_t own_work = sweep->work_bytes + run->grid.row_stride * sweep->work_bytes_per_node;
    size_t bytes = bt_sweep_space_carve(&run->grid, in, out, own_work, NULL, &run->space);
    for (int end = 0; end < 2 && size.ranks % size.groups != 0; end++) {
        bt_grid other = bt_grid_make(size, end * (size.groups - 1));
        size_t theirs = bt_sweep_space_carve(&other, in, out, own_work, NULL, &run->space);
        bytes = theirs > bytes ? theirs : bytes;
    }
    BT_TRY(bt_reserve_together(transform->comm, &transform->space, bytes, "the transform"));
    bt_sweep_space_carve(&run->grid, in, out, own_work, transform->space.data, &run->space);

    double *room = has_strips ? run->space.input_strips : NULL;
    for (int i = 0; i < sweep->input_count; i++)
        place_strip(&run->inputs[i], sweep->inputs[i].series, &room);
    room = has_strips ? run->space.output_strips : NULL;
    for (int i = 0; i < sweep->output_count; i++)
        place_strip(&run->outputs[i], sweep->outputs[i], &room);
    return BTEXP_OK;
}

static bool plan_steps(bt_line_plans *kept, const bt_sweep_run *run, int sign,
                       bt_step_plans *plans) {
    const bt_grid *grid = &run->grid;
    const bt_sweep_space *space = &run->space;
    bt_lines_shape columns = {grid->rows, grid->panel_batch, grid->panel_stride, 1};
    bt_lines_shape row = {grid->segment_length, 1, 1, 1};
    bt_lines_shape across = {grid->segments, grid->segment_length * grid->entries, 1,
                             grid->segment_stride};
    plans->columns = bt_line_plan(kept, columns, sign, space->panel, space->row);
    plans->row = bt_line_plan(kept, row, sign, space->row, space->panel);
    if (grid->segments > 1)
        plans->segments = bt_line_plan(kept, across, sign, space->segments, space->segments);
    return plans->columns && plans->row && (plans->segments || grid->segments == 1);
}

static btexp_status make_plans(bt_transform *transform, bt_sweep_run *run) {
    const bt_grid *grid = &run->grid;
    const bt_sweep_space *space = &run->space;
    btexp_status status =
        bt_transpose_prepare(&transform->transpose, transform->comm, &transform->groups,
                             2 * grid->piece_rows * grid->row_size, (double *)space->work,
                             (double *)space->staged, space->bounce);
    bool planned =
        plan_steps(&transform->plans, run, -1, &run->backward) &&
        (run->input_entries == 0 || plan_steps(&transform->plans, run, 1, &run->forward));
    return bt_agree(transform->comm,
                    planned ? status : BT_FAIL(BTEXP_ERROR_LIBRARY, "FFTW has no plan"));
}

static void run_own_points(bt_sweep_run *run, int group, int groups) {
    const bt_sweep *sweep = run->sweep;
    bt_prepare_powers(run);
    if (sweep->subdivision > 0)
        bt_prepare_chords(run);
    run->progress_share = 1 / (double)bt_ceil_div(sweep->points - group, groups);
    for (int j = group; j < sweep->points; j += groups) {
        run->offset = sweep->turn + (long double)j / sweep->points;
        run->offset -= (long double)bt_nearest((double)run->offset);
        bt_prepare_phases(run);
        bt_columns_forward(run);
        bt_rows_apply(run);
        bt_columns_backward(run, j != group);
        run->progress += run->progress_share;
    }
    bt_monitor_progress(run->monitor, 1);
}

btexp_status bt_transform_run(bt_transform *transform, btexp_kernel kernel, const bt_sweep *sweep) {
    bt_monitor *monitor = transform->monitor;
    bt_stage outer = bt_monitor_enter(monitor, BT_STAGE_PLAN);
    bt_sweep_size size = bt_sweep_size_of(sweep, transform->ranks);
    bt_groups *groups = &transform->groups;
    if (groups->count != size.groups)
        bt_groups_form(groups, bt_hosts_of(transform->comm), size.groups);
    bt_seat seat = bt_seat_of(groups, transform->rank);
    bt_sweep_run run = {.sweep = sweep,
                        .kernels = BT_PICK_TABLE(bt_lines, kernel),
                        .monitor = monitor,
                        .transpose = &transform->transpose,
                        .grid = bt_grid_make(size, seat.group),
                        .member = seat.member,
                        .input_entries = size.input_entries,
                        .output_entries = size.output_entries};
    run.own = bt_grid_columns(run.grid.columns, run.grid.ranks, run.member);
    BT_TRY(lay_out(transform, &run, size));
    BT_TRY(make_plans(transform, &run));

    bool has_strips = needs_strips(sweep, size.ranks);
    bt_monitor_enter(monitor, BT_STAGE_COMMUNICATION);
    for (int i = 0; i < sweep->input_count && has_strips; i++)
        bt_strip_fill(&run.inputs[i], sweep->inputs[i].series, groups, run.space.scratch);
    bt_monitor_enter(monitor, BT_STAGE_FFT);
    run_own_points(&run, seat.group, size.groups);
    bt_monitor_enter(monitor, BT_STAGE_COMMUNICATION);
    for (int i = 0; i < sweep->output_count && has_strips; i++)
        bt_strip_return(&run.outputs[i], sweep->outputs[i], groups, run.space.scratch);
    bt_monitor_enter(monitor, outer);
    return bt_check_cancelled(monitor, transform->comm);
}
