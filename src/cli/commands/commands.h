/* The commands. Each is defined in the file of its name. */
#ifndef CLI_COMMANDS_COMMANDS_H
#define CLI_COMMANDS_COMMANDS_H

#include <btexp/status.h>
#include <stdbool.h>

/* Bits, so that an option can name the set of commands that take it. */
typedef enum {
    CLI_EXP = 1 << 0,
    CLI_FLUID = 1 << 1,
    CLI_COUNTS = 1 << 2,
    CLI_ERLANGIZE = 1 << 3,
    CLI_CIRCULANT = 1 << 4,
    CLI_MULTIPLY = 1 << 5,
    CLI_APPLY = 1 << 6,
    CLI_COMPARE = 1 << 7,
    CLI_PLAN = 1 << 8,
    CLI_GENERATE = 1 << 9,
    CLI_LEVEL = 1 << 10,
    CLI_RISK = 1 << 11,
    CLI_FILES = 1 << 12
} cli_command_id;

enum { CLI_MOST_OPERANDS = 2 };

typedef struct cli_run cli_run;

typedef struct {
    cli_command_id id;
    const char *name;
    const char *operands[CLI_MOST_OPERANDS + 1]; /* their names, up to a NULL */
    const char *purpose, *description, *examples;
    bool repeats_operand; /* its one operand may come any number of times */
    bool writes_result;   /* it takes an output, which is opened before it runs */
    bool json_alone;      /* its JSON holds an answer, so --json needs no -o */
    btexp_status (*run)(cli_run *run);
} cli_command;

extern const cli_command cli_exp, cli_fluid, cli_level, cli_risk, cli_counts, cli_erlangize,
    cli_circulant, cli_multiply, cli_apply, cli_compare, cli_plan, cli_generate, cli_files;

/* In the order of the help, up to a NULL. */
extern const cli_command *const cli_commands[];

#endif
