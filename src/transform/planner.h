/* FFTW's planner is one for the process, and only one thread may be in it. */
#ifndef BT_TRANSFORM_PLANNER_H
#define BT_TRANSFORM_PLANNER_H

#include <complex.h>
#include <fftw3.h>
#include <mpi.h>
#include <stdbool.h>

/* Plans made between these two use one thread, whatever the host program has asked for. */
void bt_enter_planner(void);
void bt_leave_planner(void);

/* FFTW sets itself up in its first plan. Called early, this keeps that out of a solve's time. */
void bt_start_planner(void);

/* Collective. Starts FFTW-MPI, and says whether it works on every rank. After a plain fftw_cleanup
 * it does not, and only fftw_mpi_cleanup would mend it, which would ruin the plans that exist. */
bool bt_planner_can_transpose(MPI_Comm comm);

/* Accepts NULL. */
void bt_destroy_plan(fftw_plan plan);

#endif
