/* Decodes a text and hands it to the reader of its kind. */
#include "core/plain_locale.h"
#include "io/readers.h"
#include "io/text/cell.h"
#include "io/text/code/statements.h"
#include "io/text/decode.h"
#include "io/text/matrix_market.h"
#include "io/text/octave.h"
#include "io/text/position.h"
#include "io/text/printed/printed.h"
#include "io/text/rewrite/rewrite.h"
#include "io/text/table/table.h"
#include <stdlib.h>
#include <string.h>

/* R says so in words that would pass for a title or a comment. */
static btexp_status refuse_omissions(const char *text) {
    const char *at = strchr(text, '[') ? strstr(text, "[ reached ") : NULL;
    const char *tibble = strchr(text, 'A') ? strstr(text, "A tibble:") : NULL;
    if (!at && tibble && !(at = strstr(tibble, " more row")))
        at = strstr(tibble, " more variable");
    return at ? BT_BAD_INPUT("line %d says that numbers were left out in printing; print all of "
                             "them, or save them to a file",
                             bt_line_number(text, at))
              : BTEXP_OK;
}

/* "Name: rate, dtype: float64", under a series that pandas printed, becomes a comment. */
static void hide_type_of_series(char *text) {
    char *type = strchr(text, ':') ? strstr(text, "dtype: ") : NULL;
    char *line = type ? memrchr(text, '\n', type - text) : NULL;
    if (line && (line + 1 == type || strncmp(line, "\nName: ", 7) == 0))
        line[1] = '#', line[2] = ' ';
}

static btexp_status list_plain(char *text, bt_wanted wanted, bt_catalog *catalog) {
    int64_t before = catalog->count;
    BT_TRY(bt_list_printed(text, wanted, catalog));
    if (catalog->count > before)
        return BTEXP_OK;
    if (bt_is_code(text))
        return bt_list_code(text, catalog);
    hide_type_of_series(text);
    BT_TRY(bt_rewrite_thousands(text, catalog));
    btexp_status status = bt_list_table(text, wanted, catalog);
    if (status == BTEXP_ERROR_INPUT) /* of all that is wrong with such a table, this is the cause */
        BT_TRY(bt_refuse_any_omission(text));
    return status;
}

static btexp_status list_decoded(char *text, bt_wanted wanted, bt_catalog *catalog) {
    if (bt_is_matrix_market(text))
        return bt_list_matrix_market(text, catalog);
    if (bt_is_octave_text(text))
        return bt_list_octave_text(text, catalog);
    BT_TRY(refuse_omissions(text));
    char *plain = NULL;
    btexp_status status = bt_rewrite_latex(text, &plain);
    if (status == BTEXP_OK && !plain && !bt_is_code(text))
        status = bt_rewrite_wrapped(text, &plain);
    if (status == BTEXP_OK)
        status = list_plain(plain ? plain : text, wanted, catalog);
    free(plain);
    return status;
}

btexp_status bt_list_text(const char *bytes, size_t size, bt_wanted wanted, bt_catalog *catalog) {
    char *text = NULL;
    locale_t callers;
    btexp_status status = bt_enter_plain_locale(&callers);
    if (status == BTEXP_OK)
        status = bt_decode_text(bytes, size, &text);
    if (status == BTEXP_OK)
        status = list_decoded(text, wanted, catalog);
    free(text);
    bt_leave_plain_locale(callers);
    return status;
}
