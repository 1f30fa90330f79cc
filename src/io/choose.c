#include "io/choose.h"

#include "io/model/models.h"
#include "io/model/phases.h"
#include "io/process/size_table.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_scalar(const bt_array *array) {
    return !array->defect && bt_array_size(array) == 1;
}

/* Scalars and strings, which a saved workspace is full of, count only if there is nothing else. */
static bt_array *only_array(const bt_group *group, bool in_structs_too) {
    bt_catalog *catalog = group->catalog;
    bt_array *found = NULL;
    for (bt_array *array = catalog->arrays; array < catalog->arrays + catalog->count; array++) {
        const char *name = group->name[0] ? bt_member_name(group, array) : array->name;
        if (!name || array->defect == bt_is_not_numeric || is_scalar(array) ||
            (!in_structs_too && strchr(name, '.')))
            continue;
        if (found)
            return NULL;
        found = array;
    }
    return catalog->count == 1 ? catalog->arrays : found;
}

static bool is_letter(const char *name, const bt_array *array, int letter) {
    bool is_array = !is_scalar(array) && array->defect != bt_is_not_numeric;
    return name[0] == letter && !name[1] && (is_array || letter <= 'Z');
}

static bool is_later_block(const char *name, const bt_array *array, int family) {
    bt_block_name block = bt_block_named(name);
    return block.family == family && block.number > 0 && array->defect != bt_is_not_numeric;
}

/* Scalars such as u0 and a1 are seldom blocks beside a matrix. */
static bool has_blocks(const bt_group *group, int family) {
    const bt_array *first = NULL, *later = bt_find_member(group, is_later_block, family);
    for (int64_t index = 0; later && !first && index < group->catalog->count; index++) {
        const bt_array *array = &group->catalog->arrays[index];
        const char *name = bt_member_name(group, array);
        first = name && array != later && bt_is_first_block(name, array, family) ? array : NULL;
    }
    return first && (!is_scalar(first) || strchr(first->name, 'D') || !only_array(group, false));
}

static bool is_rate(const char *name, const bt_array *array, int subject) {
    return bt_meaning_in((bt_subject)subject, name) == BT_NAME_RATE &&
           array->defect != bt_is_not_numeric;
}

static bool is_start(const char *name, const bt_array *array, int phases) {
    return bt_meaning_in(BT_IN_PROCESS, name) == BT_NAME_START && !array->defect &&
           bt_array_size(array) == phases;
}

static bool has_rates(const bt_group *group, bt_subject subject) {
    return bt_find_member(group, bt_is_generator, (int)subject) &&
           bt_find_member(group, is_rate, (int)subject);
}

bool bt_is_mmpp_table(const bt_array *table) {
    int64_t m = table->rows;
    if (!table->values || table->dimension_count != 2 || m < 2 || table->columns <= m)
        return false;
    bool has_rates = false, has_negative = table->has_blanks;
    for (int64_t column = 0; table->headings && column < table->columns; column++) {
        if (bt_meaning_of(table->headings[column]) == BT_NAME_SIZES)
            return false;
        if (bt_meaning_in(BT_IN_PROCESS, table->headings[column]) == BT_NAME_RATE)
            has_rates = column >= m || table->columns % m;
        for (int64_t row = 0; row < m; row++)
            has_negative = has_negative || bt_matrix_entry(table, row, column) < 0;
    }
    if (has_rates || table->columns > m + 1)
        return has_rates && has_negative;
    const double rounding = 0.005; /* of typed digits, as counts allows it */
    for (int64_t row = 0; row < m; row++) {
        double sum = 0;
        for (int64_t column = 0; column < m; column++)
            sum += bt_matrix_entry(table, row, column);
        if (fabs(sum) > -rounding * bt_matrix_entry(table, row, row))
            return false;
    }
    return true;
}

static btexp_status keep_start(bt_catalog *catalog, const bt_array *start) {
    if (!start)
        return BTEXP_OK;
    BT_TRY(bt_new_zeros(bt_array_size(start), &catalog->start));
    memcpy(catalog->start, start->values, bt_array_size(start) * sizeof(double));
    bt_append(catalog->reading, sizeof catalog->reading, "; start from %.50s", start->name);
    return BTEXP_OK;
}

static btexp_status take_mmpp(const bt_group *group, bt_array *table, bt_wanted wanted,
                              bt_array **blocks) {
    bt_fields fields = {.subject = BT_IN_PROCESS, .by_position = wanted.by_position};
    BT_TRY(table ? bt_fields_from_table(group->catalog, table, &fields)
                 : bt_fields_from_arrays(group, &fields));
    BT_TRY(bt_make_mmpp(group->catalog, &fields, blocks));
    return keep_start(group->catalog, fields.of[BT_NAME_START]);
}

