/* Reading a command line. */
#ifndef CLI_ARGUMENTS_ARGUMENTS_H
#define CLI_ARGUMENTS_ARGUMENTS_H

#include "arguments/options.h"

/* With help or version set, nothing else but the command, which may be NULL, has been read. */
btexp_status cli_parse(int argc, char **argv, cli_arguments *arguments);

/* To be called after cli_parse, whatever it returned. */
void cli_arguments_release(cli_arguments *arguments);

#endif
