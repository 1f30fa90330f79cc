#include "arguments/help.h"

#include "arguments/options.h"
#include <btexp/version.h>
#include <stdio.h>

static void print_program_help(void) {
    puts("Usage: [mpirun -n P] btexp COMMAND [FILES] [OPTIONS]\n\n"
         "Exponentials of block-triangular block-Toeplitz matrices, A(z) = exp(U(z))\n"
         "mod z^n, and the fluid queues and arrival counts that lead to them.\n\n"
         "Commands:");
    for (const cli_command *const *command = cli_commands; *command; command++)
        printf("  %-10s %s\n", (*command)->name, (*command)->purpose);
    puts("\nExamples:\n"
         "  btexp fluid queue.txt --horizon 1:1:10 --level 1,5\n"
         "  btexp level queue.txt --time 10,inf --above 0:1:5 --floor 0\n"
         "  btexp counts map.txt --time 100 -o counts.h5\n"
         "  btexp generate --blocks 2^16 --size 4 -o U.h5\n"
         "  mpirun -n 2 btexp exp U.h5 -o A.h5\n\n"
         "Inputs are HDF5, .npy, .npz, .mat, Octave, Matrix Market or plain tables.\n"
         "FILE:NAME picks an array, and - is standard input. Results go to -o FILE, else\n"
         "to standard output; the summary, warnings and progress go to standard error.\n"
         "Exit status: 0 done, 1 failed, 2 bad usage or input.\n\n"
         "'btexp COMMAND --help' lists a command's options; 'btexp --version', the build.");
}

static void print_usage(const cli_command *command) {
    printf("Usage: btexp %s", command->name);
    for (const char *const *operand = command->operands; *operand; operand++)
        printf(" %s%s", *operand, command->repeats_operand ? "..." : "");
    for (const cli_option *option = cli_options; option->name; option++)
        if (option->required && (option->commands & command->id))
            printf(" %s %s", option->name, option->placeholder);
    puts(" [OPTIONS]");
}

static void print_option(const cli_option *option) {
    int width = option->letter ? printf("  -%c, ", option->letter) : printf("  ");
    width += printf("%s %s", option->name, option->placeholder ? option->placeholder : "");
    printf("%*s%s%s\n", 21 - width, "", option->choices ? option->choices() : "", option->help);
}

void cli_print_help(const cli_command *command) {
    if (!command) {
        print_program_help();
        return;
    }
    print_usage(command);
    printf("\n%s\nOptions (defaults in parentheses):\n", command->description);
    for (const cli_option *option = cli_options; option->name; option++)
        if (option->commands & command->id)
            print_option(option);
    printf("\nExamples:\n%s", command->examples);
}

void cli_print_version(void) {
    printf("btexp %s\n%s", btexp_version(), btexp_build_details());
}
