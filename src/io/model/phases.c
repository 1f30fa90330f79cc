#include "io/model/phases.h"

#include "io/names.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    bt_heading text;
    int64_t place;
} key;

static bool is_number(const char *text) {
    return *text && !text[strspn(text, "0123456789")];
}

/* "To on" is the phase "on", and R makes X1 or V1 of the name 1. */
static void loosen(char *text, const char *name) {
    static const char *const words[] = {"to", "from"}, *const stems[] = {"x", "v", "phase",
                                                                         "state"};
    size_t length = strcspn(name, " _.:");
    bt_squeeze(text, length < sizeof(bt_heading) ? length + 1 : 1, name);
    for (size_t at = 0; name[length] && at < sizeof words / sizeof *words; at++)
        if (strcmp(text, words[at]) == 0)
            name += length, length = 0;
    bt_squeeze(text, sizeof(bt_heading), name);
    for (size_t at = 0; at < sizeof stems / sizeof *stems; at++) {
        length = strlen(stems[at]);
        if (strncmp(text, stems[at], length) == 0 && is_number(text + length))
            memmove(text, text + length, strlen(text + length) + 1);
    }
}

static key key_of(const char *name, int64_t place, bool loosely) {
    key made = {.place = place};
    if (loosely)
        loosen(made.text, name);
    else
        memcpy(made.text, name, strlen(name));
    return made;
}

static int compare_keys(const void *left, const void *right) {
    return strcmp(((const key *)left)->text, ((const key *)right)->text);
}

/* False if a name is empty or comes twice. */
static bool sort_keys(bt_heading *names, int64_t count, bool loosely, key *keys) {
    for (int64_t at = 0; at < count; at++)
        keys[at] = key_of(names[at], at, loosely);
    qsort(keys, count, sizeof *keys, compare_keys);
    for (int64_t at = 1; at < count; at++)
        if (compare_keys(&keys[at - 1], &keys[at]) == 0)
            return false;
    return keys[0].text[0] != '\0';
}

