#include "io/workbook/texts.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    bt_strings *strings;
    bt_runs runs;
} reader;

btexp_status bt_strings_add(bt_strings *strings, const char *text) {
    if (strings->count == BT_MOST_CELLS)
        return BT_BAD_INPUT("it has more than the limit of %d texts", BT_MOST_CELLS);
    BT_TRY(bt_grow(&strings->items, sizeof(char *), strings->count, &strings->capacity));
    strings->items[strings->count] = strdup(text);
    return strings->items[strings->count++] ? BTEXP_OK
                                            : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

void bt_strings_release(bt_strings *strings) {
    for (int64_t index = 0; index < strings->count; index++)
        free(strings->items[index]);
    free(strings->items);
    *strings = (bt_strings){0};
}

void bt_runs_start(bt_runs *runs, const char *element) {
    if (strcmp(element, "si") == 0 || strcmp(element, "c") == 0)
        runs->text[0] = '\0';
    runs->in_guide |= strcmp(element, "rPh") == 0;
}

void bt_runs_end(bt_runs *runs, const char *element, const char *text) {
    if (strcmp(element, "t") == 0 && !runs->in_guide)
        strncat(runs->text, text, sizeof runs->text - 1 - strlen(runs->text));
    runs->in_guide &= strcmp(element, "rPh") != 0;
}

static btexp_status start(void *data, const char *name, const char **attributes) {
    (void)attributes;
    bt_runs_start(&((reader *)data)->runs, name);
    return BTEXP_OK;
}

static btexp_status end(void *data, const char *name, const char *text) {
    reader *state = data;
    bt_runs_end(&state->runs, name, text);
    if (strcmp(name, "si") != 0)
        return BTEXP_OK;
    return bt_strings_add(state->strings, state->runs.text);
}

btexp_status bt_read_shared_strings(bt_package package, const char *part, bt_strings *strings) {
    reader state = {.strings = strings};
    return bt_xml_parse(package, part, (bt_xml_handlers){&state, start, end});
}
