#include "print/fluid_tables.h"

#include "print/phase_table.h"
#include "print/text.h"
#include <math.h>

/* A line of its own, if there is a barrier. */
static void print_barriers(const cli_arguments *arguments, FILE *stream) {
    const cli_barrier barriers[] = {arguments->floor, arguments->ceiling};
    static const char *const names[] = {"floor", "ceiling"};
    int printed = 0;
    for (int i = 0; i < CLI_COUNT(barriers); i++)
        if (barriers[i].kind != BTEXP_NO_BARRIER)
            fprintf(stream, "%s %s %s at %s", printed++ ? " and" : "# with",
                    barriers[i].kind == BTEXP_ABSORBING ? "an absorbing" : "a reflecting", names[i],
                    cli_exact(barriers[i].level).text);
    if (printed)
        fputc('\n', stream);
}

static bool absorbs(const cli_arguments *arguments) {
    return arguments->floor.kind == BTEXP_ABSORBING || arguments->ceiling.kind == BTEXP_ABSORBING;
}

static void print_passage_title(const cli_arguments *arguments, FILE *stream) {
    cli_list horizons = arguments->horizons;
    bool ever = horizons.count == 1 && isinf(*horizons.values);
    fprintf(stream, "# P[the level %sreaches %s", ever ? "ever " : "",
            cli_exact(arguments->target).text);
    if (horizons.count > 1)
        fputs(" by the horizon", stream);
    else if (!ever)
        fprintf(stream, " by time %s", cli_exact(*horizons.values).text);
    fprintf(stream, "%s], by starting level and phase\n",
            absorbs(arguments) ? ", before it is absorbed" : "");
    print_barriers(arguments, stream);
}

void cli_print_passage_table(const cli_run *run, FILE *stream) {
    const cli_phase_table table = {
        .times = "horizon", .places = "level", .values = "probability", .mixed = "mixed"};
    print_passage_title(run->arguments, stream);
    cli_print_table_heading(run, &table, stream);
    cli_print_table_rows(run, &table, stream);
}

static void print_level_title(const cli_arguments *arguments, FILE *stream) {
    cli_list times = arguments->times;
    fputs("# P[level > threshold", stream);
    if (times.count == 1 && isinf(*times.values))
        fputs(" in the long run", stream);
    else if (times.count == 1)
        fprintf(stream, " at time %s", cli_exact(*times.values).text);
    fprintf(stream, "%s], from level %s, by starting phase\n",
            absorbs(arguments) ? ", and not absorbed" : "", cli_exact(arguments->origin).text);
    print_barriers(arguments, stream);
    if (arguments->stages)
        fprintf(stream, "# a finite time is the mean of an Erlang time of %s\n",
                cli_counted(arguments->stages, "stage").text);
}

static void print_beside_law(const cli_run *run, const char *values, const char *mixed,
                             FILE *stream) {
    const cli_phase_table table = {
        .times = "time", .values = values, .mixed = mixed, .as_comment = true};
    cli_print_table_rows(run, &table, stream);
}

static void print_parts_by_phase(const cli_run *run, FILE *stream) {
    cli_phase_table table = {
        .times = "time", .places = "threshold", .values = "above_by_phase", .as_comment = true};
    for (; table.last_phase < btexp_fluid_phases(run->model); table.last_phase++) {
        fputs("# the part that ends in ", stream);
        cli_put_plain(stream, cli_phase_name(&run->phases, table.last_phase));
        fputc('\n', stream);
        cli_print_table_rows(run, &table, stream);
    }
}

void cli_print_level_table(const cli_run *run, FILE *stream) {
    const cli_arguments *arguments = run->arguments;
    const cli_phase_table table = {
        .times = "time", .places = "threshold", .values = "above", .mixed = "mixed"};
    print_level_title(arguments, stream);
    cli_print_table_heading(run, &table, stream);
    cli_print_table_rows(run, &table, stream);
    if (arguments->floor.kind != BTEXP_NO_BARRIER)
        print_beside_law(run, "at_floor", "mixed_at_floor", stream);
    if (arguments->ceiling.kind != BTEXP_NO_BARRIER)
        print_beside_law(run, "at_ceiling", "mixed_at_ceiling", stream);
    print_beside_law(run, "mean", "mixed_mean", stream);
    if (arguments->by_phase)
        print_parts_by_phase(run, stream);
}
