#include "print/summary.h"

#include "print/json.h"
#include "print/text.h"
#include <inttypes.h>
#include <string.h>

bool cli_reports(const btexp_report *report, const char *name) {
    return btexp_report_kind(report, name) != BTEXP_VALUE_ABSENT;
}

void cli_print_warnings(const btexp_report *report) {
    for (int i = 0; i < btexp_report_warning_count(report); i++)
        cli_say("warning", btexp_report_warning(report, i));
}

void cli_print_label(FILE *stream, const char *label) {
    fprintf(stream, "%-10s", label);
}

static void print_blocks(const btexp_report *report, FILE *stream) {
    int64_t rows = btexp_report_integer(report, "block_size");
    int64_t columns = btexp_report_integer(report, "block_columns");
    fprintf(stream, "%s of %" PRId64 " x %" PRId64,
            cli_counted(btexp_report_integer(report, "blocks"), "block").text, rows,
            columns ? columns : rows);
}

void cli_print_size_line(const btexp_report *report, const cli_summary *own, FILE *stream) {
    cli_print_label(stream, "size");
    (own && own->print_size ? own->print_size : print_blocks)(report, stream);
    fprintf(stream, ", on %s", cli_counted(btexp_report_integer(report, "ranks"), "rank").text);
    if (btexp_report_integer(report, "hosts") > 1)
        fprintf(stream, " of %s", cli_counted(btexp_report_integer(report, "hosts"), "host").text);
    if (btexp_report_integer(report, "ranks") > 1 && cli_reports(report, "groups"))
        fprintf(stream, " in %s",
                cli_counted(btexp_report_integer(report, "groups"), "group").text);
    if (cli_reports(report, "kernel"))
        fprintf(stream, ", %s kernel", btexp_report_text(report, "kernel"));
    fputc('\n', stream);
}

static void print_epsilon(const btexp_report *report, FILE *stream) {
    double real = btexp_report_real(report, "epsilon_real");
    double imag = btexp_report_real(report, "epsilon_imag");
    if (!cli_reports(report, "epsilon_imag") || imag == 0)
        fprintf(stream, ", epsilon %.3g", real);
    else if (real == 0)
        fprintf(stream, ", epsilon %.3gi", imag);
    else
        fprintf(stream, ", epsilon %.3g%+.3gi", real, imag);
}

void cli_print_method_line(const btexp_report *report, FILE *stream) {
    static const struct {
        const char *name, *label;
    } parameters[] = {
        {"seed", "seed"},
        {"points", "points"},
        {"length", "length"},
        {"log_radius", "log radius"},
        {"embedding", "embedding"},
        {"squarings", "squarings"},
        {"degree", "degree"},
        {"passes", "passes"},
        {"live_fraction", "live fraction"},
    };
    if (!cli_reports(report, "method"))
        return;
    cli_print_label(stream, "method");
    fputs(btexp_report_text(report, "method"), stream);
    if (cli_reports(report, "epsilon_real"))
        print_epsilon(report, stream);
    for (int i = 0; i < CLI_COUNT(parameters); i++) {
        const char *name = parameters[i].name, *label = parameters[i].label;
        if (btexp_report_kind(report, name) == BTEXP_VALUE_INTEGER)
            fprintf(stream, ", %s %" PRId64, label, btexp_report_integer(report, name));
        else if (btexp_report_kind(report, name) == BTEXP_VALUE_REAL)
            fprintf(stream, ", %s %.3g", label, btexp_report_real(report, name));
    }
    fputc('\n', stream);
}

static void print_error_line(const btexp_report *report, const char *measure) {
    if (!cli_reports(report, "error_estimate"))
        return;
    cli_print_label(stderr, "error");
    fprintf(stderr, "estimate %s (%s)",
            cli_rounded_up(btexp_report_real(report, "error_estimate")).text, measure);
    if (cli_reports(report, "tolerance"))
        fprintf(stderr, "; tolerance %.2g %s", btexp_report_real(report, "tolerance"),
                btexp_report_integer(report, "tolerance_met") ? "met" : "NOT met");
    fputc('\n', stderr);
}

