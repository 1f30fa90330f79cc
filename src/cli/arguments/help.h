/* --help and --version, on standard output. */
#ifndef CLI_ARGUMENTS_HELP_H
#define CLI_ARGUMENTS_HELP_H

#include "commands/commands.h"

/* For the whole program if `command` is NULL. */
void cli_print_help(const cli_command *command);

void cli_print_version(void);

#endif
