#include "inversion/ladder.h"

#include "core/numbers.h"
#include "inversion/erlang.h"
#include "inversion/extrapolate.h"
#include <math.h>
#include <string.h>

enum { LEAST_STAGES = 4, LEAST_TOP = 256, WIDEST_PROBE = 6, KEPT = BT_EXTRAPOLATION_TERMS };

/* What is known of one entry. */
typedef struct {
    bt_estimate terms[KEPT], best;
    double low, high; /* bounds that assume no smoothness */
    double finest_detail;
    bool settled;
} entry_record;

typedef struct {
    const bt_question *question;
    int rungs;
    int64_t stages[KEPT];
    entry_record *records;
    int open_count, *open; /* the groups with an entry that is not settled */
    double time, *block;
    btexp_series *window;
} stage_ladder;

/* Chernoff's bound on the chance that an Erlang time of j stages, of which n make the horizon on
 * average, falls on the far side of the horizon. */
static double stray_chance(double j, double n) {
    return exp(j - n - j * log1p((j - n) / n));
}

/* F rises, so P[tau < T_j] is nearly a bound on F(horizon) if T_j is nearly always on one side. */
static void narrow_bracket(entry_record *record, bt_estimate probe, int64_t j, int64_t n) {
    double stray = stray_chance((double)j, (double)n);
    if (j > n)
        record->high = fmin(record->high, (probe.value + probe.error) / (1 - stray));
    else
        record->low = fmax(record->low, (probe.value - probe.error - stray) / (1 - stray));
}

static int64_t probe_stages(int64_t n, int deviations) {
    return n + deviations * (int64_t)ceil(sqrt((double)n));
}

/* One pass for the open groups from `first` on that the erlang covers. */
static btexp_status probe(stage_ladder *ladder, bt_erlang *erlang, int first, double log_radius) {
    int m = ladder->question->laplace->width;
    int64_t n = ladder->stages[KEPT - 1], blocks = probe_stages(n, WIDEST_PROBE);
    BT_TRY(bt_series_reserve(ladder->question->solver->comm, blocks, erlang->question.groups.count,
                             m, &ladder->window));
    BT_TRY(bt_erlang_pass(erlang, log_radius, blocks, ladder->window));
    for (int deviations = -WIDEST_PROBE; deviations <= WIDEST_PROBE; deviations++) {
        int64_t j = probe_stages(n, deviations);
        if (j < 1)
            continue;
        BT_TRY(btexp_series_fetch(ladder->window, j - 1, 1, ladder->block));
        for (int64_t e = 0; e < ladder->window->entries; e++) {
            entry_record *record = &ladder->records[ladder->open[first + e / m] * m + e % m];
            bt_estimate seen = {ladder->block[e], bt_error_at(erlang->errors[e], j - 1)};
            if (!isfinite(seen.value))
                continue;
            if (j != n)
                narrow_bracket(record, seen, j, n);
            else if (seen.error < record->terms[KEPT - 1].error)
                record->terms[KEPT - 1] = seen;
        }
    }
    return BTEXP_OK;
}

/* Entries usually share their best radius, and then one pass serves them all. */
static btexp_status probe_tilted(stage_ladder *ladder, bt_erlang *erlang, int index) {
    int m = ladder->question->laplace->width;
    int64_t n = ladder->stages[KEPT - 1];
    for (int entry = 0; entry < m; entry++) {
        const entry_record *record = &ladder->records[ladder->open[index] * m + entry];
        double error, log_radius = bt_best_log_radius(erlang, entry, n - 1,
                                                      probe_stages(n, WIDEST_PROBE), &error);
        if (!record->settled && 32 * error < record->terms[KEPT - 1].error)
            BT_TRY(probe(ladder, erlang, index, log_radius));
    }
    return BTEXP_OK;
}

static btexp_status climb(stage_ladder *ladder, int64_t stages) {
    memmove(ladder->stages, ladder->stages + 1, (KEPT - 1) * sizeof(int64_t));
    ladder->stages[KEPT - 1] = stages;
    ladder->rungs = (int)bt_min(ladder->rungs + 1, KEPT);
    for (int64_t e = 0; e < bt_entry_count(ladder->question); e++) {
        bt_estimate *terms = ladder->records[e].terms;
        memmove(terms, terms + 1, (KEPT - 1) * sizeof *terms);
        terms[KEPT - 1] = (bt_estimate){0, INFINITY};
    }
    bt_question open = *ladder->question;
    open.groups.count = ladder->open_count;
    open.groups.list = ladder->open;
    btexp_status status = BTEXP_OK;
    for (int index = 0; status == BTEXP_OK && index < (open.relative ? open.groups.count : 1);
         index++) {
        bt_question part = open.relative ? bt_one_group(open, index) : open;
        bt_erlang erlang;
        status = bt_erlang_start(&part, ladder->time, stages, &erlang);
        if (status == BTEXP_OK)
            status =
                open.relative ? probe_tilted(ladder, &erlang, index) : probe(ladder, &erlang, 0, 0);
        bt_erlang_release(&erlang);
    }
    return status;
}

