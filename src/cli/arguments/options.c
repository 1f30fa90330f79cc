#include "arguments/options.h"

#include "print/messages.h"
#include <string.h>

#define FLAG(member) .field = offsetof(cli_arguments, member)
#define VALUE(text, reader, member) .placeholder = (text), .read = (reader), FLAG(member)

enum {
    EXP_AND_PLAN = CLI_EXP | CLI_PLAN,
    PRODUCTS = CLI_MULTIPLY | CLI_APPLY,
    QUESTIONS = CLI_FLUID | CLI_LEVEL,
    MODELS = QUESTIONS | CLI_COUNTS | CLI_ERLANGIZE,
    SOLVERS = EXP_AND_PLAN | CLI_CIRCULANT | PRODUCTS | MODELS,
    ALL = SOLVERS | CLI_GENERATE | CLI_COMPARE | CLI_RISK
};

const cli_option cli_options[] = {
    {"--horizon", VALUE("LIST", cli_read_times, horizons), CLI_FLUID, .required = true,
     "the times allowed; inf for ever"},
    {"--horizon", VALUE("T", cli_read_horizon, horizon), CLI_ERLANGIZE, .required = true,
     "the time allowed, or inf"},
    {"--level", VALUE("LIST", cli_read_levels, levels), CLI_FLUID, .required = true,
     "the levels to start from, of either sign"},
    {"--time", VALUE("LIST", cli_read_times, times), CLI_LEVEL, .required = true,
     "the times to look at; inf for the stationary law"},
    {"--above", VALUE("LIST", cli_read_levels, thresholds), CLI_LEVEL, .required = true,
     "the thresholds to hold the level against"},
    {"--premium", VALUE("C", cli_read_real, premium), CLI_RISK, .required = true,
     "the income in a unit of time"},
    {"--waits", VALUE("LAW", cli_read_law, waits), CLI_RISK, .required = true,
     "the law of the time between claims"},
    {"--claims", VALUE("LAW", cli_read_law, claims), CLI_RISK, .required = true,
     "the law of a claim's size"},
    {"--time", VALUE("T", cli_read_horizon, time), CLI_COUNTS, .required = true,
     "the length of the interval; inf for the final count"},
    {"--blocks", VALUE("N", cli_read_blocks, blocks), CLI_GENERATE, .required = true,
     "the number of blocks"},
    {"--size", VALUE("M", cli_read_count, size), CLI_GENERATE, .required = true,
     "the rows and columns of a block"},
    {"--ranks", VALUE("P", cli_read_count, ranks), CLI_PLAN,
     .help = "the ranks to plan for (those running)"},
    {"--hosts", VALUE("H", cli_read_count, hosts), CLI_PLAN,
     .help = "the hosts that share those ranks (those running, or 1)"},

    {"--output", 'o', VALUE("FILE", cli_read_path, output), ALL & ~(CLI_COMPARE | CLI_PLAN),
     .help = "the result: .h5, .csv, .npy or .mat (standard output)"},
    {"--output", 'o', VALUE("FILE", cli_read_path, output), CLI_PLAN,
     .help = "the result named in the job's command; not written"},
    {"--table", VALUE("FILE", cli_read_table_path, table), QUESTIONS | CLI_COUNTS,
     .help = "also write the answers as CSV, a row each; - prints them"},
    {"--time", VALUE("T", cli_read_real, time), EXP_AND_PLAN | CLI_CIRCULANT,
     .help = "multiply U by T (1)"},
    {"--blocks", VALUE("N", cli_read_blocks, blocks), EXP_AND_PLAN | CLI_CIRCULANT | PRODUCTS,
     .help = "pad with zero blocks, or cut, to N blocks"},
    {"--blocks", VALUE("N", cli_read_blocks, blocks), CLI_COUNTS,
     .help = "give the counts 0 to N - 1 (chosen from --tol)"},
    {"--quantile", VALUE("LIST", cli_read_levels, quantiles), CLI_COUNTS,
     .help = "quantiles such as 0.9,0.995, and the mean beyond each"},
    {"--rate", VALUE("R", cli_read_positive, rate), CLI_COUNTS,
     .help = "batches come at rate R, and INPUT is the law of their size"},
    {"--unit", VALUE("H", cli_read_positive, unit), CLI_COUNTS,
     .help = "work in amounts, on the multiples of H"},
    {"--lost", VALUE("WHERE", cli_read_lost, lost), CLI_COUNTS,
     .help = "beyond or stop: the meaning of a row sum below zero"},
    {"--target", VALUE("B", cli_read_real, target), CLI_FLUID, .help = "the level to reach (0)"},
    {"--from", VALUE("X", cli_read_real, origin), CLI_LEVEL, .help = "the level at time 0 (0)"},
    {"--floor", VALUE("BARRIER", cli_read_barrier, floor), QUESTIONS,
     .help = "a barrier below: X, X:reflect or X:absorb (none)"},
    {"--ceiling", VALUE("BARRIER", cli_read_barrier, ceiling), QUESTIONS,
     .help = "a barrier above, in the same form (none)"},
    {"--by-phase", FLAG(by_phase), CLI_LEVEL,
     .help = "also split the law by the phase at the time"},
    {"--variance", VALUE("V", cli_read_nonnegative, variance), CLI_RISK,
     .help = "of a Brownian term, in a unit of time (0)"},
    {"--stages", VALUE("N", cli_read_blocks, stages), CLI_LEVEL,
     .help = "make each time the mean of an Erlang time of N stages"},
    {"--stages", VALUE("N", cli_read_blocks, stages), CLI_FLUID,
     .help = "also write /passage, at Erlang times of 1 to N stages"},
    {"--stages", VALUE("N", cli_read_blocks, stages), CLI_ERLANGIZE,
     .help = "Erlang stages; needed unless the horizon is inf"},
    {"--start", VALUE("V", cli_read_start, start), CLI_COUNTS,
     .help = "the phase at time 0: 0.2,0.8 or a name (stationary)"},
    {"--start", VALUE("V", cli_read_start, start), QUESTIONS,
     .help = "mix over a first phase: 0.2,0.8, a name or stationary"},
    {"--seed", VALUE("S", cli_read_seed, seed), CLI_GENERATE, .help = "the random seed (1)"},
    {"--circulant", FLAG(circulant), PRODUCTS, .help = "block-circulant, not block-triangular"},
    {"--by-position", FLAG(by_position), SOLVERS | CLI_COMPARE,
     .help = "take rows and columns in their order, whatever their names"},

    {"--tol", VALUE("X", cli_read_tolerance, tolerance), EXP_AND_PLAN,
     .help = "wanted nw-rel error (2^-53 |tU|, within 1e-12 to 1e-9)"},
    {"--tol", VALUE("X", cli_read_tolerance, tolerance), QUESTIONS,
     .help = "wanted error (1e-9); with --tails, relative (1e-7)"},
    {"--tol", VALUE("X", cli_read_tolerance, tolerance), CLI_COUNTS,
     .help = "wanted error, and the most mass left out (as for exp)"},
    {"--tol", VALUE("X", cli_read_tolerance, tolerance), CLI_ERLANGIZE | CLI_CIRCULANT,
     .help = "wanted nw-rel error"},
    {"--tails", FLAG(tails), EXP_AND_PLAN,
     .help = "make each block accurate relative to its own size"},
    {"--tails", FLAG(tails), QUESTIONS | CLI_COUNTS,
     .help = "make tiny probabilities accurate relative to their size"},
    {"--method", VALUE("NAME", cli_read_method, method), EXP_AND_PLAN | CLI_COUNTS,
     .choices = cli_method_names, .help = " (auto)"},
    {"--epsilon", VALUE("E", cli_read_epsilon, epsilon), EXP_AND_PLAN,
     .help = "for epc, such as 0.01i or 1e-3; its modulus for avg"},
    {"--epsilon", VALUE("E", cli_read_epsilon, epsilon), CLI_CIRCULANT,
     .help = "the factor below the diagonal, such as 0.1+0.2i (1)"},
    {"--points", VALUE("K", cli_read_count, points), EXP_AND_PLAN,
     .help = "the number of epsilon values for avg"},
    {"--embed", VALUE("K", cli_read_embedding, embedding), EXP_AND_PLAN,
     .help = "circulant size for emb (4n), or bound for the g(sigma) rule"},
    {"--no-scaling", FLAG(no_scaling), EXP_AND_PLAN,
     .help = "leave out scaling and squaring in epc, avg and emb"},
    {"--groups", VALUE("G", cli_read_count, groups), EXP_AND_PLAN | MODELS,
     .help = "rank groups that share out the epsilon values (chosen)"},
    {"--kernel", VALUE("NAME", cli_read_kernel, kernel), SOLVERS,
     .help = "portable, avx2, avx512 or best (BTEXP_KERNEL, else best)"},

    {"--progress", VALUE("S", cli_read_nonnegative, progress), SOLVERS,
     .help = "show progress after S seconds (1; in a log, 5)"},
    {"--json", FLAG(json), ALL, .help = "the summary as JSON on standard output"},
    {"--quiet", 'q', FLAG(quiet), ALL, .help = "no summary or progress; warnings remain"},
    {"--help", 'h', FLAG(help), ALL | CLI_FILES, .help = "show this help"},
    {.name = NULL},
};

