#include "commands/fluid_question.h"

#include "print/text.h"

btexp_status cli_begin_question(cli_run *run, cli_list times) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(btexp_question_create(&run->question));
    btexp_question *question = run->question;
    CLI_TRY(btexp_question_set_times(question, times.count, times.values));
    if (cli_was_given(arguments, "--start"))
        CLI_TRY(btexp_question_set_start(question, run->start.count, run->start.values));
    CLI_TRY(btexp_question_set_floor(question, arguments->floor.kind, arguments->floor.level));
    return btexp_question_set_ceiling(question, arguments->ceiling.kind, arguments->ceiling.level);
}

btexp_status cli_print_answer(cli_run *run, void (*print_table)(const cli_run *, FILE *)) {
    cli_progress_clear(&run->progress);
    if (run->rank == 0 && cli_prints_answer(run))
        print_table(run, stdout);
    return cli_flush_output(run);
}

void cli_print_question_size(const btexp_report *report, const char *noun, const char *count,
                             FILE *stream) {
    int64_t times = btexp_report_integer(report, count);
    int64_t nodes = btexp_report_integer(report, "nodes");
    fprintf(stream, "%s, ", cli_counted(btexp_report_integer(report, "phases"), "phase").text);
    if (times > 1)
        fprintf(stream, "%s up to", cli_counted(times, noun).text);
    else
        fputs(noun, stream);
    fprintf(stream, " %g", btexp_report_real(report, "horizon"));
    if (nodes > 0)
        fprintf(stream, ", %s", cli_counted(nodes, "node").text);
}
