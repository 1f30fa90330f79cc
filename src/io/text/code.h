/* One array in pasted code: "[a b; c d]", "{[...], [...]}", "np.array([[a, b], [c, d]])", JSON.
 * Anything that would have to be computed is refused. */
#ifndef BT_IO_TEXT_CODE_H
#define BT_IO_TEXT_CODE_H

#include "io/catalog.h"

typedef struct {
    const char *text, *at;
    bt_array *array; /* its values grow in the order of the text */
    int64_t count, capacity;
    bool in_call;
} bt_code;

/* Over blanks and comments. True if it has passed the end of a line. */
bool bt_code_skip_space(bt_code *in, bool lines_too);

/* Passes `word` if it comes next. */
bool bt_code_take(bt_code *in, const char *word);

bool bt_code_opens_array(bt_code in);

/* Fills `in->array`. */
btexp_status bt_code_read_array(bt_code *in);

/* Fails with the line and the word that comes next. */
btexp_status bt_code_refuse_word(const bt_code *in);

#endif
