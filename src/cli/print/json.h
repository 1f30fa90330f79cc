/* The summary as one JSON object on standard output. NaN and infinities come out as null. */
#ifndef CLI_PRINT_JSON_H
#define CLI_PRINT_JSON_H

#include <btexp/report.h>

/* Opens the object with the report's values and warnings; `output` may be NULL. */
void cli_json_begin(const btexp_report *report, const char *output);

/* An array in C order, as nested lists. */
void cli_json_add_array(const char *name, int dimension_count, const int64_t *dimensions,
                        const double *values);

void cli_json_add_text(const char *name, const char *text);
void cli_json_add_texts(const char *name, int count, char *const *texts);

void cli_json_end(void);

#endif
