/* The life of a solver, and the frame around each computation. */
#include "context/solver.h"

#include "core/comm.h"
#include "core/hosts.h"
#include "core/memory/limit.h"
#include "kernels/dispatch.h"

#include <math.h>
#include <stdlib.h>

struct bt_workspace {
    const bt_workspace_kind *kind;
    struct bt_workspace *next;
    max_align_t space[];
};

/* Rank groups that need less than this are formed without asking the system what is free. */
static const double surely_spare_bytes = 64e6;

btexp_status btexp_solver_create(MPI_Comm comm, btexp_solver **solver) {
    *solver = NULL;
    MPI_Comm own;
    BT_TRY(bt_private_comm(comm, &own));
    btexp_solver *made = calloc(1, sizeof *made);

    btexp_status status = bt_agree(own, made ? bt_default_kernel(&made->options.kernel)
                                             : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status == BTEXP_OK)
        status = bt_transform_create(own, &made->monitor, &made->transform);
    if (status != BTEXP_OK) {
        if (made)
            bt_transform_destroy(made->transform);
        free(made);
        return status;
    }
    made->comm = own;
    bt_hold_comm(own);
    made->rank = bt_rank(own);
    made->ranks = bt_ranks(own);
    made->options.hosts = bt_hosts_of(own).count;
    made->options.time = 1;
    made->options.scaling = true;
    *solver = made;
    return BTEXP_OK;
}

void btexp_solver_destroy(btexp_solver *solver) {
    if (!solver)
        return;
    bt_transform_destroy(solver->transform);
    for (int i = 0; i < BT_SCRATCH_SERIES; i++)
        btexp_series_destroy(solver->scratch[i]);
    while (solver->workspaces) {
        struct bt_workspace *first = solver->workspaces;
        solver->workspaces = first->next;
        first->kind->release(first->space);
        free(first);
    }
    bt_release_comm(solver->comm);
    free(solver);
}

btexp_status bt_solver_workspace(btexp_solver *solver, const bt_workspace_kind *kind,
                                 void **space) {
    struct bt_workspace *found = solver->workspaces;
    while (found && found->kind != kind)
        found = found->next;
    if (!found) {
        found = calloc(1, sizeof *found + kind->bytes);
        btexp_status status =
            bt_agree(solver->comm, found ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
        if (status != BTEXP_OK) {
            free(found);
            return status;
        }
        found->kind = kind;
        found->next = solver->workspaces;
        solver->workspaces = found;
    }
    *space = found->space;
    return BTEXP_OK;
}

const btexp_report *btexp_solver_report(const btexp_solver *solver) {
    return &solver->report;
}

const btexp_series *btexp_solver_block_error(const btexp_solver *solver) {
    return solver->block_error;
}

void bt_solver_begin(btexp_solver *solver) {

    bt_monitor_start(&solver->monitor);
    bt_take_count(solver->comm);
    solver->block_error = NULL;
    bt_report_clear(&solver->report);
    btexp_report_set_integer(&solver->report, "ranks", solver->ranks);
    btexp_report_set_integer(&solver->report, "hosts", solver->options.hosts);
    btexp_report_set_integer(&solver->report, "groups", 1);
    btexp_report_set_text(&solver->report, "kernel", bt_kernel_name(solver->options.kernel));
}

void btexp_solver_cancel(btexp_solver *solver) {
    solver->monitor.cancelled = true;
}

btexp_status bt_solver_end(btexp_solver *solver, btexp_status status) {
    /* Skipped work may have looked like another failure. */
    BT_TRY(bt_check_cancelled(&solver->monitor, solver->comm));

    if (status == BTEXP_OK)
        bt_monitor_report(&solver->monitor, solver->comm, &solver->report);
    return status;
}

btexp_status bt_solver_check_series(const btexp_solver *solver, const btexp_series *series,
                                    const char *name) {
    if (!series)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is NULL", name);
    if (series->comm != solver->comm)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is not on the solver's communicator", name);
    return BTEXP_OK;
}

static int groups_for(const btexp_solver *solver, const bt_sweep *sweep) {
    bt_sweep_size size = bt_sweep_size_of(sweep, solver->ranks);
    size.groups = bt_choose_groups(size, solver->options.hosts, solver->options.groups, INFINITY);

    if (size.groups == 1 || solver->options.groups || bt_sweep_memory(size) < surely_spare_bytes)
        return size.groups;
    return bt_choose_groups(size, solver->options.hosts, 0, bt_memory_available(solver->comm) / 2);
}

btexp_status bt_solver_sweep(btexp_solver *solver, const bt_sweep *sweep) {
    BT_TRY(bt_check_groups(&solver->options, solver->ranks));
    bt_sweep grouped = *sweep;
    grouped.groups = 1;
    if (sweep->points > 1) {
        grouped.groups = groups_for(solver, sweep);
        btexp_report_set_integer(&solver->report, "groups", grouped.groups);
    }
    return bt_transform_run(solver->transform, solver->options.kernel, &grouped);
}
