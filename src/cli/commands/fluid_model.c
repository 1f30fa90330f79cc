#include "commands/fluid_model.h"

#include "print/text.h"
#include <math.h>

btexp_status cli_load_fluid_model(cli_run *run) {
    CLI_TRY(cli_load_input(run, 0, BTEXP_INPUT_FLUID, 0));
    return cli_blame(btexp_fluid_from_table(run->operands[0], &run->model),
                     run->arguments->operands[0]);
}

void cli_print_fluid_size(const btexp_report *report, FILE *stream) {
    double horizon = btexp_report_real(report, "horizon");
    fprintf(stream, "%s, horizon %g",
            cli_counted(btexp_report_integer(report, "phases"), "phase").text, horizon);
    if (isfinite(horizon))
        fprintf(stream, " in %s",
                cli_counted(btexp_report_integer(report, "stages"), "stage").text);
}