static void print_small_entries_line(const cli_run *run) {
    const btexp_report *report = run->report;
    if (btexp_report_real(report, "noise_floor") > 0) {
        bool tails_help =
            run->arguments->command->id & (CLI_EXP | CLI_FLUID | CLI_LEVEL | CLI_COUNTS) &&
            run->arguments->method == BTEXP_METHOD_AUTO;
        cli_print_label(stderr, "noise");
        fprintf(stderr, "entries below %s are noise%s\n",
                cli_rounded_up(btexp_report_real(report, "noise_floor")).text,
                tails_help ? "; for those, use --tails" : "");
    } else if (cli_reports(report, "loose_blocks")) {
        int64_t loose = btexp_report_integer(report, "loose_blocks");
        cli_print_label(stderr, "tails");
        fprintf(stderr, "%s%s\n", loose ? cli_counted(loose, "loose block").text : "no loose block",
                cli_output_holds_one_array(run) ? "" : "; /block_error bounds each block's error");
    }
}

static void print_time_line(const btexp_report *report) {
    cli_print_label(stderr, "time");
    fprintf(stderr, "%s to compute", cli_duration(btexp_report_real(report, "seconds_solve")).text);
    if (cli_reports(report, "seconds_read"))
        fprintf(stderr, ", %s to read",
                cli_duration(btexp_report_real(report, "seconds_read")).text);
    if (cli_reports(report, "seconds_write"))
        fprintf(stderr, ", %s to write",
                cli_duration(btexp_report_real(report, "seconds_write")).text);
    fprintf(stderr, "; memory %s%s\n",
            cli_bytes(btexp_report_real(report, "peak_memory_bytes")).text,
            btexp_report_integer(report, "ranks") > 1 ? " a rank" : "");
}

static void print_file_line(const char *label, const char *path) {
    if (!path)
        return;
    cli_print_label(stderr, label);
    cli_put_plain(stderr, path);
    fputc('\n', stderr);
}

static void print_text_lines(const btexp_report *report, const char *name, const char *label) {
    const char *text = btexp_report_text(report, name);
    for (; text && *text; text += strspn(text, "\n")) {
        char line[1024];
        int length = (int)strcspn(text, "\n");
        snprintf(line, sizeof line, "%.*s", length, text);
        cli_print_label(stderr, label);
        cli_put_plain(stderr, line);
        fputc('\n', stderr);
        text += length;
    }
}

void cli_print_notes(const btexp_report *report) {
    print_text_lines(report, "notes", "note");
}

static void print_summary(const cli_run *run, const cli_summary *own) {
    print_text_lines(run->report, "reading", "input");
    cli_print_notes(run->report);
    if (own->print_lines)
        own->print_lines(run, own->answer);
    cli_print_size_line(run->report, own, stderr);
    cli_print_method_line(run->report, stderr);
    print_error_line(run->report, own->error_measure ? own->error_measure : "nw-rel");
    print_small_entries_line(run);
    if (own->print_caveats)
        own->print_caveats(run, own->answer);
    print_time_line(run->report);
    print_file_line("result", run->arguments->output);
    if (!cli_table_is_printed(run->arguments))
        print_file_line("table", run->arguments->table);
}

void cli_summarise(cli_run *run, const cli_summary *own) {
    static const cli_summary plain;
    if (run->rank != 0)
        return;
    own = own ? own : &plain;
    cli_progress_clear(&run->progress);
    cli_print_warnings(run->report);
    if (run->arguments->json) {
        cli_json_begin(run->report, run->arguments->output);
        if (own->add_json)
            own->add_json(run, own->answer);
        cli_json_end();
    } else if (!run->arguments->quiet) {
        print_summary(run, own);
    }
}

btexp_status cli_finish(cli_run *run) {
    CLI_TRY(cli_write_result(run));
    cli_summarise(run, NULL);
    return BTEXP_OK;
}
