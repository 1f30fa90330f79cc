/* Stand-ins that let the library link until each part is written. This file then goes. */
#include "methods/solver.h"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#define PENDING { return BT_FAIL(BTEXP_ERROR_LIBRARY, "%s is not written yet", __func__); }
#define WEAK __attribute__((weak))
#define METHOD(name) WEAK btexp_status name(btexp_solver *solver, const bt_problem *problem, btexp_series *a, double *error) PENDING
METHOD(bt_exp_epc) METHOD(bt_exp_avg) METHOD(bt_exp_emb) METHOD(bt_exp_taylor) METHOD(bt_exp_dense)
WEAK btexp_status bt_plan_paper_method(btexp_solver *solver, const bt_problem *problem, int64_t blocks, int ranks, double *work_bytes, double *sent_bytes) PENDING
WEAK btexp_status bt_report_bounds(btexp_solver *solver, const bt_problem *problem, int64_t blocks) { return BTEXP_OK; }
