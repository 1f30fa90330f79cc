/* Text for people, shells and JSON. Whatever bytes a user's words hold, they stay text. */
#ifndef CLI_PRINT_TEXT_H
#define CLI_PRINT_TEXT_H

#include <stdbool.h>
#include <stdio.h>

/* Returned by value, so that several can stand in one printf. */
typedef struct {
    char text[48];
} cli_phrase;

cli_phrase cli_bytes(double bytes);
cli_phrase cli_duration(double seconds);

/* "1 rank", "2 ranks". */
cli_phrase cli_counted(long long count, const char *noun);

/* The fewest digits that read back as the same double. */
cli_phrase cli_exact(double value);

/* Two digits, never less than `error`. */
cli_phrase cli_rounded_up(double error);

/* The first `length` bytes of `text`, or as many as fit and "...". */
cli_phrase cli_shortened(const char *text, size_t length);

const char *cli_source_name(const char *source);

/* Control characters, and bytes that are no UTF-8, come out as \xNN. */
void cli_put_plain(FILE *stream, const char *text);

/* The columns of a terminal that cli_put_plain fills. */
int cli_plain_width(const char *text);

/* To free; NULL if memory is short. Bytes that are no UTF-8 are taken as Latin-1. */
char *cli_copy_as_utf8(const char *text);

/* Quoted, where need be, so that a shell reads it back as the same one word. */
void cli_put_shell_word(FILE *stream, const char *word);

/* Bytes that are no UTF-8 come out as U+FFFD. */
void cli_put_json_string(FILE *stream, const char *text);

#endif
