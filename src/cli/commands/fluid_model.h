/* What fluid and erlangize share. */
#ifndef CLI_COMMANDS_FLUID_MODEL_H
#define CLI_COMMANDS_FLUID_MODEL_H

#include "run.h"

/* Reads the first operand as run->model. */
btexp_status cli_load_fluid_model(cli_run *run);

/* A cli_summary.print_size: the phases, the horizon and the stages. */
void cli_print_fluid_size(const btexp_report *report, FILE *stream);

#endif
