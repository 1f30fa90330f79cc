/* How a run ends: its warnings, then a few labelled lines or a JSON object. */
#ifndef CLI_PRINT_SUMMARY_H
#define CLI_PRINT_SUMMARY_H

#include "run.h"

/* What a command adds to the summary or says in its own way. Any member may be NULL. */
typedef struct {
    void (*print_size)(const btexp_report *report, FILE *stream);  /* the phrase after "size" */
    void (*print_lines)(const cli_run *run, const void *answer);   /* first, on standard error */
    void (*print_caveats)(const cli_run *run, const void *answer); /* after the error's lines */
    void (*add_json)(const cli_run *run, const void *answer);
    const void *answer;
    const char *error_measure; /* NULL: "nw-rel" */
} cli_summary;

/* Prints on rank 0. `own` may be NULL. */
void cli_summarise(cli_run *run, const cli_summary *own);

/* cli_write_result, then the plain summary. */
btexp_status cli_finish(cli_run *run);

/* Pieces of a summary, for commands that lay out their own. */
void cli_print_warnings(const btexp_report *report);
void cli_print_notes(const btexp_report *report);
void cli_print_label(FILE *stream, const char *label);
void cli_print_size_line(const btexp_report *report, const cli_summary *own, FILE *stream);
void cli_print_method_line(const btexp_report *report, FILE *stream);
bool cli_reports(const btexp_report *report, const char *name);

#endif
