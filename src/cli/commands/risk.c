#include "print/summary.h"
#include "print/text.h"
#include <stdlib.h>

static const struct {
    const char *heading, *dataset;
    double (*of_phase)(const btexp_fluid *model, int phase);
} columns[] = {{"rate", "c", btexp_fluid_rate},
               {"clock", "clock", btexp_fluid_clock},
               {"variance", "variance", btexp_fluid_variance},
               {"start", "start", btexp_fluid_start}};

typedef struct {
    btexp_phase_type *waits, *claims;
    double *numbers; /* what is written */
    cli_phrase *phase_names;
    const char **headings;
} insurer;

/* The laws are no operands, so the run's own output has not been held against them. */
static btexp_status check_output_is_no_law(const cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    btexp_output *trial = NULL;
    if (arguments->output)
        CLI_TRY(btexp_output_open(run->comm, arguments->output,
                                  (const char *[]){arguments->waits, arguments->claims}, 2,
                                  &trial));
    btexp_output_close(trial);
    return BTEXP_OK;
}

static btexp_status read_law(cli_run *run, const char *flag, const char *text,
                             btexp_phase_type **law) {
    btexp_status status = btexp_phase_type_read(run->comm, text, law);
    if (status != BTEXP_OK)
        cli_set_message("%s %s", flag, cli_message());
    CLI_TRY(cli_agree(run, status));
    return cli_report_reading(run, "", btexp_phase_type_notes(*law));
}

static btexp_status build_model(cli_run *run, insurer *own) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(btexp_fluid_create_insurer(arguments->premium, own->waits, own->claims,
                                       arguments->variance, &run->model));
    size_t m = btexp_fluid_phases(run->model), width = m + CLI_COUNT(columns);
    own->numbers = calloc(m * width, sizeof *own->numbers);
    own->phase_names = calloc(m, sizeof *own->phase_names);
    own->headings = calloc(width, sizeof *own->headings);
    if (!own->numbers || !own->phase_names || !own->headings)
        return CLI_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    CLI_TRY(btexp_report_set_real(run->report, "variance", arguments->variance));
    return btexp_insurer_report(arguments->premium, own->waits, own->claims, run->report);
}

static void copy_generator(const btexp_fluid *model, int width, double *rows) {
    for (int i = 0; i < btexp_fluid_phases(model); i++)
        for (int j = 0; j < btexp_fluid_phases(model); j++)
            rows[i * width + j] = btexp_fluid_generator(model, i, j);
}

static void name_phases(const cli_run *run, insurer *own) {
    int m = btexp_fluid_phases(run->model), waiting = btexp_phase_type_phases(own->waits);
    for (int i = 0; i < m; i++) {
        cli_phrase *name = &own->phase_names[i];
        snprintf(name->text, sizeof name->text, "%s_%d", i < waiting ? "wait" : "claim",
                 i < waiting ? i + 1 : i - waiting + 1);
        own->headings[i] = name->text;
    }
}

static btexp_status add_table(cli_run *run, insurer *own) {
    int m = btexp_fluid_phases(run->model), width = m + CLI_COUNT(columns);
    copy_generator(run->model, width, own->numbers);
    for (int k = 0; k < CLI_COUNT(columns); k++) {
        own->headings[m + k] = columns[k].heading;
        for (int i = 0; i < m; i++)
            own->numbers[i * width + m + k] = columns[k].of_phase(run->model, i);
    }
    CLI_TRY(btexp_output_add_array(run->output, "model", 2, (int64_t[]){m, width}, own->numbers));
    return btexp_output_set_headings(run->output, width, own->headings);
}

static btexp_status add_named_arrays(cli_run *run, insurer *own) {
    int m = btexp_fluid_phases(run->model);
    copy_generator(run->model, m, own->numbers);
    CLI_TRY(btexp_output_add_array(run->output, "Q", 2, (int64_t[]){m, m}, own->numbers));
    for (int k = 0; k < CLI_COUNT(columns); k++) {
        double *values = own->numbers + (m + k) * m;
        for (int i = 0; i < m; i++)
            values[i] = columns[k].of_phase(run->model, i);
        CLI_TRY(btexp_output_add_array(run->output, columns[k].dataset, 1, (int64_t[]){m}, values));
    }
    return btexp_output_add_texts(run->output, "phase_name", m, own->headings);
}

static void print_size(const btexp_report *report, FILE *stream) {
    fprintf(stream, "%s and %s",
            cli_counted(btexp_report_integer(report, "wait_phases"), "waiting phase").text,
            cli_counted(btexp_report_integer(report, "claim_phases"), "claim phase").text);
}

static void print_loading(const cli_run *run, const void *answer) {
    (void)answer;
    /* A loading of zero comes out as the rounding of the two means. */
    const double rounding = 1e-12;
    double loading = btexp_report_real(run->report, "safety_loading");
    loading = loading > -rounding && loading < rounding ? 0 : loading;
    cli_print_label(stderr, "insurer");
    fprintf(stderr, "safety loading %.6g (mean wait %.6g, mean claim %.6g)%s\n", loading,
            btexp_report_real(run->report, "mean_wait"),
            btexp_report_real(run->report, "mean_claim"),
            loading > 0 ? "" : "; ruin is certain in the long run");
}

static btexp_status write_insurer(cli_run *run, insurer *own) {
    CLI_TRY(check_output_is_no_law(run));
    CLI_TRY(read_law(run, "--waits", run->arguments->waits, &own->waits));
    CLI_TRY(read_law(run, "--claims", run->arguments->claims, &own->claims));
    double started = MPI_Wtime();
    CLI_TRY(cli_agree(run, build_model(run, own)));
    CLI_TRY(btexp_report_set_integer(run->report, "ranks", run->ranks));
    CLI_TRY(btexp_report_set_real(run->report, "seconds_solve",
                                  cli_largest_over_ranks(run, MPI_Wtime() - started)));
    name_phases(run, own);
    CLI_TRY(cli_output_holds_one_array(run) ? add_table(run, own) : add_named_arrays(run, own));
    CLI_TRY(cli_write_result(run));
    cli_summarise(run, &(cli_summary){.print_size = print_size, .print_lines = print_loading});
    return BTEXP_OK;
}

static btexp_status run_risk(cli_run *run) {
    insurer own = {0};
    btexp_status status = write_insurer(run, &own);
    btexp_phase_type_destroy(own.waits);
    btexp_phase_type_destroy(own.claims);
    free(own.numbers);
    free(own.phase_names);
    free(own.headings);
    return status;
}

const cli_command cli_risk = {
    .id = CLI_RISK,
    .name = "risk",
    .purpose = "the fluid model of an insurer, for fluid and level",
    .description = "Prints the model of an insurer's reserve, which starts with a whole wait.\n"
                   "A LAW is exp:RATE, erlang:K:RATE (the rate of each stage),\n"
                   "hyperexp:P1:RATE1:P2:RATE2..., or a file with a phase-type law's alpha and S.\n"
                   "A .h5 or .mat result has /Q, /c, /clock, /variance, /start and /phase_name.\n",
    .examples = "  btexp risk --premium 1.1 --waits exp:1 --claims erlang:3:3 -o insurer.csv\n"
                "  btexp risk --premium 1.1 --waits exp:1 --claims exp:1 --variance 0.5\n",
    .writes_result = true,
    .run = run_risk,
};
