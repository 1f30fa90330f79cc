/* Decodes a text and hands it to the reader of its kind. */
#include "core/plain_locale.h"
#include "io/readers.h"
#include "io/text/decode.h"
#include "io/text/literal.h"
#include "io/text/matrix_market.h"
#include "io/text/octave.h"
#include "io/text/table/table.h"
#include "io/text/titled_law.h"
#include <stdlib.h>

static btexp_status list_decoded(const char *text, bt_wanted wanted, bt_catalog *catalog) {
    if (bt_is_matrix_market(text))
        return bt_list_matrix_market(text, catalog);
    if (bt_is_octave_text(text))
        return bt_list_octave_text(text, catalog);
    if (bt_is_literal(text))
        return bt_list_literals(text, catalog);
    return wanted.is_law ? bt_list_titled_law(text, catalog) : bt_list_table(text, wanted, catalog);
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
