/* What a command line can say, and the table of options that both the parser and the help read. */
#ifndef CLI_ARGUMENTS_OPTIONS_H
#define CLI_ARGUMENTS_OPTIONS_H

#include "arguments/lists.h"
#include "commands/commands.h"
#include <btexp/solver.h>
#include <stddef.h>

/* Zero stands for an option that was not given, unless cli_parse sets another default. */
typedef struct {
    int word_count;
    char **words; /* those after the program's name */
    const cli_command *command;
    const char **operands;
    int operand_count;
    bool *given; /* for each row of cli_options */

    const char *output; /* NULL: standard output */
    const char *table;
    double time, tolerance, horizon, target, origin, premium, variance, rate, unit;
    double progress; /* negative: not given */
    int64_t blocks, stages, embedding, seed;
    int groups, points, ranks, hosts, size;
    btexp_method method;
    btexp_kernel kernel;
    cli_complex epsilon;
    cli_list horizons, levels, times, thresholds, quantiles;
    btexp_lost lost;
    cli_barrier floor, ceiling;
    const char *waits, *claims;
    cli_start start;
    bool by_position, tails, by_phase, no_scaling, circulant, json, quiet, help, version;
} cli_arguments;

typedef struct {
    const char *name;
    int letter;              /* its short form, or 0 */
    const char *placeholder; /* NULL for a flag, whose field is a bool */
    cli_reader *read;
    size_t field; /* the offset in cli_arguments */
    unsigned commands;
    bool required;
    const char *help;
    const char *(*choices)(void); /* if not NULL, listed before the help */
} cli_option;

/* Up to a row without a name. A name has a row for each of its meanings. */
extern const cli_option cli_options[];
extern const int cli_option_count;

/* Whether the option of this name, such as "--time", was on the command line. */
bool cli_was_given(const cli_arguments *arguments, const char *name);

/* Whether --table names standard output. */
bool cli_table_is_printed(const cli_arguments *arguments);

/* The row that `word` ("--time", "--time=2", "-o") names for the command, or NULL. */
const cli_option *cli_find_option(const cli_command *command, const char *word);

/* The length of such a word without its value. */
int cli_name_length(const char *word);

/* A btexp_option_namer: the flag for one of the library's options. */
const char *cli_flag_of(const char *option);

#endif
