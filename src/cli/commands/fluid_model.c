#include "commands/fluid_model.h"

btexp_status cli_load_fluid_model(cli_run *run) {
    CLI_TRY(cli_load_input(run, 0, BTEXP_INPUT_FLUID, 0));
    return cli_blame(btexp_fluid_from_table(run->operands[0], &run->model),
                     run->arguments->operands[0]);
}
