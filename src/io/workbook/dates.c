#include "io/workbook/dates.h"

#include <math.h>
#include <string.h>
#include <time.h>

typedef struct {
    bt_date_styles *styles;
    bool in_formats, in_styles;
    int64_t count;
    bool is_date_format[BT_MOST_STYLES];
} reader;

/* The built-in formats of ECMA-376, 18.8.30, with those for East Asia and Thailand. */
static bool is_built_in_date(int format) {
    return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) ||
           (format >= 45 && format <= 47) || (format >= 50 && format <= 58) ||
           (format >= 71 && format <= 81);
}

/* Letters in quotes, in brackets such as [Red], or after \ _ or * are no part of a date. */
static bool is_date_code(const char *code) {
    for (const char *at = code; *at; at++) {
        if (strchr("dmyhsDMYHS", *at))
            return true;
        if (*at == '"' || (*at == '[' && !strchr("hms", at[1])))
            at = strchr(at + 1, *at == '"' ? '"' : ']');
        else if (strchr("\\_*", *at) && at[1])
            at++;
        if (!at)
            break;
    }
    return false;
}

static btexp_status start(void *data, const char *name, const char **attributes) {
    reader *state = data;
    int64_t format = bt_xml_index(bt_xml_attribute(attributes, "numFmtId"), BT_MOST_STYLES - 1);
    state->in_formats |= strcmp(name, "numFmts") == 0;
    state->in_styles |= strcmp(name, "cellXfs") == 0;
    if (state->in_formats && strcmp(name, "numFmt") == 0 && format >= 0)
        state->is_date_format[format] = is_date_code(bt_xml_attribute(attributes, "formatCode"));
    if (!state->in_styles || strcmp(name, "xf") != 0)
        return BTEXP_OK;
    if (state->count == BT_MOST_STYLES)
        return BT_BAD_INPUT("it has more than the limit of %d styles", BT_MOST_STYLES);
    state->styles->is_date[state->count++] = format >= 0 && state->is_date_format[format];
    return BTEXP_OK;
}

static btexp_status end(void *data, const char *name, const char *text) {
    (void)text;
    reader *state = data;
    if (strcmp(name, "numFmts") == 0 || strcmp(name, "cellXfs") == 0)
        state->in_formats = state->in_styles = false;
    return BTEXP_OK;
}

btexp_status bt_read_date_styles(bt_package package, const char *part, bt_date_styles *styles) {
    reader state = {.styles = styles};
    for (int format = 0; format < BT_MOST_STYLES; format++)
        state.is_date_format[format] = is_built_in_date(format);
    return bt_xml_parse(package, part, (bt_xml_handlers){&state, start, end});
}

void bt_write_date(double days, bool from_1904, char text[BT_DATE_SIZE]) {
    enum { UNIX_DAY = 25569, DAY_OF_1904 = 1462, LAST_DAY = 2958465, DAY_SECONDS = 86400 };
    days = fmin(fmax(days, 0), LAST_DAY);
    time_t seconds = (time_t)round((days + from_1904 * DAY_OF_1904 - UNIX_DAY) * DAY_SECONDS);
    struct tm date;
    strftime(text, BT_DATE_SIZE, days < 1 ? "%H:%M:%S" : "%Y-%m-%d", gmtime_r(&seconds, &date));
}
