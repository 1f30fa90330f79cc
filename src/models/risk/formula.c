#include "models/risk/formula.h"

#include "core/entry.h"
#include "core/plain_locale.h"
#include "models/risk/phase_type.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    int count;
    double *numbers; /* those after the family's name */
    int phases;
    double *alpha, *subgenerator; /* in one allocation */
} draft;

static btexp_status make_room(draft *law, double phases) {
    BT_TRY(bt_check_law_phases(phases));
    law->phases = (int)phases;
    law->alpha = calloc((size_t)law->phases * (law->phases + 1), sizeof(double));
    if (!law->alpha)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    law->subgenerator = law->alpha + law->phases;
    return BTEXP_OK;
}

/* Gives a phase the rate that is number `index`. */
static btexp_status set_rate(draft *law, int phase, int index) {
    double rate = law->numbers[index];
    if (rate <= 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "number %d is %.10g, but a rate must be positive",
                       index + 1, rate);
    law->subgenerator[phase * (law->phases + 1)] = -rate;
    return BTEXP_OK;
}

static btexp_status fill_stages(draft *law, double stages, int rate_index) {
    BT_TRY(make_room(law, stages));
    law->alpha[0] = 1;
    for (int i = 0; i < law->phases; i++)
        BT_TRY(set_rate(law, i, rate_index));
    for (int i = 0; i + 1 < law->phases; i++)
        law->subgenerator[i * law->phases + i + 1] = law->numbers[rate_index];
    return BTEXP_OK;
}

static btexp_status fill_exponential(draft *law) {
    return law->count == 1
               ? fill_stages(law, 1, 0)
               : BT_FAIL(BTEXP_ERROR_ARGUMENT, "exp:RATE takes one number, not %d", law->count);
}

static btexp_status fill_erlang(draft *law) {
    if (law->count != 2)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "erlang:K:RATE takes two numbers, not %d", law->count);
    double stages = law->numbers[0];
    if (stages != floor(stages))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the number of stages is %.15g, but must be whole",
                       stages);
    return fill_stages(law, stages, 1);
}

static btexp_status fill_hyperexponential(draft *law) {
    int branches = law->count / 2;
    if (law->count % 2)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "hyperexp takes pairs of a probability and a rate, not %d number%s",
                       law->count, law->count == 1 ? "" : "s");
    BT_TRY(make_room(law, branches));
    for (int i = 0; i < branches; i++) {
        law->alpha[i] = law->numbers[2 * i];
        BT_TRY(set_rate(law, i, 2 * i + 1));
    }
    return BTEXP_OK;
}

typedef struct {
    const char *prefix;
    btexp_status (*fill)(draft *law);
} family;

static const family *family_of(const char *text) {
    static const family families[] = {
        {"exp:", fill_exponential}, {"erlang:", fill_erlang}, {"hyperexp:", fill_hyperexponential}};
    for (size_t index = 0; text && index < sizeof families / sizeof *families; index++)
        if (strncasecmp(text, families[index].prefix, strlen(families[index].prefix)) == 0)
            return &families[index];
    return NULL;
}

bool bt_is_law_formula(const char *text) {
    return family_of(text) != NULL;
}

/* A decimal number or a fraction; else NaN. */
static double number_between(const char *start, const char *end) {
    char *rest;
    double number = strtod(start, &rest);
    if (rest == start || start + strspn(start, "0123456789.+-eE/ ") != end)
        return NAN;
    if (*rest == '/')
        number /= strtod(rest + 1, &rest);
    return rest + strspn(rest, " ") == end ? number : NAN;
}

static btexp_status read_numbers(const char *text, draft *law) {
    law->numbers = calloc(strlen(text), sizeof(double));
    if (!law->numbers)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    for (const char *colon = strchr(text, ':'), *end; *colon; colon = end) {
        end = strchrnul(colon + 1, ':');
        double number = law->numbers[law->count++] = number_between(colon + 1, end);
        if (!isfinite(number))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                           "number %d must be a finite number, such as 2.5 or 1/3", law->count);
    }
    return BTEXP_OK;
}

static btexp_status fill_draft(const char *formula, draft *law) {
    const family *kind = family_of(formula);
    if (!kind)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a law is " BT_LAW_FORMULAS);
    BT_TRY(read_numbers(formula, law));
    return kind->fill(law);
}

btexp_status btexp_phase_type_parse(const char *formula, btexp_phase_type **law) {
    BT_ENTER();
    *law = NULL;
    if (!formula)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the formula is NULL");
    draft drafted = {0};
    locale_t callers;
    btexp_status status = bt_enter_plain_locale(&callers);
    if (status == BTEXP_OK)
        status = fill_draft(formula, &drafted);
    bt_leave_plain_locale(callers);
    if (status == BTEXP_OK)
        status = btexp_phase_type_create(drafted.phases, drafted.alpha, drafted.subgenerator, law);
    free(drafted.numbers);
    free(drafted.alpha);
    if (status == BTEXP_OK)
        return BTEXP_OK;
    int shown = 0; /* a line's worth, up to anything that a terminal might act on */
    while (shown < 63 && formula[shown] >= ' ' && formula[shown] <= '~')
        shown++;
    return BT_FAIL(status == BTEXP_ERROR_INPUT ? BTEXP_ERROR_ARGUMENT : status, "%.*s%s: %s", shown,
                   formula, formula[shown] ? "..." : "", btexp_last_message());
}
