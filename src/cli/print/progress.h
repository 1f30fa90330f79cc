/* Progress of a long run on standard error: a bar on a terminal, sparse lines in a log. */
#ifndef CLI_PRINT_PROGRESS_H
#define CLI_PRINT_PROGRESS_H

#include <stdbool.h>

/* One that is all zeros shows nothing. */
typedef struct {
    bool enabled, terminal;
    double started, delay, next; /* `next` is the earliest time, since the start, to show more */
    int shown_width;             /* of the bar now on the screen */
} cli_progress;

/* Progress shows once the run has lasted `delay` seconds; a negative delay takes the default. */
void cli_progress_start(cli_progress *progress, double delay);

/* A btexp_progress_callback for a cli_progress. */
void cli_progress_update(void *user, const char *stage, double fraction);

/* Names a stage that reports no fractions, if the run is long or the stage is likely to make it so.
 */
void cli_progress_announce(cli_progress *progress, const char *stage, double likely_seconds);

/* A btexp_notice_callback. */
void cli_progress_notice(void *progress, const char *message);

/* Takes the bar off the screen, so that something else can be printed. */
void cli_progress_clear(cli_progress *progress);

#endif