static btexp_status take_blocks(const bt_group *group, int family, bt_wanted wanted,
                                bt_array **blocks) {
    BT_TRY(bt_join_blocks(group, family, blocks));
    int64_t phases = (*blocks)->rows;
    bt_array *start =
        wanted.may_list_sizes && phases > 1 ? bt_find_member(group, is_start, (int)phases) : NULL;
    if (start)
        BT_TRY(bt_load_per_phase(group->catalog, start, phases, group->catalog->phase_names));
    return keep_start(group->catalog, start);
}

static btexp_status take_array(const bt_group *group, bt_array *array, bt_wanted wanted,
                               bt_array **taken) {
    *taken = array;
    array->is_used = true;
    bool is_small = !array->defect && array->columns == array->rows + 1 &&
                    array->columns <= BTEXP_MAX_BLOCK_SIZE && array->dimension_count == 2;
    if (wanted.may_list_sizes && !array->defect && (is_small || array->headings))
        BT_TRY(bt_array_load(group->catalog, array));
    if (wanted.may_list_sizes && bt_is_mmpp_table(array))
        return take_mmpp(group, array, wanted, taken);
    bt_packing packing;
    if (array->defect || (wanted.may_list_sizes && array->values && bt_lists_sizes(array)) ||
        bt_array_shape(wanted, array, &packing) != BTEXP_OK || packing.rows != packing.columns ||
        wanted.role == BTEXP_INPUT_VECTOR)
        return BTEXP_OK;
    if (wanted.by_position) {
        free(array->headings), free(array->labels);
        array->headings = array->labels = NULL;
    }
    return bt_arrange_table(group->catalog, array);
}

static const char *letters_for(btexp_input_role role) {
    return role == BTEXP_INPUT_SERIES ? "UAua" : (role == BTEXP_INPUT_RESULT ? "AXUaxu" : "XxUAua");
}

/* Leaves `array` NULL if no name in the group says what to take. */
static btexp_status take_by_name(const bt_group *group, bt_wanted wanted, bt_array **array) {
    bool has_batches = has_blocks(group, BT_FAMILY_D);
    if (wanted.may_list_sizes && !has_batches && has_rates(group, BT_IN_PROCESS))
        return take_mmpp(group, NULL, wanted, array);
    for (const char *letter = letters_for(wanted.role); *letter; letter++) {
        bool yields = has_batches && (wanted.may_list_sizes || (*letter > 'Z' && *letter != 'x'));
        bt_array *named = yields ? NULL : bt_find_member(group, is_letter, *letter);
        if (named)
            return take_array(group, named, wanted, array);
    }
    for (int family = 1; family <= BT_FAMILIES; family++)
        if (has_blocks(group, family))
            return take_blocks(group, family, wanted, array);
    return wanted.may_list_sizes ? bt_join_size_vectors(group, array) : BTEXP_OK;
}

static bool marks_series(const char *name, const bt_array *array, int role) {
    return (name[0] && strchr(letters_for((btexp_input_role)role), name[0]) &&
            is_letter(name, array, name[0]) && !is_scalar(array)) ||
           (bt_batch_of(name) == 0 && array->defect != bt_is_not_numeric);
}

static bool marks_process(const char *name, const bt_array *array, int role) {
    return marks_series(name, array, role) || bt_is_generator(name, array, BT_IN_PROCESS) ||
           (bt_meaning_of(name) == BT_NAME_SIZES && !array->defect && !is_scalar(array) &&
            !strchr(name, '.'));
}

static btexp_status choose_series(bt_group *group, bt_wanted wanted, bt_array **array) {
    BT_TRY(take_by_name(group, wanted, array));
    if (!*array && !group->name[0] && (wanted.may_list_sizes || !only_array(group, false))) {
        BT_TRY(bt_enter_only_group(group, wanted.may_list_sizes ? marks_process : marks_series,
                                   (int)wanted.role));
        BT_TRY(take_by_name(group, wanted, array));
    }
    if (*array)
        return BTEXP_OK;
    bt_array *only = only_array(group, false) ? only_array(group, false) : only_array(group, true);
    bool is_bare_generator = only && wanted.may_list_sizes && only->blocks == 1 &&
                             only->rows == only->columns &&
                             only == bt_find_member(group, bt_is_generator, BT_IN_PROCESS);
    if (only && !is_bare_generator)
        return take_array(group, only, wanted, array);
    const char *letters = letters_for(wanted.role);
    bt_set_message(
        "no array is named %c or %c, nor are there D0 and D1%s, so pick one with FILE:NAME",
        letters[0], letters[1 + (letters[1] == 'x')],
        wanted.may_list_sizes ? " or Q and lambda" : "");
    return bt_refuse_with_list(group->catalog);
}

