/* The distribution of the phase at time 0, from --start and run->phases. */
#ifndef CLI_COMMANDS_START_H
#define CLI_COMMANDS_START_H

#include "run.h"

/* Collective. Sets run->start, which stays empty for the stationary start. */
btexp_status cli_resolve_start(cli_run *run);

#endif
