#include "print/json.h"

#include "print/text.h"
#include <btexp/version.h>
#include <inttypes.h>
#include <math.h>

static void put_name(const char *name) {
    fputs(",\n  ", stdout);
    cli_put_json_string(stdout, name);
    fputs(": ", stdout);
}

static void put_real(double value) {
    fputs(isfinite(value) ? cli_exact(value).text : "null", stdout);
}

/* Returns the values after those that it has put. */
static const double *put_array(int dimension_count, const int64_t *dimensions,
                               const double *values) {
    if (dimension_count == 0) {
        put_real(*values);
        return values + 1;
    }
    putchar('[');
    for (int64_t i = 0; i < *dimensions; i++) {
        fputs(i ? ", " : "", stdout);
        values = put_array(dimension_count - 1, dimensions + 1, values);
    }
    putchar(']');
    return values;
}

static void put_value(const btexp_report *report, const char *name) {
    put_name(name);
    if (btexp_report_kind(report, name) == BTEXP_VALUE_INTEGER)
        printf("%" PRId64, btexp_report_integer(report, name));
    else if (btexp_report_kind(report, name) == BTEXP_VALUE_TEXT)
        cli_put_json_string(stdout, btexp_report_text(report, name));
    else
        put_real(btexp_report_real(report, name));
}

void cli_json_begin(const btexp_report *report, const char *output) {
    printf("{\n  \"btexp_version\": \"%s\"", btexp_version());
    for (int i = 0; i < btexp_report_count(report); i++)
        put_value(report, btexp_report_name(report, i));
    if (output)
        cli_json_add_text("output", output);
    put_name("warnings");
    putchar('[');
    for (int i = 0; i < btexp_report_warning_count(report); i++) {
        fputs(i ? ", " : "", stdout);
        cli_put_json_string(stdout, btexp_report_warning(report, i));
    }
    putchar(']');
}

void cli_json_add_array(const char *name, int dimension_count, const int64_t *dimensions,
                        const double *values) {
    put_name(name);
    put_array(dimension_count, dimensions, values);
}

void cli_json_add_text(const char *name, const char *text) {
    put_name(name);
    cli_put_json_string(stdout, text);
}

void cli_json_add_texts(const char *name, int count, char *const *texts) {
    put_name(name);
    putchar('[');
    for (int i = 0; i < count; i++) {
        fputs(i ? ", " : "", stdout);
        cli_put_json_string(stdout, texts[i]);
    }
    putchar(']');
}

void cli_json_end(void) {
    puts("\n}");
}
