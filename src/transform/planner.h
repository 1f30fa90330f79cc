/* FFTW's planner is one for the process, and only one thread may be in it. */
#ifndef BT_TRANSFORM_PLANNER_H
#define BT_TRANSFORM_PLANNER_H

#include <complex.h>
#include <fftw3.h>

void bt_enter_planner(void);
void bt_leave_planner(void);

/* Accepts NULL. */
void bt_destroy_plan(fftw_plan plan);

#endif
