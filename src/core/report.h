/* The inside of a report. Its room is fixed, so filling one allocates nothing. */
#ifndef BT_CORE_REPORT_H
#define BT_CORE_REPORT_H

#include "core/status.h"
#include <btexp/report.h>

enum {
    BT_REPORT_VALUES = 96,
    BT_REPORT_NAME_SIZE = 48,
    BT_REPORT_TEXT_SIZE = 1024,
    BT_REPORT_WARNINGS = 16,
    BT_REPORT_WARNING_SIZE = 512
};

typedef struct {
    char name[BT_REPORT_NAME_SIZE];
    btexp_value_kind kind;
    union {
        int64_t integer;
        double real;
        char text[BT_REPORT_TEXT_SIZE];
    };
} bt_report_value;

struct btexp_report {
    int count, warning_count;
    bt_report_value values[BT_REPORT_VALUES];
    char warnings[BT_REPORT_WARNINGS][BT_REPORT_WARNING_SIZE];
};

void bt_report_clear(btexp_report *report);

/* Cutting a report at its earlier end drops the values and warnings added since. */
typedef struct {
    int count, warning_count;
} bt_report_mark;

static inline bt_report_mark bt_report_end(const btexp_report *report) {
    return (bt_report_mark){report->count, report->warning_count};
}

static inline void bt_report_cut(btexp_report *report, bt_report_mark mark) {
    report->count = mark.count;
    report->warning_count = mark.warning_count;
}

/* A warning that is already there is not repeated. */
void bt_report_warn(btexp_report *report, const char *format, ...) BT_PRINTF(2);

#endif
