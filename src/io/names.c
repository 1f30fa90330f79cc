#include "io/names.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    unsigned subjects;
    bt_meaning meaning;
    const char *noun, *names;
} row;

/* docs/formats.md prints these rows, and a test holds the two together. */
static const row table[] = {
    {BT_IN_FLUID | BT_IN_PROCESS, BT_NAME_GENERATOR, "generator",
     "Q, generator, generator matrix, Q matrix, generator Q"},
    {BT_IN_FLUID, BT_NAME_RATE, "rates",
     "c, r, rate, drift, slope, speed, net rate, fluid rate, flow rate, drift rate, net flow, "
     "rate c, drift c"},
    {BT_IN_FLUID, BT_NAME_CLOCK, "clock weights",
     "clock, w, weight, clock weight, clock rate, clock speed, time weight"},
    {BT_IN_FLUID, BT_NAME_VARIANCE, "variances",
     "variance, var, sigma2, sigma squared, sigma sq, variance rate, σ²"},
    {BT_IN_FLUID, BT_NAME_SIGMA, "standard deviations",
     "sigma, sd, std, stdev, std dev, standard deviation, volatility, σ"},
    {BT_IN_PROCESS, BT_NAME_RATE, "arrival rates",
     "lambda, rate, r, lam, arrival, arrival rate, intensity, intensities, λ"},
    {BT_IN_FLUID | BT_IN_PROCESS | BT_IN_LAW, BT_NAME_START, "start",
     "start, alpha, initial, init, p0, pi0, initial probability, initial probabilities, "
     "initial prob, init prob, initial distribution, initial dist, start probability, start prob, "
     "α"},
    {BT_IN_LAW, BT_NAME_GENERATOR, "subgenerator", "S, T, subgenerator"},
    {BT_IN_SIZES, BT_NAME_SIZES, "sizes",
     "size, loss, losses, amount, severity, severities, batch, batches, claim, cost, jump"},
    {BT_IN_SIZES, BT_NAME_LETTER, "sizes, or an index", "k, n, x"},
    {BT_IN_SIZES, BT_NAME_RATE, "rates of sizes", "rate, lambda, intensity, intensities"},
    {BT_IN_SIZES, BT_NAME_PROBABILITY, "probabilities of sizes",
     "probability, probabilities, prob, pr, p, pmf, pk, fx"},
    {BT_IN_SIZES, BT_NAME_FREQUENCY, "either of those", "frequency, frequencies, freq"},
    {BT_IN_SIZES, BT_NAME_INDEX, "an index of sizes", "index, idx, unnamed, block, h, i"},
    {BT_IN_SIZES, BT_NAME_LABEL, "labels of events", "id, eventid, no, nr, row"},
    {BT_IN_SIZES, BT_NAME_DERIVED, "derived figures, which are refused",
     "cumulative, cum, cdf, exceedance, survival, tail, percent, pct, log, sd, std"},
    {BT_IN_ANY_TABLE, BT_NAME_INDEX, "an index or labels",
     "index, idx, id, row, block, phase, state, name, label, from, from/to, no, nr, h, i, k, n, "
     "phase name, state name, Unnamed: 0"},
    {BT_IN_ANY_TABLE, BT_NAME_REMARK, "remarks",
     "note, remark, comment, description, about, info, readme"},
};
static const char *const block_families[BT_FAMILIES] = {"D, batch size, size", "U",
                                                        "block, batch, k, h", "A"};

static const row *const table_end = table + sizeof table / sizeof *table;

enum { KEY_SIZE = 32 };

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}

static bool is_in_word(char c) {
    return is_upper(c) || is_lower(c) || (c >= '0' && c <= '9') || (c & 0x80);
}

static void squeeze(char *key, size_t size, const char *name, size_t length) {
    const char *last = key + size - 1;
    for (const char *at = name; at < name + length && key < last; at++)
        if (is_in_word(*at))
            *key++ = (char)(is_upper(*at) ? *at - 'A' + 'a' : *at);
    *key = '\0';
}

void bt_squeeze(char *key, size_t size, const char *name) {
    squeeze(key, size, name, strlen(name));
}

