#include "transform/planner.h"

#include "core/comm.h"
#include <fftw3-mpi.h>
#include <pthread.h>

/* These are there if the host program links FFTW's threads, from version 3.3.9. */
int fftw_planner_nthreads(void) __attribute__((weak));
void fftw_plan_with_nthreads(int threads) __attribute__((weak));

static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;
static int hosts_threads;

static void lock(void) {
    pthread_mutex_lock(&planner);
}

static void unlock(void) {
    pthread_mutex_unlock(&planner);
}

/* A child must not inherit the lock from a thread that it lacks. */
static void hold_over_forks(void) {
    pthread_atfork(lock, unlock, unlock);
}

void bt_enter_planner(void) {
    static pthread_once_t registered = PTHREAD_ONCE_INIT;
    pthread_once(&registered, hold_over_forks);
    lock();
    /* Our lines are too short for threads. */
    hosts_threads = fftw_planner_nthreads && fftw_plan_with_nthreads ? fftw_planner_nthreads() : 1;
    if (hosts_threads > 1)
        fftw_plan_with_nthreads(1);
}

void bt_leave_planner(void) {
    if (hosts_threads > 1)
        fftw_plan_with_nthreads(hosts_threads);
    unlock();
}

static void make_first_plan(void) {
    fftw_complex from = 0, to = 0;
    bt_enter_planner();
    fftw_plan trial = fftw_plan_dft_1d(1, &from, &to, FFTW_FORWARD, FFTW_ESTIMATE);
    bt_leave_planner();
    bt_destroy_plan(trial);
}

void bt_start_planner(void) {
    static pthread_once_t started = PTHREAD_ONCE_INIT;
    pthread_once(&started, make_first_plan);
}

bool bt_planner_can_transpose(MPI_Comm comm) {
    double from = 0, to = 0;
    bt_enter_planner();
    fftw_mpi_init();
    fftw_plan trial = fftw_mpi_plan_transpose(1, 1, &from, &to, MPI_COMM_SELF, FFTW_ESTIMATE);
    bt_leave_planner();
    int can = trial != NULL;
    bt_destroy_plan(trial);
    bt_allreduce_as(comm, &can, 1, MPI_INT, MPI_MIN);
    return can;
}

void bt_destroy_plan(fftw_plan plan) {
    if (!plan)
        return;
    bt_enter_planner();
    fftw_destroy_plan(plan);
    bt_leave_planner();
}
