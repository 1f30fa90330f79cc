#include "core/report.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

btexp_status btexp_report_create(btexp_report **report) {
    *report = calloc(1, sizeof **report);
    return *report ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

void btexp_report_destroy(btexp_report *report) {
    free(report);
}

void bt_report_clear(btexp_report *report) {
    report->count = report->warning_count = 0;
}

/* The report's count if the name is absent. */
static int index_of(const btexp_report *report, const char *name) {
    int index = 0;
    while (index < report->count && strcmp(report->values[index].name, name) != 0)
        index++;
    return index;
}

static const bt_report_value *find(const btexp_report *report, const char *name) {
    static const bt_report_value absent = {.kind = BTEXP_VALUE_ABSENT};
    int index = index_of(report, name);
    return index < report->count ? &report->values[index] : &absent;
}

int btexp_report_count(const btexp_report *report) {
    return report->count;
}

const char *btexp_report_name(const btexp_report *report, int index) {
    return index >= 0 && index < report->count ? report->values[index].name : NULL;
}

btexp_value_kind btexp_report_kind(const btexp_report *report, const char *name) {
    return find(report, name)->kind;
}

int64_t btexp_report_integer(const btexp_report *report, const char *name) {
    const bt_report_value *value = find(report, name);
    return value->kind == BTEXP_VALUE_INTEGER ? value->integer : 0;
}

double btexp_report_real(const btexp_report *report, const char *name) {
    const bt_report_value *value = find(report, name);
    if (value->kind == BTEXP_VALUE_INTEGER)
        return (double)value->integer;
    return value->kind == BTEXP_VALUE_REAL ? value->real : NAN;
}

const char *btexp_report_text(const btexp_report *report, const char *name) {
    const bt_report_value *value = find(report, name);
    return value->kind == BTEXP_VALUE_TEXT ? value->text : NULL;
}

int btexp_report_warning_count(const btexp_report *report) {
    return report->warning_count;
}

const char *btexp_report_warning(const btexp_report *report, int index) {
    return index >= 0 && index < report->warning_count ? report->warnings[index] : NULL;
}

static btexp_status claim(btexp_report *report, const char *name, btexp_value_kind kind,
                          bt_report_value **value) {
    int index = index_of(report, name);
    if (index == BT_REPORT_VALUES || strlen(name) >= BT_REPORT_NAME_SIZE)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the report has no room for '%s'", name);
    *value = &report->values[index];
    if (index == report->count) {
        memcpy((*value)->name, name, strlen(name) + 1);
        report->count++;
    }
    (*value)->kind = kind;
    return BTEXP_OK;
}

btexp_status btexp_report_set_integer(btexp_report *report, const char *name, int64_t value) {
    bt_report_value *place;
    BT_TRY(claim(report, name, BTEXP_VALUE_INTEGER, &place));
    place->integer = value;
    return BTEXP_OK;
}

btexp_status btexp_report_set_real(btexp_report *report, const char *name, double value) {
    bt_report_value *place;
    BT_TRY(claim(report, name, BTEXP_VALUE_REAL, &place));
    place->real = value;
    return BTEXP_OK;
}

btexp_status btexp_report_set_text(btexp_report *report, const char *name, const char *value) {
    if (strlen(value) >= BT_REPORT_TEXT_SIZE)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the text for '%s' is too long for a report", name);
    bt_report_value *place;
    BT_TRY(claim(report, name, BTEXP_VALUE_TEXT, &place));
    memmove(place->text, value, strlen(value) + 1);
    return BTEXP_OK;
}

btexp_status btexp_report_merge(btexp_report *report, const btexp_report *source) {
    for (int index = 0; index < source->count; index++) {
        const bt_report_value *value = &source->values[index];
        bt_report_value *place;
        BT_TRY(claim(report, value->name, value->kind, &place));
        *place = *value;
    }
    for (int index = 0; index < source->warning_count; index++)
        bt_report_warn(report, "%s", source->warnings[index]);
    return BTEXP_OK;
}

void bt_report_warn(btexp_report *report, const char *format, ...) {
    if (report->warning_count == BT_REPORT_WARNINGS)
        return;
    char *text = report->warnings[report->warning_count];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, BT_REPORT_WARNING_SIZE, format, arguments);
    va_end(arguments);
    for (int index = 0; index < report->warning_count; index++)
        if (strcmp(report->warnings[index], text) == 0)
            return;
    report->warning_count++;
}
