#include "io/text/literal.h"

#include "io/text/code.h"
#include "io/text/position.h"
#include <ctype.h>
#include <string.h>

static const char name_characters[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.";

static btexp_status read_statement(bt_code *in, bt_catalog *catalog) {
    char name[BT_NAME_SIZE] = "";
    size_t length = strspn(in->at, name_characters);
    const char *after = in->at + length + strspn(in->at + length, " \t");
    if (length > 0 && *after == '=') {
        bt_printable(name, sizeof name, in->at, length);
        in->at = after + 1;
        bt_code_skip_space(in, true);
    } else if (!bt_code_opens_array(*in) && *in->at != '{') {
        return bt_code_refuse_word(in);
    }
    BT_TRY(bt_catalog_add(catalog, name, &in->array));
    BT_TRY(bt_code_read_array(in));
    bt_code_skip_space(in, false);
    return !*in->at || bt_code_take(in, ";") || bt_code_take(in, "\n") ? BTEXP_OK
                                                                       : bt_code_refuse_word(in);
}

/* "import numpy as np", "clear all", or a title. */
static bool is_idle_line(const char *line) {
    return isalpha((unsigned char)*line) && strchr("\n", line[strcspn(line, "=[{(\n")]);
}

btexp_status bt_list_literals(const char *text, bt_catalog *catalog) {
    bt_code in = {.text = text, .at = text};
    for (bt_code_skip_space(&in, true); *in.at; bt_code_skip_space(&in, true)) {
        if (bt_code_take(&in, ">>>") || bt_code_take(&in, ">>") || bt_code_take(&in, ";"))
            continue;
        if (is_idle_line(in.at))
            in.at = bt_next_line(in.at);
        else
            BT_TRY(read_statement(&in, catalog));
    }
    return BTEXP_OK;
}

/* A bracket that starts a line or follows = or (, unlike the one in the title "Rates [1/s]". */
bool bt_is_literal(const char *text) {
    if (strstr(text, "[,1]")) /* a table as R prints it */
        return false;
    for (const char *line = text; *line; line = bt_next_line(line)) {
        const char *bracket = line + strcspn(line, "[{#%\n"), *before = bracket;
        if (*bracket != '[' && *bracket != '{')
            continue;
        while (before > line && isblank((unsigned char)before[-1]))
            before--;
        if (before > line) {
            if (strchr("=(>", before[-1]) || memmem(line, before - line, "cat(3,", 6))
                return true;
            continue;
        }
        const char *content = bracket + strspn(bracket, "[{ \t\n");
        if (strchr("0123456789+-.#%", *content) || bt_code_opens_array((bt_code){.at = content}))
            return true;
        line = content;
    }
    return false;
}
