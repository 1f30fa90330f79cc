/* Runs many reads and writes in one process, for the Python tests. Each line of the file argv[1] is
 * "ROLE BLOCK_ROWS BLOCKS LAYOUT<tab>SOURCE<tab>OUTPUT", and gets one line of answer: the shape and
 * the bits of the series, or "refused", the status and the message. */
#include "core/report.h"
#include "support/harness.h"
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t role, block_rows, blocks, layout;
    const char *source, *path;
    btexp_input *input;
    btexp_series *series;
    btexp_output *output;
} job;

static btexp_status write_result(job *task) {
    static const double table[] = {1, 2, 3, 4, 5, 6};
    static double counted[2 * 3 * 4 * 5];
    for (size_t at = 0; at < sizeof counted / sizeof *counted; at++)
        counted[at] = (double)at;
    static btexp_report report;
    bt_report_clear(&report);
    BT_TRY(btexp_report_set_text(&report, "method", "caf\xC3\xA9"));
    BT_TRY(btexp_report_set_integer(&report, "blocks", 5000000000));
    BT_TRY(btexp_report_set_real(&report, "time", 0.1));
    bt_report_warn(&report, "first warning");
    bt_report_warn(&report, "second warning");
    BT_TRY(btexp_output_open(MPI_COMM_WORLD, task->path, &task->source, 1, &task->output));
    btexp_output *output = task->output;
    BT_TRY(btexp_output_add_series(output, "A", task->series, (btexp_layout)task->layout));
    BT_TRY(btexp_output_add_series(output, "passage", task->series, BTEXP_LAYOUT_ROWS_FIRST));
    BT_TRY(btexp_output_add_array(output, "time", 1, (int64_t[]){6}, table));
    BT_TRY(btexp_output_add_array(output, "table", 2, (int64_t[]){2, 3}, table));
    BT_TRY(btexp_output_add_array(output, "fourfold", 4, (int64_t[]){2, 3, 4, 5}, counted));
    BT_TRY(btexp_output_add_array(output, "nothing", 3, (int64_t[]){4, 0, 2}, NULL));
    return btexp_output_commit(output, &report);
}

/* An input may be read more than once, so the first block is read before the whole. */
static btexp_status perform(job *task) {
    BT_TRY(btexp_input_open(MPI_COMM_WORLD, task->source, (btexp_input_role)task->role,
                            (int)task->block_rows, &task->input));
    BT_TRY(btexp_input_read(task->input, 1, &task->series));
    btexp_series_destroy(task->series);
    BT_TRY(btexp_input_read(task->input, task->blocks, &task->series));
    return task->path ? write_result(task) : BTEXP_OK;
}

static void print_series(const btexp_series *series) {
    double *whole = gather_series(series);
    int64_t blocks = btexp_series_blocks(series);
    int rows = btexp_series_rows(series), columns = btexp_series_columns(series);
    printf("%" PRId64 " %d %d ", blocks, rows, columns);
    for (size_t at = 0; at < blocks * rows * columns * sizeof(double); at++)
        printf("%02x", ((unsigned char *)whole)[at]);
    printf("\n");
    free(whole);
}

static void answer(char *line) {
    job task = {0};
    int64_t *numbers[] = {&task.role, &task.block_rows, &task.blocks, &task.layout};
    for (int index = 0; index < 4; index++)
        *numbers[index] = strtoll(line, &line, 10);
    task.source = strtok(line, "\t\n");
    task.path = strtok(NULL, "\t\n");
    btexp_status status = perform(&task);
    if (status == BTEXP_OK)
        print_series(task.series);
    else
        printf("refused %d %s\n", (int)status, btexp_last_message());
    btexp_output_close(task.output);
    btexp_series_destroy(task.series);
    btexp_input_close(task.input);
}

int main(int argc, char **argv) {
    start_tests(&argc, &argv);
    bool has_locale = setlocale(LC_ALL, getenv("JOBS_LOCALE") ? getenv("JOBS_LOCALE") : "C");
    char mark = *localeconv()->decimal_point, line[8192];
    FILE *jobs = argc == 2 && has_locale ? fopen(argv[1], "r") : NULL;
    if (!jobs)
        return end_tests(1);
    while (fgets(line, sizeof line, jobs))
        answer(line);
    fclose(jobs);
    return end_tests(*localeconv()->decimal_point != mark);
}
