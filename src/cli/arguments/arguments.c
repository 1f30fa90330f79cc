#include "arguments/arguments.h"

#include "arguments/spelling.h"
#include "print/messages.h"
#include "print/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REFUSE(...) CLI_FAIL(BTEXP_ERROR_ARGUMENT, __VA_ARGS__)

const cli_command *const cli_commands[] = {
    &cli_exp,       &cli_fluid,     &cli_level,    &cli_risk,  &cli_counts,
    &cli_erlangize, &cli_circulant, &cli_multiply, &cli_apply, &cli_compare,
    &cli_plan,      &cli_generate,  &cli_files,    NULL};

static bool is(const char *word, const char *name) {
    return strcmp(word, name) == 0;
}

static bool is_option(const char *word) {
    return word[0] == '-' && word[1];
}

static btexp_status find_command(const char *word, const cli_command **found) {
    cli_guess guess = {.typed = word, .length = (int)strlen(word)};
    for (const cli_command *const *command = cli_commands; *command; command++) {
        if (is(word, (*command)->name)) {
            *found = *command;
            return BTEXP_OK;
        }
        cli_guess_consider(&guess, (*command)->name);
    }
    cli_guess_consider(&guess, "--help");
    cli_guess_consider(&guess, "--version");
    if (guess.best)
        return REFUSE("unknown command '%s'; did you mean '%s'?", word, guess.best);
    if (is_option(word))
        return REFUSE("a command must come before '%s'; see 'btexp --help'", word);
    return REFUSE("unknown command '%s'; see 'btexp --help'", word);
}

static btexp_status refuse_option(const cli_command *command, const char *word) {
    int length = cli_name_length(word);
    char owners[128] = "";
    for (const cli_command *const *other = cli_commands; *other; other++)
        if (cli_find_option(*other, word))
            snprintf(owners + strlen(owners), sizeof owners - strlen(owners), "%s%s",
                     *owners ? ", " : "", (*other)->name);
    if (*owners)
        return REFUSE("%s does not take %.*s, which belongs to: %s", command->name, length, word,
                      owners);
    cli_guess guess = {.typed = word, .length = length};
    for (const cli_option *option = cli_options; option->name; option++)
        if (option->commands & command->id)
            cli_guess_consider(&guess, option->name);
    if (guess.best)
        return REFUSE("unknown option '%.*s'; did you mean '%s'?", length, word, guess.best);
    return REFUSE("unknown option '%.*s'; see 'btexp %s --help'", length, word, command->name);
}

static btexp_status refuse_value(const cli_option *option, const char *wanted, const char *text) {
    if (cli_list_fault())
        return REFUSE("%s takes %s, not '%s': %s", option->name, wanted,
                      cli_shortened(text, strlen(text)).text, cli_list_fault());
    return REFUSE("%s takes %s, not '%s'", option->name, wanted, text);
}

/* Reads the option at word *at, and moves *at on if the next word is its value. */
static btexp_status read_option(cli_arguments *arguments, int *at) {
    const char *word = arguments->words[*at], *equals = strchr(word, '=');
    const cli_option *option = cli_find_option(arguments->command, word);
    if (!option)
        return refuse_option(arguments->command, word);
    arguments->given[option - cli_options] = true;
    void *field = (char *)arguments + option->field;
    if (!option->read) {
        *(bool *)field = true;
        return equals ? REFUSE("%s takes no value", option->name) : BTEXP_OK;
    }
    const char *text = equals ? equals + 1 : arguments->words[++*at];
    if (!text || (!equals && (strncmp(text, "--", 2) == 0 ||
                              cli_find_option(arguments->command, text) != NULL)))
        return REFUSE("%s needs a value: %s %s", word, word, option->placeholder);
    const char *wanted = option->read(text, field);
    return wanted ? refuse_value(option, wanted, text) : BTEXP_OK;
}

