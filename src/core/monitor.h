/* Where a computation's time goes, and telling the caller how far it is. */
#ifndef BT_CORE_MONITOR_H
#define BT_CORE_MONITOR_H

#include <btexp/solver.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef enum {
    BT_STAGE_OTHER,
    BT_STAGE_PLAN,
    BT_STAGE_FFT,
    BT_STAGE_COMMUNICATION,
    BT_STAGE_EXPONENTIAL, /* all work on frequency blocks */
    BT_STAGE_COUNT
} bt_stage;

typedef struct {
    double seconds[BT_STAGE_COUNT];
    bt_stage stage;
    double entered;
    btexp_progress_callback progress;
    void *progress_user;
    btexp_notice_callback notice;
    void *notice_user;
    const char *task;
    double task_start, task_share;
    /* A rank that sees this skips its own work, but no communication, until bt_check_cancelled. */
    atomic_bool cancelled;
} bt_monitor;

/* Sets all times to zero. */
void bt_monitor_start(bt_monitor *monitor);

/* Time from now on belongs to `stage`. Returns the stage before. */
bt_stage bt_monitor_enter(bt_monitor *monitor, bt_stage stage);

/* The work that follows is step `step` of the `steps` that make up `task`, a string literal. */
void bt_monitor_task(bt_monitor *monitor, const char *task, int64_t step, int64_t steps);

/* `fraction` of the current step is done. */
void bt_monitor_progress(const bt_monitor *monitor, double fraction);

/* Collective. Fails if any rank has been cancelled. */
btexp_status bt_check_cancelled(const bt_monitor *monitor, MPI_Comm comm);

void bt_monitor_notice(const bt_monitor *monitor, const char *message);

/* Collective. Reports bytes_between_hosts, seconds_solve, of the slowest rank, and each stage's
 * mean over ranks. */
void bt_monitor_report(bt_monitor *monitor, MPI_Comm comm, btexp_report *report);

#endif
