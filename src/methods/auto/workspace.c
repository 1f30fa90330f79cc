#include "methods/auto/workspace.h"

static void release(void *space) {
    bt_auto_workspace *work = space;
    bt_buffer_release(&work->band.storage);
    bt_buffer_release(&work->pass);
    bt_buffer_release(&work->small);
    bt_buffer_release(&work->few_blocks);
    bt_buffer_release(&work->uncounted);
    btexp_series_destroy(work->candidate);
    btexp_series_destroy(work->cut_input);
    btexp_series_destroy(work->cut_result);
    btexp_series_destroy(work->thin_input);
    btexp_series_destroy(work->thin_result);
    btexp_series_destroy(work->block_error);
    btexp_series_destroy(work->spread_error);
}

btexp_status bt_auto_workspace_of(btexp_solver *solver, bt_auto_workspace **work) {
    static const bt_workspace_kind kind = {sizeof **work, release};
    void *space;
    BT_TRY(bt_solver_workspace(solver, &kind, &space));
    *work = space;
    return BTEXP_OK;
}
