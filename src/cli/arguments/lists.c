#include "arguments/lists.h"

#include "arguments/numbers.h"
#include "arguments/range.h"
#include "print/text.h"
#include <btexp/question.h>
#include <btexp/series.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int most; /* the library's limit */
    bool takes_negative, takes_infinity;
} list_kind;

static const list_kind times = {BTEXP_MAX_TIMES, .takes_infinity = true};
static const list_kind levels = {BTEXP_MAX_BLOCK_SIZE, .takes_negative = true};
static const list_kind probabilities = {.most = BTEXP_MAX_BLOCK_SIZE};

static char fault[256];

/* The functions that read an item return NULL, or the end of a sentence on what is wrong. */

static const char *after_blanks(const char *text) {
    return text ? text + strspn(text, " ") : NULL;
}

static bool ends_item(const char *rest) {
    rest = after_blanks(rest);
    return rest && (!*rest || *rest == ',');
}

static const char *make_room(cli_list *list, const list_kind *kind, double more) {
    static char too_long[96];
    if (list->count + more > kind->most) {
        snprintf(too_long, sizeof too_long, "brings the list to %.15g values; the limit is %d",
                 list->count + more, kind->most);
        return too_long;
    }
    double *grown = realloc(list->values, (list->count + (size_t)more) * sizeof(double));
    if (!grown)
        return "does not fit in memory";
    list->values = grown;
    return NULL;
}

static const char *append_number(const char *item, const list_kind *kind, cli_list *list) {
    double number = INFINITY;
    bool infinite = ends_item(cli_scan_infinity(item));
    if (!infinite && !ends_item(cli_scan_real(item, &number)))
        return ends_item(item) ? "is empty" : "is no number";
    if (infinite && !kind->takes_infinity)
        return "is not finite";
    if (number < 0 && !kind->takes_negative)
        return "is negative";
    const char *cause = make_room(list, kind, 1);
    if (!cause)
        list->values[list->count++] = number;
    return cause;
}

static bool scan_range(const char *item, cli_range *range) {
    double *parts[] = {&range->first, &range->step};
    range->denominator = 1;
    for (int i = 0; i < 2; i++) {
        double denominator;
        item = after_blanks(cli_scan_fraction(item, parts[i], &denominator));
        if (!item || *item != ':')
            return false;
        item = after_blanks(item + 1);
        range->denominator *= fabs(denominator);
    }
    return ends_item(cli_scan_real(item, &range->last));
}

static const char *append_range(const char *item, const list_kind *kind, cli_list *list) {
    cli_range range;
    if (!scan_range(item, &range))
        return "is no range of three finite numbers, FIRST:STEP:LAST";
    const char *cause = cli_range_fault(&range);
    if (cause)
        return cause;
    if (fmin(range.first, range.last) < 0 && !kind->takes_negative)
        return "reaches below 0";
    double count = cli_range_count(&range);
    cause = make_room(list, kind, count);
    if (cause)
        return cause;
    cli_range_fill(&range, list->values + list->count);
    list->count += (int)count;
    return NULL;
}

static bool append_list(const char *text, const list_kind *kind, cli_list *list) {
    for (int place = 1;; place++) {
        text = after_blanks(text);
        size_t length = strcspn(text, ",");
        const char *cause = memchr(text, ':', length) ? append_range(text, kind, list)
                                                      : append_number(text, kind, list);
        if (cause) {
            snprintf(fault, sizeof fault, "item %d, '%s', %s", place,
                     cli_shortened(text, length).text, cause);
            return false;
        }
        if (!text[length])
            return true;
        text += length + 1;
    }
}

const char *cli_list_fault(void) {
    return *fault ? fault : NULL;
}

const char *cli_read_times(const char *text, void *value) {
    cli_list *list = value;
    list->count = 0;
    return append_list(text, &times, list) ? NULL : "times such as 2.5,10,inf or 0:0.5:10";
}

const char *cli_read_levels(const char *text, void *value) {
    return append_list(text, &levels, value) ? NULL : "numbers such as 1,2.5,-3 or 0:0.5:10";
}

/* Names such as 2G, -x and "busy, high" are no lists, but a list with a slip in it stays one. */
static bool starts_as_list(const char *text) {
    double number;
    const char *rest = after_blanks(cli_scan_real(after_blanks(text), &number));
    if (!rest)
        return ends_item(text);
    return *rest == ',' || *rest == ':' || (!*rest && number >= 0);
}

const char *cli_read_start(const char *text, void *value) {
    cli_start *start = value;
    bool is_list = starts_as_list(text);
    start->probabilities.count = 0;
    start->text = text;
    start->is_name = !is_list && strcmp(text, "stationary") != 0;
    if (!is_list)
        return NULL;
    return append_list(text, &probabilities, &start->probabilities)
               ? NULL
               : "a probability for each phase, such as 0.2,0.8, a phase's name, or stationary";
}
