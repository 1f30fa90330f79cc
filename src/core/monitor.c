#include "core/monitor.h"

#include "core/comm.h"
#include "core/hosts.h"
#include <math.h>
#include <string.h>
#include <time.h>

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void bt_monitor_start(bt_monitor *monitor) {
    memset(monitor->seconds, 0, sizeof monitor->seconds);
    monitor->stage = BT_STAGE_OTHER;
    monitor->cancelled = false;
    monitor->entered = seconds_now();
    bt_monitor_task(monitor, "solving", 0, 1);
}

bt_stage bt_monitor_enter(bt_monitor *monitor, bt_stage stage) {
    bt_stage before = monitor->stage;
    double now = seconds_now();
    monitor->seconds[before] += now - monitor->entered;
    monitor->entered = now;
    monitor->stage = stage;
    return before;
}

void bt_monitor_task(bt_monitor *monitor, const char *task, int64_t step, int64_t steps) {
    monitor->task = task;
    monitor->task_share = 1 / (double)steps;
    monitor->task_start = (double)step / (double)steps;
}

void bt_monitor_progress(const bt_monitor *monitor, double fraction) {
    if (monitor->progress)
        monitor->progress(monitor->progress_user, monitor->task,
                          monitor->task_start + monitor->task_share * fraction);
}

btexp_status bt_check_cancelled(const bt_monitor *monitor, MPI_Comm comm) {
    return bt_agree(comm, monitor->cancelled
                              ? BT_FAIL(BTEXP_ERROR_CANCELLED, "the computation was cancelled")
                              : BTEXP_OK);
}

void bt_monitor_notice(const bt_monitor *monitor, const char *message) {
    if (monitor->notice)
        monitor->notice(monitor->notice_user, message);
}

void bt_monitor_report(bt_monitor *monitor, MPI_Comm comm, btexp_report *report) {
    static const char *const names[BT_STAGE_COUNT] = {
        [BT_STAGE_OTHER] = "seconds_other",
        [BT_STAGE_PLAN] = "seconds_plan",
        [BT_STAGE_FFT] = "seconds_fft",
        [BT_STAGE_COMMUNICATION] = "seconds_communication",
        [BT_STAGE_EXPONENTIAL] = "seconds_exponential",
    };
    bt_monitor_enter(monitor, BT_STAGE_OTHER);
    double crossed = bt_take_count(comm);
    if (bt_hosts_of(comm).count > 1)
        bt_allreduce(comm, &crossed, 1, MPI_SUM);
    if (!isnan(crossed))
        btexp_report_set_integer(report, "bytes_between_hosts", llround(crossed));
    int ranks = bt_ranks(comm);
    double total = 0, means[BT_STAGE_COUNT];
    for (int stage = 0; stage < BT_STAGE_COUNT; stage++) {
        total += monitor->seconds[stage];
        means[stage] = monitor->seconds[stage] / ranks;
    }
    bt_allreduce(comm, &total, 1, MPI_MAX);
    bt_allreduce(comm, means, BT_STAGE_COUNT, MPI_SUM);
    btexp_report_set_real(report, "seconds_solve", total);
    for (int stage = 0; stage < BT_STAGE_COUNT; stage++)
        btexp_report_set_real(report, names[stage], means[stage]);
}