static void judge(const stage_ladder *ladder, entry_record *record, double goal) {
    int skipped = KEPT - ladder->rungs;
    double rounding;
    bt_sequence sequence = {ladder->rungs, ladder->stages + skipped, record->terms + skipped,
                            record->finest_detail};
    bt_estimate next = bt_extrapolate(sequence, ladder->question->relative, &rounding);
    /* Once the changes are noise, more stages only make the figure worse. */
    bool noise = next.error >= record->best.error && next.error < 1e3 * rounding;
    if (!(next.error < fmax(next.value - record->low, record->high - next.value)))
        next.value = record->terms[KEPT - 1].value;
    next.value = fmin(fmax(next.value, record->low), record->high);
    next.error = fmin(next.error, fmax(next.value - record->low, record->high - next.value));
    bool trusted = ladder->stages[KEPT - 1] >= LEAST_TOP;
    if (ladder->stages[KEPT - 2] < LEAST_TOP || next.error < record->best.error ||
        fabs(next.value - record->best.value) > record->best.error + next.error)
        record->best = next;
    record->settled = trusted && (noise || bt_judged_error(ladder->question, record->best.value,
                                                           record->best.error) <= goal);
}

static void find_open_groups(stage_ladder *ladder) {
    int m = ladder->question->laplace->width;
    ladder->open_count = 0;
    for (int group = 0; group < ladder->question->groups.count; group++) {
        bool settled = true;
        for (int entry = 0; entry < m; entry++)
            settled &= ladder->records[group * m + entry].settled;
        if (settled)
            continue;
        ladder->open[ladder->open_count++] = group;
    }
}

static btexp_status run_ladder(stage_ladder *ladder, int64_t most_stages, double goal,
                               int64_t *reached) {
    const bt_question *question = ladder->question;
    int64_t entries = bt_entry_count(question);
    int m = question->laplace->width;
    double detail = 0;
    for (int64_t e = 0; e < entries; e++) {
        if (e % m == 0)
            detail =
                question->laplace->finest_detail(question->laplace, (int)(e / m), ladder->time);
        bool too_far = bt_earliest(question, e) > ladder->time * (1 + 1e-15);
        ladder->records[e] = (entry_record){
            .best = {0, too_far ? 0 : 1}, .high = 1, .finest_detail = detail, .settled = too_far};
    }
    int halvings = 0;
    while (most_stages >> (halvings + 1) >= LEAST_STAGES)
        halvings++;
    *reached = 0;
    find_open_groups(ladder);
    for (int rung = 0; rung <= halvings && ladder->open_count > 0; rung++) {
        *reached = most_stages >> (halvings - rung);
        bt_monitor_task(&question->solver->monitor, "extrapolating", rung, halvings + 1);
        BT_TRY(climb(ladder, *reached));
        for (int64_t e = 0; e < entries; e++)
            if (!ladder->records[e].settled)
                judge(ladder, &ladder->records[e], goal);
        find_open_groups(ladder);
    }
    return BTEXP_OK;
}

btexp_status bt_climb_ladder(const bt_question *question, double time, int64_t most_stages,
                             double goal, double *values, double *errors, int64_t *reached) {
    int64_t entries = bt_entry_count(question);
    bt_buffer storage = {0};
    size_t bytes = entries * sizeof(entry_record) + question->groups.count * sizeof(int);
    btexp_status status = bt_agree(question->solver->comm, bt_buffer_reserve(&storage, bytes));
    /* Until the end, the errors serve as work space. */
    stage_ladder ladder = {
        .question = question, .records = storage.data, .time = time, .block = errors};
    if (status == BTEXP_OK) {
        ladder.open = (int *)(ladder.records + entries);
        status = run_ladder(&ladder, most_stages, goal, reached);
    }
    for (int64_t e = 0; status == BTEXP_OK && e < entries; e++) {
        values[e] = ladder.records[e].best.value;
        errors[e] = ladder.records[e].best.error;
    }
    btexp_series_destroy(ladder.window);
    bt_buffer_release(&storage);
    return status;
}
