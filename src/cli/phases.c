#include "phases.h"

#include "print/messages.h"
#include <stdlib.h>
#include <string.h>

btexp_status cli_phases_copy(cli_phases *phases, int count, cli_phase_namer *name_of,
                             const void *source) {
    *phases = (cli_phases){.count = count};
    int first_named = 0;
    while (first_named < count && !name_of(source, first_named))
        first_named++;
    if (first_named >= count)
        return BTEXP_OK;
    phases->names = calloc(count, sizeof(char *));
    bool copied = phases->names != NULL;
    for (int phase = 0; copied && phase < count; phase++) {
        const char *name = name_of(source, phase);
        phases->names[phase] =
            cli_copy_as_utf8(name && *name ? name : cli_numbered_phase(phase).text);
        copied = phases->names[phase] != NULL;
    }
    return copied ? BTEXP_OK : CLI_FAIL(BTEXP_ERROR_MEMORY, "no memory for the phases' names");
}

void cli_phases_release(cli_phases *phases) {
    for (int phase = 0; phases->names && phase < phases->count; phase++)
        free(phases->names[phase]);
    free(phases->names);
}

cli_phrase cli_numbered_phase(int phase) {
    cli_phrase name;
    snprintf(name.text, sizeof name.text, "phase_%d", phase + 1);
    return name;
}

const char *cli_phase_name(const cli_phases *phases, int phase) {
    static cli_phrase numbered;
    if (phases->names)
        return phases->names[phase];
    numbered = cli_numbered_phase(phase);
    return numbered.text;
}

static bool is_taken(const cli_phases *phases, const char *name) {
    for (int phase = 0; phases->names && phase < phases->count; phase++)
        if (strcmp(phases->names[phase], name) == 0)
            return true;
    return false;
}

cli_phrase cli_mixture_name(const cli_phases *phases) {
    cli_phrase name = {"mixed"};
    for (int number = 2; is_taken(phases, name.text); number++)
        snprintf(name.text, sizeof name.text, "mixed_%d", number);
    return name;
}