const int cli_option_count = CLI_COUNT(cli_options) - 1;

int cli_name_length(const char *word) {
    return (int)strcspn(word, "=");
}

const cli_option *cli_find_option(const cli_command *command, const char *word) {
    size_t length = cli_name_length(word);
    for (const cli_option *option = cli_options; option->name; option++) {
        bool by_name = strlen(option->name) == length && strncmp(word, option->name, length) == 0;
        bool by_letter = length == 2 && word[0] == '-' && word[1] == option->letter;
        if ((by_name || by_letter) && (option->commands & command->id))
            return option;
    }
    return NULL;
}

bool cli_was_given(const cli_arguments *arguments, const char *name) {
    const cli_option *option = cli_find_option(arguments->command, name);
    return option && arguments->given[option - cli_options];
}

bool cli_table_is_printed(const cli_arguments *arguments) {
    const char *path = arguments->table;
    return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

const char *cli_flag_of(const char *option) {
    static const char *const renamed[][2] = {{"embedding", "--embed"},
                                             {"origin", "--from"},
                                             {"scaling", "--no-scaling"},
                                             {"tolerance", "--tol"}};
    for (int i = 0; i < CLI_COUNT(renamed); i++)
        if (strcmp(option, renamed[i][0]) == 0)
            return renamed[i][1];
    for (const cli_option *row = cli_options; row->name; row++)
        if (strcmp(option, row->name + strlen("--")) == 0)
            return row->name;
    return option;
}
