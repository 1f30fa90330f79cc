/* What the heading of a column, or the name of an array, says that it holds. */
#ifndef BT_IO_NAMES_H
#define BT_IO_NAMES_H

#include <stdbool.h>
#include <stdint.h>

/* Of the words in one name, the last in this list decides: "loss rate" is a rate. */
typedef enum {
    BT_NAME_UNKNOWN,
    BT_NAME_INDEX,  /* also an empty name */
    BT_NAME_LETTER, /* k or x: a size, or an index */
    BT_NAME_LABEL,  /* of an event: never a size */
    BT_NAME_SIZES,
    BT_NAME_FREQUENCY, /* a rate or a probability */
    BT_NAME_RATE,
    BT_NAME_PROBABILITY,
    BT_NAME_DERIVED, /* from any of these, such as a cumulative sum or a percentage */
    BT_NAME_MEANINGS
} bt_meaning;

bt_meaning bt_meaning_of(const char *name);

static inline bool bt_names_sizes(bt_meaning meaning) {
    return meaning == BT_NAME_SIZES || meaning == BT_NAME_LETTER;
}

static inline bool bt_names_weights(bt_meaning meaning) {
    return meaning >= BT_NAME_FREQUENCY && meaning <= BT_NAME_PROBABILITY;
}

/* k for the name Dk, else -1. */
int64_t bt_batch_of(const char *name);

#endif
