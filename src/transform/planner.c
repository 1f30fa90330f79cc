#include "transform/planner.h"

#include <pthread.h>

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

static void lock(void) {
    pthread_mutex_lock(&planner);
}

/* A child must not inherit the lock from a thread that it lacks. */
static void hold_over_forks(void) {
    pthread_atfork(lock, bt_leave_planner, bt_leave_planner);
}

void bt_enter_planner(void) {
    static pthread_once_t registered = PTHREAD_ONCE_INIT;
    pthread_once(&registered, hold_over_forks);
    lock();
}

void bt_leave_planner(void) {
    pthread_mutex_unlock(&planner);
}

void bt_destroy_plan(fftw_plan plan) {
    if (!plan)
        return;
    bt_enter_planner();
    fftw_destroy_plan(plan);
    bt_leave_planner();
}
