/* The program's own failures, and what it says on standard error. */
#ifndef CLI_PRINT_MESSAGES_H
#define CLI_PRINT_MESSAGES_H

#include <btexp/status.h>

#define CLI_TRY(call)                                                                              \
    do {                                                                                           \
        btexp_status tried = (call);                                                               \
        if (tried != BTEXP_OK)                                                                     \
            return tried;                                                                          \
    } while (0)

#define CLI_COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Records the cause, which may quote cli_message(), and gives the status. */
#define CLI_FAIL(status, ...) (cli_set_message(__VA_ARGS__), (status))
__attribute__((format(printf, 1, 2))) void cli_set_message(const char *format, ...);

/* The program's cause of failure if it has recorded one, and else the library's. */
const char *cli_message(void);

/* Returns `status`. If that blames the input, the cause is prefixed with the source's name. */
btexp_status cli_blame(btexp_status status, const char *source);

/* Prints "btexp: KIND: TEXT". */
void cli_say(const char *kind, const char *text);

#endif