static btexp_status new_keys(int64_t count, key **keys) {
    *keys = calloc(count, sizeof **keys);
    return *keys ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

btexp_status bt_find_phases(bt_heading *phases, int64_t count, bt_heading *names,
                            int64_t name_count, int64_t *places, int64_t *found) {
    key *keys;
    BT_TRY(new_keys(count, &keys));
    *found = 0;
    for (int64_t phase = 0; phase < count; phase++)
        places[phase] = -1;
    for (int loosely = 0; loosely < 2 && *found < count; loosely++) {
        if (!sort_keys(phases, count, loosely, keys))
            break;
        for (int64_t at = 0; at < name_count; at++) {
            key wanted = key_of(names[at], at, loosely);
            const key *match = bsearch(&wanted, keys, count, sizeof *keys, compare_keys);
            if (match && places[match->place] < 0)
                places[match->place] = at, ++*found;
        }
    }
    free(keys);
    return BTEXP_OK;
}

btexp_status bt_order_phases(bt_heading *phases, bt_heading *names, int64_t count,
                             int64_t *places) {
    int64_t found = 0;
    if (phases && names)
        BT_TRY(bt_find_phases(phases, count, names, count, places, &found));
    for (int64_t phase = 0; found < count && phase < count; phase++) {
        /* Numbers may count from 0 on one side and from 1 on the other. */
        if (found > 0 && places[phase] >= 0 && places[phase] != phase &&
            !is_number(key_of(phases[phase], 0, true).text))
            return BT_BAD_INPUT("'%s' is phase %" PRId64 " in one place and phase %" PRId64
                                " in another, and not all names match. Name the phases alike "
                                "everywhere, or ignore the names with %s",
                                phases[phase], phase + 1, places[phase] + 1,
                                bt_option("by-position"));
        places[phase] = phase;
    }
    return BTEXP_OK;
}

/* 0, 1, 2 or V1, V2, V3 or [1,], [2,], as pandas and R make them up. */
static bool only_count(bt_heading *names, int64_t count) {
    int64_t first = 0;
    for (int64_t at = 0; at < count; at++) {
        char *end;
        const char *digits = names[at] + strspn(names[at], "[,XV");
        int64_t number = strtoll(digits, &end, 10);
        first = at ? first : number;
        if (end == digits || end[strspn(end, ",]")] || first < 0 || first > 1 ||
            number != first + at)
            return false;
    }
    return true;
}

bt_heading *bt_leading_names(const bt_array *matrix, int64_t count) {
    bool use_headings = !matrix->labels || (matrix->headings && only_count(matrix->labels, count) &&
                                            !strpbrk(matrix->headings[0], "0123456789"));
    return use_headings ? matrix->headings : matrix->labels;
}

static btexp_status new_places(int64_t count, int64_t **places) {
    *places = calloc(count, sizeof **places);
    return *places ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

/* A side without names follows the other side. */
static btexp_status align_block(bt_array *array, bt_entry corner, bt_heading *phases, int64_t m,
                                int64_t *places, double *copy) {
    int64_t *rows = places, *columns = places + m;
    bt_heading *labels = array->labels ? array->labels + corner.row : NULL;
    bt_heading *headings = array->headings ? array->headings + corner.column : NULL;
    if (bt_leading_names(array, m) != array->labels)
        labels = array->headings;
    BT_TRY(bt_order_phases(phases, labels, m, rows));
    BT_TRY(bt_order_phases(phases, headings ? headings : labels, m, columns));
    for (int64_t at = 0; at < m * m; at++) {
        bt_entry from = {corner.block, corner.row + rows[at / m], corner.column + columns[at % m],
                         0};
        copy[at] = array->values[bt_array_place(array, from)];
    }
    for (int64_t at = 0; at < m * m; at++) {
        bt_entry to = {corner.block, corner.row + at / m, corner.column + at % m, 0};
        array->values[bt_array_place(array, to)] = copy[at];
    }
    return BTEXP_OK;
}

btexp_status bt_align_blocks(bt_array *array, bt_heading *phases, int64_t count) {
    if (!phases || count < 2 || !array->values || (!array->labels && !array->headings))
        return BTEXP_OK;
    int64_t *places;
    double *copy = NULL;
    BT_TRY(new_places(2 * count, &places));
    btexp_status status = bt_new_zeros(count * count, &copy);
    /* Unlabelled rows under one header are in its order. */
    int64_t rows = array->labels || array->rows == count ? array->rows : 0;
    for (int64_t row = 0; row < rows * array->blocks; row += count)
        for (int64_t column = 0; column < array->columns && status == BTEXP_OK; column += count)
            status = align_block(array, (bt_entry){row / rows, row % rows, column, 0}, phases,
                                 count, places, copy);
    free(places), free(copy);
    return status;
}

btexp_status bt_align_vector(bt_array *vector, bt_heading *phases) {
    int64_t count = bt_array_size(vector), *places;
    double *ordered = NULL;
    BT_TRY(new_places(count, &places));
    btexp_status status = bt_order_phases(
        phases, vector->rows == count ? vector->labels : vector->headings, count, places);
    if (status == BTEXP_OK)
        status = bt_new_zeros(count, &ordered);
    for (int64_t phase = 0; status == BTEXP_OK && phase < count; phase++)
        ordered[phase] = vector->values[places[phase]];
    if (status == BTEXP_OK)
        memcpy(vector->values, ordered, count * sizeof *ordered);
    free(places), free(ordered);
    return status;
}

btexp_status bt_keep_phase_names(bt_catalog *catalog, const bt_array *matrix, int64_t count) {
    bt_heading *names = bt_leading_names(matrix, count);
    if (names && only_count(names, count) && matrix->headings)
        names = matrix->headings;
    if (!names || only_count(names, count) || catalog->phase_names)
        return BTEXP_OK;
    key *keys;
    BT_TRY(new_keys(count, &keys));
    bool distinct = sort_keys(names, count, false, keys);
    free(keys);
    if (!distinct)
        return BTEXP_OK;
    BT_TRY(bt_new_names(count, &catalog->phase_names));
    memcpy(catalog->phase_names, names, count * sizeof *names);
    return BTEXP_OK;
}

btexp_status bt_fill_diagonal(bt_catalog *catalog, bt_array *array, int64_t count) {
    for (int64_t phase = 0; array->has_blanks && phase < count; phase++) {
        double sum = 0;
        for (int64_t row = phase; row < array->rows; row += count)
            for (int64_t column = 0; column < array->columns; column++)
                sum += row == phase && column == phase ? 0 : bt_matrix_entry(array, row, column);
        double *diagonal = array->values + bt_array_place(array, (bt_entry){0, phase, phase, 0});
        if (isnan(sum) || !isnan(*diagonal))
            return BT_BAD_INPUT("phase %" PRId64 ": only the whole diagonal of a generator or of "
                                "D0 may be left blank; write 0 for a zero",
                                phase + 1);
        *diagonal = 0 - sum;
    }
    if (array->has_blanks)
        bt_catalog_note(catalog, "the blank diagonal is filled in so that each row sums to zero");
    array->has_blanks = false;
    return BTEXP_OK;
}
