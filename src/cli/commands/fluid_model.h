/* What fluid and erlangize share. */
#ifndef CLI_COMMANDS_FLUID_MODEL_H
#define CLI_COMMANDS_FLUID_MODEL_H

#include "run.h"

/* Reads the first operand as run->model and run->phases. */
btexp_status cli_load_fluid_model(cli_run *run);

#endif
