#include "arguments/options.h"

#include "print/json.h"
#include "print/summary.h"
#include "print/text.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A quarter more than the prediction, and room for MPI's buffers. */
static int64_t mebibytes_to_request(double bytes) {
    return (int64_t)fmin(ceil(1.25 * bytes / 0x1p20) + 64, 0x1p62);
}

static void print_bytes_line(const btexp_report *report, const char *label, const char *name,
                             const char *remark) {
    cli_print_label(stdout, label);
    printf("%s %s\n", cli_bytes(btexp_report_real(report, name)).text, remark);
}

static void print_bounds(const btexp_report *report) {
    const char *prefix = "bound_";
    bool headed = false;
    for (int i = 0; i < btexp_report_count(report); i++) {
        const char *name = btexp_report_name(report, i);
        if (strncmp(name, prefix, strlen(prefix)) != 0)
            continue;
        if (!headed) {
            cli_print_label(stdout, "bounds");
            puts("the paper's, for epc and emb:");
        }
        headed = true;
        printf("  %-24s ", name + strlen(prefix));
        if (btexp_report_kind(report, name) == BTEXP_VALUE_INTEGER)
            printf("%" PRId64 "\n", btexp_report_integer(report, name));
        else if (btexp_report_kind(report, name) == BTEXP_VALUE_TEXT)
            puts(btexp_report_text(report, name));
        else
            printf("%.3g\n", btexp_report_real(report, name));
    }
}

/* The same words as a call of exp, which takes neither --ranks nor --hosts. */
static void print_exp_command(const cli_arguments *arguments) {
    printf("srun --mpi=pmix btexp exp%s", arguments->output ? "" : " -o A.h5");
    const cli_option *ranks = cli_find_option(&cli_plan, "--ranks");
    const cli_option *hosts = cli_find_option(&cli_plan, "--hosts");
    for (int at = 1; at < arguments->word_count; at++) {
        const char *word = arguments->words[at];
        const cli_option *option = cli_find_option(&cli_plan, word);
        if (option == ranks || option == hosts) {
            at += !strchr(word, '=');
            continue;
        }
        putchar(' ');
        cli_put_shell_word(stdout, word);
    }
    putchar('\n');
}

static void print_plan(const cli_run *run) {
    const btexp_report *report = run->report;
    cli_print_size_line(report, NULL, stdout);
    cli_print_method_line(report, stdout);
    if (cli_reports(report, "tolerance")) {
        cli_print_label(stdout, "tolerance");
        printf("%.2g (nw-rel)\n", btexp_report_real(report, "tolerance"));
    }
    cli_print_label(stdout, "groups");
    printf("%" PRId64 "\n", btexp_report_integer(report, "groups"));
    print_bytes_line(report, "memory", "memory_per_rank_bytes", "a rank");
    int64_t hosts = btexp_report_integer(report, "hosts");
    if (hosts > 1)
        print_bytes_line(report, "", "memory_per_host_bytes", "on the fullest host");
    print_bytes_line(report, "exchanged", "bytes_exchanged", "between all ranks");
    print_bytes_line(report, "output", "output_bytes", "as HDF5");
    print_bounds(report);
    putchar('\n');
    if (hosts > 1)
        printf("#SBATCH --nodes=%" PRId64 "\n#SBATCH --ntasks-per-node=%" PRId64 "\n", hosts,
               btexp_report_integer(report, "ranks_per_host"));
    printf("#SBATCH --ntasks=%" PRId64 "\n#SBATCH --cpus-per-task=1\n"
           "#SBATCH --mem-per-cpu=%" PRId64 "M\n",
           btexp_report_integer(report, "ranks"),
           btexp_report_integer(report, "slurm_mem_per_cpu_mib"));
    print_exp_command(run->arguments);
}

static void note_partial_reading(const cli_run *run) {
    int64_t blocks_read = btexp_report_integer(run->report, "blocks_read");
    int64_t stored = btexp_input_blocks(run->inputs[0]);
    if (blocks_read == stored || blocks_read == run->arguments->blocks)
        return;
    char note[256];
    snprintf(note, sizeof note,
             "only the first %" PRId64 " of the file's %" PRId64 " blocks were read, so the "
             "parameters, memory and bounds are estimates",
             blocks_read, stored);
    cli_say("note", note);
}

static btexp_status run_plan(cli_run *run) {
    int ranks = run->arguments->ranks ? run->arguments->ranks : run->ranks;
    CLI_TRY(btexp_solver_set_plan_hosts(run->solver, run->arguments->hosts));
    CLI_TRY(cli_open_input(run, 0, BTEXP_INPUT_SERIES, 0));
    CLI_TRY(btexp_plan_input(run->solver, run->inputs[0], run->arguments->blocks, ranks));
    CLI_TRY(btexp_report_merge(run->report, btexp_solver_report(run->solver)));
    CLI_TRY(cli_report_reading(run, btexp_input_reading(run->inputs[0]),
                               btexp_input_notes(run->inputs[0])));
    CLI_TRY(btexp_report_set_integer(
        run->report, "slurm_mem_per_cpu_mib",
        mebibytes_to_request(btexp_report_real(run->report, "memory_per_rank_bytes"))));

    if (run->rank != 0)
        return BTEXP_OK;
    cli_progress_clear(&run->progress);
    cli_print_warnings(run->report);
    note_partial_reading(run);
    if (run->arguments->json) {
        cli_json_begin(run->report, NULL);
        cli_json_end();
    } else {
        cli_print_notes(run->report);
        print_plan(run);
    }
    return BTEXP_OK;
}

const cli_command cli_plan = {
    .id = CLI_PLAN,
    .name = "plan",
    .operands = {"INPUT"},
    .purpose = "what exp would choose and need, with #SBATCH lines, without solving",
    .description =
        "Prints the parameters that exp would choose, the memory a rank, the bytes\n"
        "exchanged, the size of the output, the paper's bounds and the lines of a SLURM\n"
        "job. The size may be far beyond this machine: it reads at most 32 MiB of\n"
        "leading blocks, and pads nothing.\n",
    .examples = "  btexp plan U.h5 --ranks 64\n"
                "  btexp plan map.txt --time 1e9 --blocks 4e9 --ranks 4096 --json\n",
    .json_alone = true,
    .run = run_plan,
};
