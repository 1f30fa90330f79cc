/* A model that is a generator and vectors with a value for each phase: a fluid model, an MMPP or a
 * phase-type law. Its parts come from the columns of one table, or from named arrays. */
#ifndef BT_IO_MODEL_FIELDS_H
#define BT_IO_MODEL_FIELDS_H

#include "io/model/group.h"
#include "io/names.h"

/* The catalog must have room for BT_MOST_ADDED more arrays, so that none moves. */
enum { BT_MOST_ADDED = 8 };

typedef struct {
    bt_subject subject;
    bool by_position;
    int64_t phases;
    /* NULL where absent. The vectors are loaded, and all are in one order of the phases. */
    bt_array *of[BT_NAME_MEANINGS];
} bt_fields;

/* A bt_member_test. */
bool bt_is_generator(const char *name, const bt_array *array, int subject);

/* Each takes fields that have a subject. The group must hold a generator. */
btexp_status bt_fields_from_arrays(const bt_group *group, bt_fields *fields);
btexp_status bt_fields_from_table(bt_catalog *catalog, bt_array *table, bt_fields *fields);

/* Loads an array and refuses NaN and Inf. */
btexp_status bt_load_finite(bt_catalog *catalog, bt_array *matrix);

/* Makes a vector or a diagonal matrix a loaded vector in the order of `names`, which may be NULL.
 */
btexp_status bt_load_per_phase(bt_catalog *catalog, bt_array *array, int64_t phases,
                               bt_heading *names);

/* Adds the subject's names for vectors to the message that is set. */
btexp_status bt_refuse_with_names(bt_subject subject);

#endif
