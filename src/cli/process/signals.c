#include "process/signals.h"

#include "print/messages.h"
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

/* Atomic, because a signal may reach one of MPI's threads. */
static atomic_int holding, held_signal, pipe_closed;
static char partial_paths[CLI_FILE_KINDS][PATH_MAX];

void cli_remove_partial_files(void) {
    for (int kind = 0; kind < CLI_FILE_KINDS; kind++)
        if (*partial_paths[kind])
            unlink(partial_paths[kind]);
}

static void end_by(int number) {
    cli_remove_partial_files();
    signal(number, SIG_DFL);
    raise(number);
}

static void on_ending_signal(int number) {
    held_signal = number;
    if (!holding)
        end_by(number);
}

static void on_closed_pipe(int number) {
    (void)number;
    pipe_closed = true;
}

static void install(int number, void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void cli_handle_signals(void) {
    static const int ending[] = {SIGTERM, SIGINT, SIGHUP, SIGXCPU};
    for (int i = 0; i < CLI_COUNT(ending); i++) {
        /* What the parent ignores, as nohup does, stays ignored. */
        struct sigaction before;
        if (sigaction(ending[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            install(ending[i], on_ending_signal);
    }
    install(SIGPIPE, on_closed_pipe);
    install(SIGXFSZ, SIG_IGN);
}

void cli_hold_signals(void) {
    holding = true;
}

void cli_remove_on_signal(cli_file_kind kind, const char *path) {
    holding = true;
    snprintf(partial_paths[kind], PATH_MAX, "%s", path ? path : "");
    holding = false;
    if (held_signal)
        end_by(held_signal);
}

bool cli_pipe_was_closed(void) {
    return pipe_closed;
}
