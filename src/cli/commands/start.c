#include "commands/start.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NO_PHASE = -1, MOST_LISTED = 12 /* names in a message */ };

/* The first phase from `first` on that the file calls `name`. */
static int named(const cli_phases *phases, const char *name, int first,
                 int (*compare)(const char *, const char *)) {
    for (int phase = first; phases->names && phase < phases->count; phase++)
        if (compare(phases->names[phase], name) == 0)
            return phase;
    return NO_PHASE;
}

static int numbered(const cli_phases *phases, const char *name) {
    const char *underscore = strchr(name, '_');
    long number = underscore ? strtol(underscore + 1, NULL, 10) : 0;
    bool fits = number >= 1 && number <= phases->count &&
                strcasecmp(name, cli_numbered_phase((int)number - 1).text) == 0;
    return fits ? (int)number - 1 : NO_PHASE;
}

static btexp_status refuse_name(const cli_phases *phases, const char *name) {
    char known[MOST_LISTED * (sizeof(cli_phrase) + 4) + 16] = "", *end = known;
    for (int phase = 0; phases->names && phase < phases->count && phase < MOST_LISTED; phase++) {
        const char *own = phases->names[phase];
        end += sprintf(end, "'%s', ", cli_shortened(own, strlen(own)).text);
    }
    if (phases->names)
        sprintf(end, "%sor ", phases->count > MOST_LISTED ? "..., " : "");
    return CLI_FAIL(
        BTEXP_ERROR_ARGUMENT,
        "--start takes probabilities, one for each phase, a phase's name (%s%s%s%s) or stationary, "
        "not '%s'",
        known, cli_numbered_phase(0).text, phases->count > 1 ? " to " : "",
        phases->count > 1 ? cli_numbered_phase(phases->count - 1).text : "", name);
}

/* The file's own names come before phase_K, because they are what the tables show. */
static btexp_status find_phase(const cli_phases *phases, const char *name, int *phase) {
    int (*compare)(const char *, const char *) =
        named(phases, name, 0, strcmp) == NO_PHASE ? strcasecmp : strcmp;
    *phase = named(phases, name, 0, compare);
    int twin = named(phases, name, *phase + 1, compare);
    if (twin != NO_PHASE)
        return CLI_FAIL(BTEXP_ERROR_ARGUMENT, "--start '%s' fits two phases; give %s or %s", name,
                        cli_numbered_phase(*phase).text, cli_numbered_phase(twin).text);
    if (*phase == NO_PHASE)
        *phase = numbered(phases, name);
    return *phase == NO_PHASE ? refuse_name(phases, name) : BTEXP_OK;
}

static void note_other_reading(const cli_phases *phases, const cli_start *asked, int phase) {
    char note[256] = "";
    int namesake = named(phases, asked->text, 0, strcasecmp), place = numbered(phases, asked->text);
    if (phase == NO_PHASE && namesake != NO_PHASE && phases->count > 1)
        snprintf(note, sizeof note,
                 "--start %.40s is taken as a distribution; for the phase of that name, give %s",
                 asked->text, cli_numbered_phase(namesake).text);
    else if (place != NO_PHASE && place != phase)
        snprintf(note, sizeof note,
                 "--start %s is taken as the phase of that name, in row %d; for row %d, give its "
                 "name or probabilities",
                 asked->text, phase + 1, place + 1);
    if (*note)
        cli_say("note", note);
}

/* Numbers that cannot be the distribution may be a name, such as 2 or 0,1. A lone one must be. */
static bool asks_for_phase(const cli_start *asked, const cli_phases *phases) {
    int count = asked->probabilities.count;
    if (count == 0)
        return asked->is_name;
    if (named(phases, asked->text, 0, strcmp) != NO_PHASE)
        return count == 1 || count != phases->count;
    return count == 1 && phases->count > 1;
}

btexp_status cli_resolve_start(cli_run *run) {
    const cli_start *asked = &run->arguments->start;
    int phase = NO_PHASE;
    if (asks_for_phase(asked, &run->phases))
        CLI_TRY(find_phase(&run->phases, asked->text, &phase));
    if (asked->text && run->rank == 0) {
        cli_progress_clear(&run->progress);
        note_other_reading(&run->phases, asked, phase);
    }
    int count = phase == NO_PHASE ? asked->probabilities.count : run->phases.count;
    if (count == 0)
        return BTEXP_OK;
    double *values = calloc(count, sizeof(double));
    run->start = (cli_list){count, values};
    if (values && phase != NO_PHASE)
        values[phase] = 1;
    else if (values)
        memcpy(values, asked->probabilities.values, count * sizeof(double));
    return cli_agree(run, values ? BTEXP_OK
                                 : CLI_FAIL(BTEXP_ERROR_MEMORY, "no memory for the start vector"));
}
