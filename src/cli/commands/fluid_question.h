/* What fluid and level share: the parts of a question that both take, and how both end. */
#ifndef CLI_COMMANDS_FLUID_QUESTION_H
#define CLI_COMMANDS_FLUID_QUESTION_H

#include "run.h"

/* Makes run->question, with these times, the barriers and the start. */
btexp_status cli_begin_question(cli_run *run, cli_list times);

/* Collective. Prints the table, unless the answer goes to a file or to JSON. */
btexp_status cli_print_answer(cli_run *run, void (*print_table)(const cli_run *, FILE *));

/* The summary's phrase for the size. `noun` names a time, and the report's `count` counts them. */
void cli_print_question_size(const btexp_report *report, const char *noun, const char *count,
                             FILE *stream);

enum { CLI_MOST_ROWS_IN_SUMMARY = 24 /* a screenful */ };

#endif
