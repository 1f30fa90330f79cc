/* What the heading of a column, a title, or the name of an array says that it holds. */
#ifndef BT_IO_NAMES_H
#define BT_IO_NAMES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One word may mean several things: `rate` is a slope, or the rate of arrivals. */
typedef enum {
    BT_IN_FLUID = 1,
    BT_IN_PROCESS = 2,
    BT_IN_LAW = 4,
    BT_IN_SIZES = 8,
    BT_IN_ANY_TABLE = 16
} bt_subject;

typedef enum {
    BT_NAME_UNKNOWN,
    /* In a table of sizes, the last of these in a name decides: "loss rate" is a rate. */
    BT_NAME_INDEX,  /* also an empty name */
    BT_NAME_LETTER, /* k or x: a size, or an index */
    BT_NAME_LABEL,  /* of an event: never a size */
    BT_NAME_SIZES,
    BT_NAME_FREQUENCY, /* a rate or a probability */
    BT_NAME_RATE,
    BT_NAME_PROBABILITY,
    BT_NAME_DERIVED, /* from any of these, such as a cumulative sum or a percentage */

    BT_NAME_CLOCK,
    BT_NAME_VARIANCE,
    BT_NAME_SIGMA,
    BT_NAME_START,
    BT_NAME_GENERATOR,
    BT_NAME_REMARK,
    BT_NAME_MEANINGS
} bt_meaning;

/* Of the whole name, whatever its case, its punctuation, a unit in brackets and a final s. */
bt_meaning bt_meaning_in(bt_subject subject, const char *name);

/* The last meaning that any word of `shortest` letters or more has. */
bt_meaning bt_meaning_of_words(bt_subject subject, const char *name, size_t shortest);

/* In a table of sizes. */
bt_meaning bt_meaning_of(const char *name);

/* "clock weights", and the names for it; NULL if the subject has no such thing. */
const char *bt_noun_for(bt_subject subject, bt_meaning meaning);
const char *bt_names_for(bt_subject subject, bt_meaning meaning);

static inline bool bt_names_sizes(bt_meaning meaning) {
    return meaning == BT_NAME_SIZES || meaning == BT_NAME_LETTER;
}

static inline bool bt_names_weights(bt_meaning meaning) {
    return meaning >= BT_NAME_FREQUENCY && meaning <= BT_NAME_PROBABILITY;
}

/* A name such as D3, U_3 or "Block 3". Families count from 1, which is that of D; 0 is none. */
typedef struct {
    int family;
    int64_t number;
} bt_block_name;

enum { BT_FAMILY_D = 1, BT_FAMILIES = 4 };

bt_block_name bt_block_named(const char *name);

/* k for the name Dk, else -1. */
int64_t bt_batch_of(const char *name);

/* The letters and digits of a name, in lower case and cut to fit. */
void bt_squeeze(char *key, size_t size, const char *name);

#endif
