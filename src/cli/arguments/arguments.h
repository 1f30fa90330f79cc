/* Reading a command line. */
#ifndef CLI_ARGUMENTS_ARGUMENTS_H
#define CLI_ARGUMENTS_ARGUMENTS_H

#include "arguments/options.h"

/* With help or version set, nothing else but the command, which may be NULL, has been read. */
btexp_status cli_parse(int argc, char **argv, cli_arguments *arguments);

/* To be called after cli_parse, whatever it returned. */
void cli_arguments_release(cli_arguments *arguments);

/* Whether the option of this name, such as "--time", was on the command line. */
bool cli_was_given(const cli_arguments *arguments, const char *name);

/* The row that `word` ("--time", "--time=2", "-o") names for the command, or NULL. */
const cli_option *cli_find_option(const cli_command *command, const char *word);

#endif