static btexp_status read_operand(cli_arguments *arguments, const char *word) {
    const cli_command *command = arguments->command;
    const char *name = command->operands[command->repeats_operand ? 0 : arguments->operand_count];
    if (!name)
        return REFUSE("'%s' is one argument too many for %s%s", word, command->name,
                      command->writes_result && !arguments->output ? "; a result is named with -o"
                                                                   : "");
    if (!*word)
        return REFUSE("the name of %s is empty", name);
    for (const char **earlier = arguments->operands; is(word, "-") && *earlier; earlier++)
        if (is(*earlier, "-"))
            return REFUSE("only one input can come from standard input");
    arguments->operands[arguments->operand_count++] = word;
    return BTEXP_OK;
}

static btexp_status check_complete(const cli_arguments *arguments) {
    const cli_command *command = arguments->command;
    const char *missing = command->repeats_operand && arguments->operand_count > 0
                              ? NULL
                              : command->operands[arguments->operand_count];
    if (missing)
        return REFUSE("%s needs the file %s; see 'btexp %s --help'", command->name, missing,
                      command->name);
    for (const cli_option *option = cli_options; option->name; option++)
        if (option->required && (option->commands & command->id) &&
            !arguments->given[option - cli_options])
            return REFUSE("%s needs %s %s: %s", command->name, option->name, option->placeholder,
                          option->help);
    if (arguments->json && !arguments->output && !command->json_alone)
        return REFUSE("--json needs -o FILE: the summary and the result cannot share standard "
                      "output");
    if (arguments->json && cli_table_is_printed(arguments))
        return REFUSE("--json and --table cannot share standard output; give --table a file");
    return BTEXP_OK;
}

static btexp_status read_words(cli_arguments *arguments) {
    arguments->given = calloc(cli_option_count, sizeof(bool));
    arguments->operands = calloc(arguments->word_count + CLI_MOST_OPERANDS, sizeof(char *));
    if (!arguments->given || !arguments->operands)
        return CLI_FAIL(BTEXP_ERROR_MEMORY, "no memory to read the command line");
    bool options_ended = false;
    for (int at = 1; at < arguments->word_count; at++) {
        const char *word = arguments->words[at];
        if (options_ended || !is_option(word))
            CLI_TRY(read_operand(arguments, word));
        else if (is(word, "--"))
            options_ended = true;
        else
            CLI_TRY(read_option(arguments, &at));
    }
    if (arguments->output && is(arguments->output, "-"))
        arguments->output = NULL;
    return check_complete(arguments);
}

btexp_status cli_parse(int argc, char **argv, cli_arguments *arguments) {
    *arguments = (cli_arguments){
        .word_count = argc - 1, .words = argv + 1, .time = 1, .seed = 1, .progress = -1};
    if (argc < 2)
        return REFUSE("a command is needed, such as 'btexp exp U.h5 -o A.h5'; see 'btexp --help'");
    /* A request for help is answered whatever else the line holds. */
    for (int at = 1; at < argc && !is(argv[at], "--"); at++) {
        const char *word = argv[at];
        arguments->help |= is(word, "--help") || is(word, "-h") || (at == 1 && is(word, "help"));
        arguments->version |= is(word, "--version") || (at == 1 && is(word, "version"));
    }
    if (arguments->version)
        return BTEXP_OK;
    if (!arguments->help) {
        CLI_TRY(find_command(argv[1], &arguments->command));
        return read_words(arguments);
    }
    const char *topic = is(argv[1], "help") || is_option(argv[1]) ? argv[2] : argv[1];
    return topic && !is_option(topic) ? find_command(topic, &arguments->command) : BTEXP_OK;
}

void cli_arguments_release(cli_arguments *arguments) {
    free(arguments->levels.values);
    free(arguments->horizons.values);
    free(arguments->times.values);
    free(arguments->thresholds.values);
    free(arguments->quantiles.values);
    free(arguments->start.probabilities.values);
    free(arguments->given);
    free(arguments->operands);
}
