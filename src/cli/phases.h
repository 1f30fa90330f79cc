/* What the phases of a run's model are called. Phases count from 0. */
#ifndef CLI_PHASES_H
#define CLI_PHASES_H

#include "print/text.h"
#include <btexp/status.h>

typedef struct {
    int count;
    char **names; /* in UTF-8, one for each phase; NULL if the file names none */
} cli_phases;

/* Gives the file's name for a phase, or NULL. */
typedef const char *cli_phase_namer(const void *source, int phase);

/* Not collective. */
btexp_status cli_phases_copy(cli_phases *phases, int count, cli_phase_namer *name_of,
                             const void *source);
void cli_phases_release(cli_phases *phases);

/* phase_1 for the first, whatever the file calls it. */
cli_phrase cli_numbered_phase(int phase);

/* The file's name, or else the numbered one, which lasts until the next call. */
const char *cli_phase_name(const cli_phases *phases, int phase);

/* What the answers from a start distribution are called: mixed, unless a phase has that name. */
cli_phrase cli_mixture_name(const cli_phases *phases);

#endif