static btexp_status choose_fluid(bt_group *group, bt_array *table, bt_wanted wanted,
                                 bt_array **model) {
    bt_fields fields = {.subject = BT_IN_FLUID, .by_position = wanted.by_position};
    if (!table)
        BT_TRY(bt_enter_only_group(group, bt_is_generator, BT_IN_FLUID));
    if (!table && has_rates(group, BT_IN_FLUID)) {
        BT_TRY(bt_fields_from_arrays(group, &fields));
        return bt_make_fluid(group->catalog, &fields, model);
    }
    if (!table) {
        table = only_array(group, false) ? only_array(group, false) : only_array(group, true);
        bool is_bare_generator = table && table->rows == table->columns &&
                                 table == bt_find_member(group, bt_is_generator, BT_IN_FLUID);
        table = is_bare_generator ? NULL : table;
    }
    if (table) {
        BT_TRY(bt_fields_from_table(group->catalog, table, &fields));
        return bt_make_fluid(group->catalog, &fields, model);
    }
    bt_set_message("a fluid model is Q with the rates c or R (or rate, drift), or one table picked "
                   "with FILE:NAME");
    return bt_refuse_with_list(group->catalog);
}

/* With room for the arrays that are made from the others, so that none moves. */
static btexp_status open_group(bt_catalog *catalog, const char *name, bt_group *group,
                               bt_array **named) {
    BT_TRY(bt_grow(&catalog->arrays, sizeof(bt_array), catalog->count + BT_MOST_ADDED,
                   &catalog->capacity));
    name += strspn(name, "/");
    *named = *name ? bt_catalog_find(catalog, name) : NULL;
    bool is_group = bt_named_group(catalog, name, group);
    if (is_group && *named && (*named)->defect == bt_is_not_numeric)
        *named = NULL;
    if (!*name || *named || is_group)
        return BTEXP_OK;
    bt_set_message("no array is named %s", name);
    return bt_refuse_with_list(catalog);
}

/* What is often stored with a result, and is not worth a note. */
static void pass_over_companions(bt_catalog *catalog) {
    static const char *const names[] = {"U", "block_error"};
    for (size_t at = 0; at < sizeof names / sizeof *names; at++) {
        bt_array *companion = bt_catalog_find(catalog, names[at]);
        if (companion)
            companion->is_used = true;
    }
}

btexp_status bt_choose_array(bt_catalog *catalog, const char *name, bt_wanted wanted,
                             bt_array **array) {
    bt_group group;
    bt_array *named;
    *array = NULL;
    BT_TRY(open_group(catalog, name, &group, &named));
    if (wanted.role == BTEXP_INPUT_FLUID)
        BT_TRY(choose_fluid(&group, named, wanted, array));
    else
        BT_TRY(named ? take_array(&group, named, wanted, array)
                     : choose_series(&group, wanted, array));
    if (wanted.role == BTEXP_INPUT_RESULT)
        pass_over_companions(catalog);
    if (!named)
        bt_note_unused(&group);
    return BTEXP_OK;
}

btexp_status bt_choose_law(bt_catalog *catalog, const char *name, bt_array **alpha,
                           bt_array **subgenerator) {
    bt_group group;
    bt_array *named;
    bt_fields fields = {.subject = BT_IN_LAW};
    BT_TRY(open_group(catalog, name, &group, &named));
    BT_TRY(bt_enter_only_group(&group, bt_is_generator, BT_IN_LAW));
    bt_array *table = named ? named : only_array(&group, false);
    if (bt_find_member(&group, bt_is_generator, BT_IN_LAW))
        BT_TRY(bt_fields_from_arrays(&group, &fields));
    else if (table && table->headings && table->columns > table->rows)
        BT_TRY(bt_fields_from_table(catalog, table, &fields));
    *alpha = fields.of[BT_NAME_START], *subgenerator = fields.of[BT_NAME_GENERATOR];
    bt_note_unused(&group);
    if (*alpha)
        return BTEXP_OK;
    bt_set_message("a phase-type law is alpha with S, and no array is named %s",
                   *subgenerator ? "alpha" : "S");
    return bt_refuse_with_list(catalog);
}
