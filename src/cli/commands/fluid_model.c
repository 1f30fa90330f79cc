#include "commands/fluid_model.h"

static const char *name_in_input(const void *input, int phase) {
    return btexp_input_phase_name(input, phase);
}

btexp_status cli_load_fluid_model(cli_run *run) {
    CLI_TRY(cli_open_input(run, 0, BTEXP_INPUT_FLUID, 0));
    const btexp_input *input = run->inputs[0];
    CLI_TRY(cli_agree(
        run, cli_phases_copy(&run->phases, btexp_input_rows(input), name_in_input, input)));
    CLI_TRY(cli_read_input(run, 0, 0));
    return cli_blame(btexp_fluid_from_table(run->operands[0], &run->model),
                     run->arguments->operands[0]);
}
