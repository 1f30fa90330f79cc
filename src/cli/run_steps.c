/* The steps that commands share: reading, writing, and the figures that the program adds. */
#include "run.h"

#include "process/launch.h"
#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* Rough guesses, which only decide whether a stage is worth announcing. */
static const double binary_numbers_a_second = 5e7, printed_numbers_a_second = 2e6;

unsigned cli_read_flags(const cli_run *run) {
    return run->arguments->by_position ? BTEXP_READ_BY_POSITION : 0;
}

/* A second input's text goes behind the first one's. */
static btexp_status add_text(cli_run *run, const char *name, const char *gap, const char *text) {
    const char *before = btexp_report_text(run->report, name);
    char joined[1024];
    snprintf(joined, sizeof joined, "%s%s%s", before ? before : "", before ? gap : "", text);
    return *text ? btexp_report_set_text(run->report, name, joined) : BTEXP_OK;
}

btexp_status cli_report_reading(cli_run *run, const char *reading, const char *notes) {
    CLI_TRY(add_text(run, "reading", "; and ", reading));
    return add_text(run, "notes", "\n", notes);
}

btexp_status cli_open_input(cli_run *run, int index, btexp_input_role role, int block_rows) {
    double started = MPI_Wtime();
    CLI_TRY(btexp_input_open_with(run->comm, run->arguments->operands[index], role, block_rows,
                                  cli_read_flags(run), &run->inputs[index]));
    run->seconds_read += MPI_Wtime() - started;
    return BTEXP_OK;
}

btexp_status cli_read_input(cli_run *run, int index, int64_t blocks) {
    double started = MPI_Wtime();
    const btexp_input *input = run->inputs[index];
    double numbers = fmin((double)btexp_input_blocks(input), blocks ? (double)blocks : INFINITY) *
                     btexp_input_rows(input) * btexp_input_columns(input);
    cli_progress_announce(&run->progress, "reading",
                          numbers / run->ranks / binary_numbers_a_second);
    CLI_TRY(cli_report_reading(run, btexp_input_reading(input), btexp_input_notes(input)));
    CLI_TRY(btexp_input_read(run->inputs[index], blocks, &run->operands[index]));
    btexp_input_close(run->inputs[index]);
    run->inputs[index] = NULL;
    run->seconds_read += MPI_Wtime() - started;
    return BTEXP_OK;
}

btexp_status cli_load_input(cli_run *run, int index, btexp_input_role role, int64_t blocks) {
    CLI_TRY(cli_open_input(run, index, role, 0));
    return cli_read_input(run, index, blocks);
}

btexp_status cli_create_result(cli_run *run, int index, const btexp_series *model) {
    int64_t blocks = btexp_series_blocks(model);
    int rows = btexp_series_rows(model), columns = btexp_series_columns(model);
    CLI_TRY(btexp_output_check_size(run->output, blocks, rows, columns));
    return btexp_series_create(run->comm, blocks, rows, columns, &run->results[index]);
}

bool cli_output_holds_one_array(const cli_run *run) {
    const char *path = run->arguments->output, *extension = path ? strrchr(path, '.') : NULL;
    return !extension ||
           (strcasecmp(extension, ".h5") != 0 && strcasecmp(extension, ".hdf5") != 0 &&
            strcasecmp(extension, ".mat") != 0);
}

btexp_status cli_agree(const cli_run *run, btexp_status status) {
    int agreed = (int)status;
    MPI_Allreduce(MPI_IN_PLACE, &agreed, 1, MPI_INT, MPI_MAX, run->comm);
    if (agreed != BTEXP_OK && status == BTEXP_OK)
        cli_set_message("another rank failed: %s", btexp_status_name((btexp_status)agreed));
    return (btexp_status)agreed;
}

double cli_largest_over_ranks(const cli_run *run, double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, run->comm);
    return value;
}

static btexp_status report_peak_memory(const cli_run *run) {
    return btexp_report_set_integer(run->report, "peak_memory_bytes",
                                    (int64_t)cli_largest_over_ranks(run, cli_peak_memory_bytes()));
}

btexp_status cli_take_report(cli_run *run) {
    CLI_TRY(btexp_report_merge(run->report, btexp_solver_report(run->solver)));
    if (run->arguments->operand_count > 0)
        CLI_TRY(btexp_report_set_real(run->report, "seconds_read",
                                      cli_largest_over_ranks(run, run->seconds_read)));
    return report_peak_memory(run);
}

static double likely_seconds_to_write(const cli_run *run) {
    double m = fmax(1, btexp_report_real(run->report, "block_size"));
    double numbers = (double)btexp_report_integer(run->report, "blocks") * m * m;
    return cli_output_holds_one_array(run) ? numbers / printed_numbers_a_second
                                           : numbers / run->ranks / binary_numbers_a_second;
}

btexp_status cli_write_result(cli_run *run) {
    CLI_TRY(cli_take_report(run));
    if (run->arguments->output)
        cli_progress_announce(&run->progress, "writing", likely_seconds_to_write(run));
    else
        cli_progress_clear(&run->progress);
    double started = MPI_Wtime();
    btexp_status status = btexp_output_commit(run->output, run->report);
    if (status != BTEXP_OK)
        return run->arguments->output ? status
                                      : CLI_FAIL(status, "standard output: %s", cli_message());
    CLI_TRY(btexp_report_set_real(run->report, "seconds_write",
                                  cli_largest_over_ranks(run, MPI_Wtime() - started)));
    return report_peak_memory(run);
}

btexp_status cli_write_table(cli_run *run, btexp_text_writer write) {
    if (!run->table)
        return BTEXP_OK;
    double rows = run->counts ? (double)btexp_report_integer(run->report, "blocks") : 0;
    if (cli_table_is_printed(run->arguments))
        cli_progress_clear(&run->progress);
    else
        cli_progress_announce(&run->progress, "writing", 4 * rows / printed_numbers_a_second);
    return btexp_output_commit_text(run->table, write, run);
}

bool cli_prints_answer(const cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    return !arguments->output && !arguments->json && !cli_table_is_printed(arguments);
}

btexp_status cli_flush_output(const cli_run *run) {
    int cause = 0;
    if (run->rank == 0 && (fflush(stdout) != 0 || ferror(stdout)))
        cause = errno ? errno : EIO;
    MPI_Bcast(&cause, 1, MPI_INT, 0, run->comm);
    return cause ? CLI_FAIL(BTEXP_ERROR_OUTPUT, "cannot write to standard output: %s",
                            strerror(cause))
                 : BTEXP_OK;
}
