#include "print/json.h"
#include "print/summary.h"
#include "print/text.h"
#include "run.h"
#include <string.h>
#include <sys/stat.h>

static const struct {
    const char *label, *name;
} measures[] = {
    [BTEXP_CW_ABS] = {"cw-abs", "cw_abs"},
    [BTEXP_CW_REL] = {"cw-rel", "cw_rel"},
    [BTEXP_NW_ABS] = {"nw-abs", "nw_abs"},
    [BTEXP_NW_REL] = {"nw-rel", "nw_rel"},
};

static bool same_shape(const btexp_input *a, const btexp_input *b) {
    return a && b && btexp_input_blocks(a) == btexp_input_blocks(b) &&
           btexp_input_rows(a) == btexp_input_rows(b) &&
           btexp_input_columns(a) == btexp_input_columns(b);
}

static bool can_be_read_again(const cli_run *run, const char *source) {
    struct stat about;
    bool stream =
        strcmp(source, "-") == 0 || (stat(source, &about) == 0 && !S_ISREG(about.st_mode));
    return cli_largest_over_ranks(run, stream) == 0;
}

/* A bare table does not tell the height of its blocks, but the other file may. */
static void try_shape_of_other(cli_run *run, int index) {
    const btexp_input *other = run->inputs[1 - index];
    const char *source = run->arguments->operands[index];
    if (!other || same_shape(run->inputs[index], other) || !can_be_read_again(run, source))
        return;
    btexp_input *again = NULL;
    btexp_input_open_with(run->comm, source, BTEXP_INPUT_RESULT, btexp_input_rows(other),
                          cli_read_flags(run), &again);
    bool fits = same_shape(again, other);
    btexp_input_close(fits ? run->inputs[index] : again);
    if (fits)
        run->inputs[index] = again;
}

static btexp_status open_both(cli_run *run) {
    btexp_status status[2];
    char cause[2][1024];
    for (int i = 0; i < 2; i++) {
        status[i] = cli_open_input(run, i, BTEXP_INPUT_RESULT, 0);
        snprintf(cause[i], sizeof cause[i], "%s", cli_message());
    }
    for (int i = 0; i < 2; i++)
        try_shape_of_other(run, i);
    for (int i = 0; i < 2; i++)
        if (!run->inputs[i])
            return CLI_FAIL(status[i], "%s", cause[i]);
    return BTEXP_OK;
}

static btexp_status run_compare(cli_run *run) {
    const char *const *sources = run->arguments->operands;
    CLI_TRY(open_both(run));
    for (int i = 0; i < 2; i++)
        CLI_TRY(cli_read_input(run, i, 0));
    double errors[CLI_COUNT(measures)];
    btexp_status status = btexp_series_compare(run->operands[0], run->operands[1], errors);
    if (status != BTEXP_OK)
        return CLI_FAIL(status, "%s and %s: %s", cli_source_name(sources[0]),
                        cli_source_name(sources[1]), cli_message());
    for (int i = 0; i < CLI_COUNT(measures); i++)
        CLI_TRY(btexp_report_set_real(run->report, measures[i].name, errors[i]));

    if (run->rank != 0)
        return BTEXP_OK;
    cli_progress_clear(&run->progress);
    if (run->arguments->json) {
        cli_json_begin(run->report, NULL);
        cli_json_end();
    } else {
        cli_print_notes(run->report);
        for (int i = 0; i < CLI_COUNT(measures); i++)
            printf("%s %s\n", measures[i].label, cli_exact(errors[i]).text);
    }
    return BTEXP_OK;
}

const cli_command cli_compare = {
    .id = CLI_COMPARE,
    .name = "compare",
    .operands = {"RESULT", "REFERENCE"},
    .purpose = "four measures of the error of a result against a reference",
    .description = "With E = RESULT - REFERENCE, prints a line each:\n"
                   "  cw-abs  the largest |E|\n"
                   "  cw-rel  the largest |E| / |REFERENCE| over nonzero entries\n"
                   "  nw-abs  the largest row sum of |[E_0 ... E_{n-1}]|\n"
                   "  nw-rel  nw-abs over the same norm of REFERENCE\n"
                   "From each file it takes /A, else /X, else /U, else the only array.\n",
    .examples = "  btexp compare A.h5 exact.h5\n"
                "  btexp compare queue.h5:Psi other.h5:Psi --json\n",
    .json_alone = true,
    .run = run_compare,
};
