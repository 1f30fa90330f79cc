#include "print/progress.h"

#include "print/messages.h"
#include "print/text.h"
#include "process/launch.h"
#include <math.h>
#include <mpi.h>

enum { BAR_WIDTH = 24 };
static const double unknown_fraction = -1;

void cli_progress_start(cli_progress *progress, double delay) {
    bool terminal = cli_stderr_is_terminal();
    if (delay < 0)
        delay = terminal ? 1 : 5;
    *progress = (cli_progress){.enabled = true,
                               .terminal = terminal,
                               .started = MPI_Wtime(),
                               .delay = delay,
                               .next = delay};
}

static void draw_bar(cli_progress *progress, const char *stage, double fraction, double elapsed) {
    int width = fprintf(stderr, "\r%s ", stage) - 1;
    if (fraction >= 0) {
        char bar[BAR_WIDTH + 1] = "";
        for (int i = 0; i < BAR_WIDTH; i++)
            bar[i] = i < (int)(fraction * BAR_WIDTH) ? '#' : '.';
        width += fprintf(stderr, "[%s] %3d%% ", bar, (int)(100 * fraction));
    }
    width += fprintf(stderr, "%s", cli_duration(elapsed).text);
    fprintf(stderr, "%*s", progress->shown_width > width ? progress->shown_width - width : 0, "");
    fflush(stderr);
    progress->shown_width = width;
}

static void log_line(const char *stage, double fraction, double elapsed) {
    fprintf(stderr, "btexp: after %s: %s", cli_duration(elapsed).text, stage);
    if (fraction >= 0)
        fprintf(stderr, ", %d%%", (int)(100 * fraction));
    fputc('\n', stderr);
}

static void show(cli_progress *progress, const char *stage, double fraction, double elapsed) {
    if (progress->terminal)
        draw_bar(progress, stage, fraction, elapsed);
    else
        log_line(stage, fraction, elapsed);
}

void cli_progress_update(void *user, const char *stage, double fraction) {
    cli_progress *progress = user;
    double elapsed = MPI_Wtime() - progress->started;
    if (!progress->enabled || elapsed < progress->next)
        return;
    show(progress, stage, fmin(fmax(fraction, 0), 1), elapsed);
    /* A log's lines thin out as the run goes on, down to one in ten minutes. */
    progress->next = elapsed + (progress->terminal ? 0.1 : fmin(fmax(elapsed / 3, 5), 600));
}

void cli_progress_announce(cli_progress *progress, const char *stage, double likely_seconds) {
    double elapsed = MPI_Wtime() - progress->started;
    if (progress->enabled && elapsed + likely_seconds >= progress->delay)
        show(progress, stage, unknown_fraction, elapsed);
}

void cli_progress_notice(void *progress, const char *message) {
    cli_progress_clear(progress);
    cli_say("note", message);
}

void cli_progress_clear(cli_progress *progress) {
    if (progress->shown_width == 0)
        return;
    fprintf(stderr, "\r%*s\r", progress->shown_width, "");
    fflush(stderr);
    progress->shown_width = 0;
}
