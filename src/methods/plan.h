/* What a solve would choose, and what it would need. */
#ifndef BT_METHODS_PLAN_H
#define BT_METHODS_PLAN_H

#include "methods/method.h"

/* The program, MPI and the other libraries, before any data: what a tiny solve peaks at. */
#define BT_RESIDENT_BYTES 25e6

/* The solver's options, with the hosts that a plan for so many ranks is for. */
bt_options bt_plan_options(const btexp_solver *solver, int ranks);

/* Collective. Reports the problem, the method's own parameters and the paper's bounds. */
btexp_status bt_plan(btexp_solver *solver, const bt_options *options, const btexp_series *u,
                     bt_job_size size, bt_forecast *forecast);

/* The input, the result and the work space of a rank. */
double bt_forecast_bytes(const bt_forecast *forecast, int64_t entries, bt_job_size size);

void bt_report_forecast(btexp_solver *solver, const bt_forecast *forecast, int64_t entries,
                        bt_job_size size);

#endif
