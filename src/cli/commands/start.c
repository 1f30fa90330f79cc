#include "commands/start.h"

#include "print/text.h"
#include <stdlib.h>
#include <string.h>

static btexp_status find_phase(const char *name, int phases, int *phase) {
    for (*phase = 0; *phase < phases; (*phase)++)
        if (strcmp(name, cli_phase_name(*phase).text) == 0)
            return BTEXP_OK;
    return CLI_FAIL(BTEXP_ERROR_ARGUMENT,
                    "--start takes probabilities, a phase's name (%s%s%s) or stationary, not '%s'",
                    cli_phase_name(0).text, phases > 1 ? " to " : "",
                    phases > 1 ? cli_phase_name(phases - 1).text : "", name);
}

btexp_status cli_resolve_start(cli_run *run, int phases) {
    const cli_start *asked = &run->arguments->start;
    int phase = 0, count = asked->phase ? phases : asked->probabilities.count;
    if (count == 0)
        return BTEXP_OK;
    if (asked->phase)
        CLI_TRY(find_phase(asked->phase, phases, &phase));
    double *values = calloc(count, sizeof(double));
    run->start = (cli_list){count, values};
    if (values && asked->phase)
        values[phase] = 1;
    else if (values)
        memcpy(values, asked->probabilities.values, count * sizeof(double));
    return cli_agree(run, values ? BTEXP_OK
                                 : CLI_FAIL(BTEXP_ERROR_MEMORY, "no memory for the start vector"));
}
