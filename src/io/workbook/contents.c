#include "io/workbook/contents.h"

#include <stdio.h>
#include <string.h>

enum { MOST_SHEETS = 1024, MOST_RELATIONS = 8 * MOST_SHEETS };

typedef struct {
    bt_contents *contents;
    int count;
} relations;

static bool ends_with(const char *text, const char *ending) {
    return strlen(text) >= strlen(ending) && !strcmp(text + strlen(text) - strlen(ending), ending);
}

/* With its last slash. */
static int folder_length(const char *part) {
    const char *slash = strrchr(part, '/');
    return slash ? (int)(slash - part) + 1 : 0;
}

static void set_part(bt_part_name part, const char *from, const char *target) {
    char joined[2 * BT_NAME_SIZE];
    snprintf(joined, sizeof joined, "%.*s%s", *target == '/' ? 0 : folder_length(from), from,
             target + (*target == '/'));
    bt_printable(part, sizeof(bt_part_name), joined, strlen(joined));
}

static btexp_status take_relation(void *state, const char *name, const char **attributes) {
    relations *seen = state;
    bt_contents *contents = seen->contents;
    if (strcmp(name, "Relationship") != 0)
        return BTEXP_OK;
    if (++seen->count > MOST_RELATIONS)
        return BT_BAD_INPUT("it has more than the limit of %d parts", MOST_RELATIONS);
    const char *type = bt_xml_attribute(attributes, "Type"),
               *id = bt_xml_attribute(attributes, "Id");
    const char *target = bt_xml_attribute(attributes, "Target");
    if (ends_with(type, "/officeDocument"))
        set_part(contents->book, "", target);
    if (ends_with(type, "/sharedStrings"))
        set_part(contents->strings, contents->book, target);
    if (ends_with(type, "/styles"))
        set_part(contents->styles, contents->book, target);
    for (int64_t index = 0; index < contents->count; index++)
        if (strcmp(contents->sheets[index].id, id) == 0 && ends_with(type, "/worksheet"))
            set_part(contents->sheets[index].part, contents->book, target);
    return BTEXP_OK;
}

static btexp_status read_relations(bt_package package, const char *from, bt_contents *contents) {
    char part[2 * BT_NAME_SIZE];
    int folder = folder_length(from);
    snprintf(part, sizeof part, "%.*s_rels/%s.rels", folder, from, from + folder);
    relations seen = {contents, 0};
    return bt_xml_parse(package, part, (bt_xml_handlers){&seen, take_relation, NULL});
}

static btexp_status take_sheet(void *state, const char *name, const char **attributes) {
    bt_contents *contents = state;
    if (strcmp(name, "workbookPr") == 0)
        contents->counts_from_1904 |= bt_xml_flag(attributes, "date1904");
    if (strcmp(name, "calcPr") == 0)
        contents->is_uncalculated = bt_xml_flag(attributes, "fullCalcOnLoad");
    if (strcmp(name, "sheet") != 0)
        return BTEXP_OK;
    if (contents->count == MOST_SHEETS)
        return BT_BAD_INPUT("it has more than the limit of %d sheets", MOST_SHEETS);
    BT_TRY(
        bt_grow(&contents->sheets, sizeof(bt_listed_sheet), contents->count, &contents->capacity));
    bt_listed_sheet *sheet = &contents->sheets[contents->count++];
    const char *title = bt_xml_attribute(attributes, "name"),
               *id = bt_xml_attribute(attributes, "id");
    *sheet = (bt_listed_sheet){
        .is_hidden = strcasestr(bt_xml_attribute(attributes, "state"), "hidden") != NULL};
    bt_printable(sheet->name, sizeof sheet->name, title, strlen(title));
    bt_printable(sheet->id, sizeof sheet->id, id, strlen(id));
    return BTEXP_OK;
}

btexp_status bt_read_contents(bt_package package, bt_contents *contents) {
    BT_TRY(read_relations(package, "", contents));
    if (ends_with(contents->book, ".bin"))
        return BT_BAD_INPUT("it is a binary workbook (.xlsb); save it as .xlsx or CSV");
    if (contents->book[0])
        BT_TRY(
            bt_xml_parse(package, contents->book, (bt_xml_handlers){contents, take_sheet, NULL}));
    if (contents->count == 0)
        return BT_BAD_INPUT(
            "it is an Office document without sheets; save the table as .xlsx or CSV");
    return read_relations(package, contents->book, contents);
}
