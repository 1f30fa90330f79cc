#include "io/text/code/statements.h"

#include "io/text/code/code.h"
#include "io/text/position.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* "In[1]:=" and "Out[1]=" of Mathematica, "In [1]:" and "Out[1]:" of IPython, ">>" and ">". */
static bool take_prompt(bt_code *in) {
    if (!bt_code_take(in, "In[") && !bt_code_take(in, "In [") && !bt_code_take(in, "Out["))
        return bt_code_take(in, ">");
    in->at += strspn(in->at, "0123456789]:=");
    return true;
}

/* The k of "(:,:,k)" or "{k}", or 0. */
static int64_t take_page(bt_code *in) {
    bt_code ahead = *in;
    bool in_cell = bt_code_take(&ahead, "{");
    for (const char *mark = in_cell ? "" : "(:,:,"; *mark; mark++)
        if (!bt_code_take_next(&ahead, (char[]){*mark, '\0'}))
            return 0;
    char *end;
    int64_t page = strtoll(ahead.at, &end, 10);
    if (page < 1 || *end != (in_cell ? '}' : ')'))
        return 0;
    in->at = end + 1;
    return page;
}

static btexp_status add_page(const bt_code *in, bt_array *page, int64_t number, bt_array *series) {
    BT_TRY(bt_array_check(page));
    if (page->blocks > 1 ||
        (number > 1 && (!series->has_entries || series->blocks != number - 1 ||
                        series->rows != page->rows || series->columns != page->columns)))
        return bt_code_refuse(in, "blocks must be matrices of one size, and come in order from 1");
    bt_array_set_sizes(series, BT_ORDER_MATLAB, 3, (int64_t[]){page->rows, page->columns, number});
    series->has_entries = true;
    return bt_array_put(NULL, page, number - 1, (bt_destination){series, NULL, &series->entries});
}

static btexp_status read_page(bt_code *in, const char *name, int64_t number, bt_catalog *catalog) {
    bt_array page = {.blocks = 1, .rows = 1, .columns = 1};
    bt_array *series = number > 1 ? bt_catalog_find(catalog, name) : NULL;
    if (!series)
        BT_TRY(bt_catalog_add(catalog, name, &series));
    btexp_status status = bt_code_read_array(in, &page);
    if (status == BTEXP_OK)
        status = add_page(in, &page, number, series);
    bt_array_release(&page);
    return status;
}

static bool opens_value(bt_code in) {
    return *in.at == '{' || bt_code_opens_array(in) || bt_code_opens_object(in);
}

static btexp_status read_statement(bt_code *in, bt_catalog *catalog) {
    char name[BT_NAME_SIZE] = "";
    size_t length = bt_code_name_length(in->at);
    bt_code ahead = {.text = in->text, .at = in->at + length};
    int64_t page = length ? take_page(&ahead) : 0;
    bt_code_skip_space(&ahead, false);
    if (length && (bt_code_take(&ahead, "=") || bt_code_take(&ahead, "<-"))) {
        bt_printable(name, sizeof name, in->at, length);
        *in = ahead;
        bt_code_skip_space(in, true);
    } else if (!opens_value(*in)) {
        return bt_code_refuse_word(in);
    }
    BT_TRY(page ? read_page(in, name, page, catalog) : bt_code_list_value(in, name, 0, catalog));
    bt_code_skip_space(in, false);
    if (bt_code_take(in, "//MatrixForm") || bt_code_take(in, "// MatrixForm"))
        bt_code_skip_space(in, false);
    return !*in->at || bt_code_take(in, ";") || bt_code_take(in, "\n") ? BTEXP_OK
                                                                       : bt_code_refuse_word(in);
}

/* "import numpy as np", "clear all", "library(expm)", a title, or Markdown's fence. */
static bool is_idle_line(const char *line) {
    const char *mark = line + strcspn(line, "=[{(<\n");
    return (isalpha((unsigned char)*line) && strchr("\n", *mark)) ||
           strncmp(line, "library(", 8) == 0 || strncmp(line, "```", 3) == 0;
}

btexp_status bt_list_code(const char *text, bt_catalog *catalog) {
    bt_code in = {.text = text, .at = text};
    for (bt_code_skip_space(&in, true); *in.at; bt_code_skip_space(&in, true)) {
        if (take_prompt(&in) || bt_code_take(&in, ";"))
            continue;
        if (is_idle_line(in.at))
            in.at = bt_next_line(in.at);
        else
            BT_TRY(read_statement(&in, catalog));
    }
    for (int64_t index = 0; index < catalog->count; index++)
        if (catalog->arrays[index].has_entries)
            BT_TRY(bt_make_dense(&catalog->arrays[index]));
    return BTEXP_OK;
}

/* A call that starts the line or is assigned. */
static bool has_call(const char *line, const char *bracket) {
    const char *name = bracket;
    while (name > line && (isalnum((unsigned char)name[-1]) || strchr("._", name[-1])))
        name--;
    const char *before = name;
    while (before > line && isblank((unsigned char)before[-1]))
        before--;
    bt_code inside = {.at = bracket + 1};
    bt_code_skip_space(&inside, true);
    /* A heading may be c(i) or t(s). */
    bool heading =
        isalpha((unsigned char)*inside.at) && inside.at[bt_code_name_length(inside.at)] == ')';
    return name < bracket && (before == line || strchr("=->", before[-1])) && !heading &&
           opens_value((bt_code){.at = name});
}

/* A bracket that starts a line or follows = or (, unlike the one in the title "Rates [1/s]". */
bool bt_is_code(const char *text) {
    if (!bt_has_any(text, "([{"))
        return false;
    if (strstr(text, "[,1]") || strstr(text, "[1,]")) /* a table as R prints it */
        return false;
    for (const char *line = text; *line; line = bt_next_line(line)) {
        const char *bracket = line + strcspn(line, "([{#%\n");
        if (*bracket == '(' && has_call(line, bracket))
            return true;
        const char *before = bracket += strcspn(bracket, "[{#%\n");
        if (*bracket != '[' && *bracket != '{')
            continue;
        while (before > line && isblank((unsigned char)before[-1]))
            before--;
        if (before > line) {
            if (strchr("=(>", before[-1]) || memmem(line, before - line, "cat(3,", 6) ||
                take_prompt(&(bt_code){.at = line}) || take_page(&(bt_code){.at = bracket}))
                return true;
            continue;
        }
        const char *content = bracket + strspn(bracket, "[{ \t\n");
        if (strchr("0123456789+-.#%\"'", *content) || bt_code_opens_array((bt_code){.at = content}))
            return true;
        line = content;
    }
    return false;
}
