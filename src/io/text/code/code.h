/* Pasted code of MATLAB, Python, R and Mathematica, and JSON. Anything that would have to be
 * computed is refused. */
#ifndef BT_IO_TEXT_CODE_CODE_H
#define BT_IO_TEXT_CODE_CODE_H

#include "io/text/members.h"
#include "io/text/position.h"

typedef struct {
    const char *text, *at;
    bt_array *array; /* its values grow in the order of the text */
    int64_t count, capacity;
    bool in_call; /* or in an object: the end of a line means nothing there */
} bt_code;

/* tokens.c */

/* Over blanks and comments. True if it has passed the end of a line. */
bool bt_code_skip_space(bt_code *in, bool lines_too);

/* Passes `word` if it comes next; the second passes any space before it too. */
bool bt_code_take(bt_code *in, const char *word);
bool bt_code_take_next(bt_code *in, const char *word);

size_t bt_code_name_length(const char *at);

/* Passes a quoted string, if one comes next. */
bool bt_code_take_string(bt_code *in, bt_heading content);

/* Passes a name or a string, and `mark` behind it, if both come next. */
bool bt_code_take_key(bt_code *in, const char *mark, bt_heading key);

/* Passes "name(" or "module.name(". */
bool bt_code_take_call(bt_code *in, const char *name);

btexp_status bt_code_read_number(bt_code *in, double *value);

/* Adds a number to `in->array`. */
btexp_status bt_code_append(bt_code *in, double value);

static inline btexp_status bt_code_refuse(const bt_code *in, const char *complaint) {
    return BT_BAD_INPUT("line %d: %s", bt_line_number(in->text, in->at), complaint);
}

/* Fails with the line and the word that comes next. */
btexp_status bt_code_refuse_word(const bt_code *in);

/* brackets.c: "[a b; c d]", "{[...], [...]}", "np.array([[a, b], [c, d]])", "{{a, b}, {c, d}}" */

bool bt_code_opens_array(bt_code in);
btexp_status bt_code_read_array(bt_code *in, bt_array *array);

/* r_calls.c: c, matrix, rbind and the like. Release the value in any case. */

bool bt_code_opens_r_call(bt_code in);
btexp_status bt_code_read_r(bt_code *in, int depth, bt_array *value);

/* objects.c: JSON's objects, Python's dicts, R's lists and MATLAB's structs */

bool bt_code_opens_object(bt_code in);

/* Lists the value of any kind that comes next, or its members. */
btexp_status bt_code_list_value(bt_code *in, const char *name, int depth, bt_catalog *catalog);

#endif
