#include "run.h"

static void print_path(void *context, const char *path) {
    (void)context;
    puts(path);
}

static btexp_status run_files(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    btexp_status status = BTEXP_OK;
    for (int i = 0; run->rank == 0 && status == BTEXP_OK && i < arguments->operand_count; i++)
        status = btexp_input_visit_files(arguments->operands[i], print_path, NULL);
    return cli_agree(run, status);
}

const cli_command cli_files = {
    .id = CLI_FILES,
    .name = "files",
    .operands = {"INPUT"},
    .repeats_operand = true,
    .purpose = "the files that hold an input's data",
    .description =
        "Prints a path a line: each INPUT, and the files that it leads to through HDF5's\n"
        "external links, virtual datasets and raw data. A path may come more than once.\n",
    .examples = "  btexp files U.h5\n",
    .run = run_files,
};
