/* A signal that ends the program removes the partial result first. A closed pipe or a limit on
 * the size of files makes a write fail, and does not end the program. */
#ifndef CLI_PROCESS_SIGNALS_H
#define CLI_PROCESS_SIGNALS_H

#include <stdbool.h>

void cli_handle_signals(void);

/* Puts off ending signals while a file is made whose name is not known yet, until the next call
 * of cli_remove_on_signal. */
void cli_hold_signals(void);

typedef enum { CLI_RESULT_FILE, CLI_TABLE_FILE, CLI_CLAIM_FILE, CLI_FILE_KINDS } cli_file_kind;

/* The path is copied. NULL: no file of this kind is to be removed. */
void cli_remove_on_signal(cli_file_kind kind, const char *path);

/* Removes those files now, for an end that does not pass through the usual clean-up. */
void cli_remove_partial_files(void);

/* Whether a write has met a pipe that nobody reads any more. */
bool cli_pipe_was_closed(void);

#endif
