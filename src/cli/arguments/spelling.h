/* Guessing which name a mistyped word was meant to be. */
#ifndef CLI_ARGUMENTS_SPELLING_H
#define CLI_ARGUMENTS_SPELLING_H

typedef struct {
    const char *typed;
    int length;       /* of the typed word, which need not end there */
    const char *best; /* NULL while no name is close */
    int distance;
} cli_guess;

void cli_guess_consider(cli_guess *guess, const char *name);

#endif
