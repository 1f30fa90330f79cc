/* What a computation says about itself: named values and warnings. Names are only ever added.
 * A result file stores the values as its attributes. None of these calls is collective. */
#ifndef BTEXP_REPORT_H
#define BTEXP_REPORT_H

#include <btexp/status.h>
#include <stdint.h>

typedef struct btexp_report btexp_report;

typedef enum {
    BTEXP_VALUE_ABSENT = 0,
    BTEXP_VALUE_INTEGER = 1,
    BTEXP_VALUE_REAL = 2,
    BTEXP_VALUE_TEXT = 3
} btexp_value_kind;

BTEXP_API btexp_status btexp_report_create(btexp_report **report);
BTEXP_API void btexp_report_destroy(btexp_report *report);

/* Values in the order in which they were first set. */
BTEXP_API int btexp_report_count(const btexp_report *report);
BTEXP_API const char *btexp_report_name(const btexp_report *report, int index);
BTEXP_API btexp_value_kind btexp_report_kind(const btexp_report *report, const char *name);

/* A name that is absent or of another kind gives 0, NaN or NULL; an integer also reads as real. */
BTEXP_API int64_t btexp_report_integer(const btexp_report *report, const char *name);
BTEXP_API double btexp_report_real(const btexp_report *report, const char *name);
BTEXP_API const char *btexp_report_text(const btexp_report *report, const char *name);

BTEXP_API int btexp_report_warning_count(const btexp_report *report);
BTEXP_API const char *btexp_report_warning(const btexp_report *report, int index);

/* These fail if the report is full, or a name passes 47 bytes or a text 1023. */
BTEXP_API btexp_status btexp_report_set_integer(btexp_report *report, const char *name,
                                                int64_t value);
BTEXP_API btexp_status btexp_report_set_real(btexp_report *report, const char *name, double value);
BTEXP_API btexp_status btexp_report_set_text(btexp_report *report, const char *name,
                                             const char *value);

/* Adds every value and warning of `source`; values of the same name are replaced. */
BTEXP_API btexp_status btexp_report_merge(btexp_report *report, const btexp_report *source);

#endif