static bool is_listed(const char *names, const char *key) {
    for (size_t length; *names; names += length + (names[length] == ',')) {
        char listed[KEY_SIZE];
        length = strcspn(names, ",");
        if ((names[*names == ' '] | ' ') != (*key | ' ')) /* most differ in the first letter */
            continue;
        squeeze(listed, sizeof listed, names, length);
        size_t letters = strlen(listed);
        if (strncmp(listed, key, letters) == 0 &&
            (!key[letters] || (letters > 2 && strcmp(key + letters, "s") == 0)))
            return true;
    }
    return false;
}

static bt_meaning look_up(bt_subject subject, const char *name, size_t length) {
    char key[KEY_SIZE];
    squeeze(key, sizeof key, name, length);
    for (const row *at = table; *key && at < table_end; at++)
        if (at->subjects & subject && is_listed(at->names, key))
            return at->meaning;
    return BT_NAME_UNKNOWN;
}

/* A percentage is no mere unit: its numbers are a hundred times too large. */
bt_meaning bt_meaning_in(bt_subject subject, const char *name) {
    return strchr(name, '%') ? BT_NAME_UNKNOWN : look_up(subject, name, strcspn(name, "(["));
}

/* Bit k is set if a word has meaning k. */
static unsigned meanings_of_words(bt_subject subject, const char *name, size_t shortest) {
    unsigned found = 0;
    for (const char *end; *name; name = end) {
        end = name + 1;
        if (!is_in_word(*name))
            continue;
        while (is_in_word(*end) && !(is_lower(end[-1]) && is_upper(*end)))
            end++;
        if ((size_t)(end - name) >= shortest)
            found |= 1U << look_up(subject, name, end - name);
    }
    return found;
}

static bt_meaning last_of(unsigned meanings) {
    int last = BT_NAME_UNKNOWN;
    while (meanings >>= 1)
        last++;
    return (bt_meaning)last;
}

bt_meaning bt_meaning_of_words(bt_subject subject, const char *name, size_t shortest) {
    return last_of(meanings_of_words(subject, name, shortest));
}

bt_meaning bt_meaning_of(const char *name) {
    if (strpbrk(name, "%<>"))
        return BT_NAME_DERIVED;
    unsigned found = *name ? meanings_of_words(BT_IN_SIZES, name, 1) : 1U << BT_NAME_INDEX;
    return found & 1U << BT_NAME_LABEL ? BT_NAME_LABEL : last_of(found); /* as in "claim id" */
}

static const row *row_for(bt_subject subject, bt_meaning meaning) {
    static const row none;
    for (const row *at = table; at < table_end; at++)
        if (at->subjects & subject && at->meaning == meaning)
            return at;
    return &none;
}

const char *bt_noun_for(bt_subject subject, bt_meaning meaning) {
    return row_for(subject, meaning)->noun;
}

const char *bt_names_for(bt_subject subject, bt_meaning meaning) {
    return row_for(subject, meaning)->names;
}

bt_block_name bt_block_named(const char *name) {
    enum { MOST_DIGITS = 9, MAY_COUNT_FROM_1 = 3 };
    name += strspn(name, "$`\"* ");
    size_t letters = strcspn(name, "0123456789"), length = strspn(name + letters, "0123456789");
    const char *rest = name + letters + length;
    rest += strspn(rest, ")]}$`\"*:= ");
    if (length == 0 || length > MOST_DIGITS || (*rest && *rest != '(') ||
        strcspn(name, "-./") < letters)
        return (bt_block_name){0};
    char key[KEY_SIZE];
    squeeze(key, sizeof key, name, letters);
    bool is_subscript =
        strcspn(name, "{([") < letters && !strstr(name, "_{"); /* D{1} is D0 in MATLAB */
    for (int family = 1; family <= BT_FAMILIES; family++)
        if (is_listed(block_families[family - 1], key))
            return (bt_block_name){is_subscript ? MAY_COUNT_FROM_1 : family,
                                   strtoll(name + letters, NULL, 10)};
    return (bt_block_name){0};
}

int64_t bt_batch_of(const char *name) {
    bt_block_name block = bt_block_named(name);
    return block.family == BT_FAMILY_D ? block.number : -1;
}
