/* The summary as one JSON object on standard output. NaN and infinities come out as null. */
#ifndef CLI_PRINT_JSON_H
#define CLI_PRINT_JSON_H

#include <btexp/report.h>

/* Opens the object with the report's values and warnings; `output` may be NULL. */
void cli_json_begin(const btexp_report *report, const char *output);

void cli_json_add_vector(const char *name, int count, const double *values);
void cli_json_add_matrix(const char *name, int rows, int columns, const double *values);

void cli_json_end(void);

#endif
