/* What --table holds: the answers as CSV, with one header row and then a row for each answer. */
#ifndef CLI_PRINT_TIDY_TABLE_H
#define CLI_PRINT_TIDY_TABLE_H

#include <btexp/io.h>

/* Each is a btexp_text_writer whose context is the cli_run. */
btexp_status cli_put_tidy_passages(void *context, FILE *stream);
btexp_status cli_put_tidy_levels(void *context, FILE *stream);
btexp_status cli_put_tidy_counts(void *context, FILE *stream);

#endif
