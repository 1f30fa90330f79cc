#include "commands/fluid_model.h"
#include "print/summary.h"
#include "print/text.h"

#include <math.h>
#include <stdlib.h>

static const struct {
    btexp_fluid_matrix which;
    const char *name, *rows, *columns; /* the last two are names in the report */
} matrices[] = {
    {BTEXP_MATRIX_H, "U", "down_phases", "down_phases"},
    {BTEXP_MATRIX_PSI, "Psi", "up_phases", "down_phases"},
    {BTEXP_MATRIX_PSI_HAT, "Psi_hat", "down_phases", "up_phases"},
    {BTEXP_MATRIX_H_HAT, "U_hat", "up_phases", "up_phases"},
};

static void print_size(const btexp_report *report, FILE *stream) {
    double horizon = btexp_report_real(report, "horizon");
    fprintf(stream, "%s, horizon %g",
            cli_counted(btexp_report_integer(report, "phases"), "phase").text, horizon);
    if (isfinite(horizon))
        fprintf(stream, " in %s",
                cli_counted(btexp_report_integer(report, "stages"), "stage").text);
}

/* `room` has a place for each phase. */
static btexp_status add_phase_names(cli_run *run, const char **room) {
    for (int sign = 1; sign >= -1; sign -= 2) {
        int count = 0;
        for (int phase = 0; phase < run->phases.count; phase++)
            if (sign * btexp_fluid_rate(run->model, phase) > 0)
                room[count++] = run->phases.names[phase];
        if (count > 0)
            CLI_TRY(btexp_output_add_texts(
                run->output, sign > 0 ? "up_phase_name" : "down_phase_name", count, room));
        room += count;
    }
    return BTEXP_OK;
}

/* A model without up or without down phases gets empty arrays of the right shape. */
static btexp_status write_matrices(cli_run *run, const btexp_erlangized *result) {
    const btexp_report *report = btexp_solver_report(run->solver);
    int64_t shapes[CLI_COUNT(matrices)][3];
    for (int i = 0; i < CLI_COUNT(matrices); i++) {
        const btexp_series *matrix = btexp_erlangized_matrix(result, matrices[i].which);
        shapes[i][0] = btexp_report_integer(report, "blocks");
        shapes[i][1] = btexp_report_integer(report, matrices[i].rows);
        shapes[i][2] = btexp_report_integer(report, matrices[i].columns);
        CLI_TRY(matrix ? btexp_output_add_series(run->output, matrices[i].name, matrix,
                                                 BTEXP_LAYOUT_BLOCKS)
                       : btexp_output_add_array(run->output, matrices[i].name, 3, shapes[i], NULL));
    }
    CLI_TRY(cli_write_result(run));
    cli_summarise(run, &(cli_summary){.print_size = print_size});
    return BTEXP_OK;
}

static btexp_status run_erlangize(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    if (isfinite(arguments->horizon) && !arguments->stages)
        return CLI_FAIL(BTEXP_ERROR_ARGUMENT,
                        "erlangize needs --stages N, the number of Erlang stages, unless the "
                        "horizon is inf");
    CLI_TRY(cli_load_fluid_model(run));
    btexp_erlangized *result = NULL;
    CLI_TRY(cli_blame(
        btexp_erlangize(run->solver, run->model, arguments->horizon, arguments->stages, &result),
        arguments->operands[0]));
    const char **names = calloc(run->phases.count, sizeof *names);
    btexp_status status =
        cli_agree(run, names ? BTEXP_OK : CLI_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status == BTEXP_OK && names && run->phases.names)
        status = add_phase_names(run, names);
    if (status == BTEXP_OK)
        status = write_matrices(run, result);
    free(names);
    btexp_erlangized_destroy(result);
    return status;
}

const cli_command cli_erlangize = {
    .id = CLI_ERLANGIZE,
    .name = "erlangize",
    .operands = {"MODEL"},
    .purpose = "the matrices of an Erlangized fluid queue, as input for exp",
    .description =
        "Replaces the horizon of a fluid queue by an Erlang time of N stages. Writes H as\n"
        "/U, the first-return matrices /Psi and /Psi_hat, and /U_hat, which is H for the\n"
        "rates negated. With --horizon inf these are the classical matrices, and n = 1.\n"
        "MODEL is as for fluid.\n",
    .examples = "  btexp erlangize queue.txt --horizon 2 --stages 4096 -o H.h5\n"
                "  btexp exp H.h5 --time 5 -o down_by_5.h5\n"
                "  btexp erlangize queue.txt --horizon inf -o classical.h5\n",
    .writes_result = true,
    .run = run_erlangize,
};
