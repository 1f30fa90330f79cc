#include "print/messages.h"

#include "print/text.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static char message[4096];

void cli_set_message(const char *format, ...) {
    char text[sizeof message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, strlen(text) + 1);
}

const char *cli_message(void) {
    return *message ? message : btexp_last_message();
}

btexp_status cli_blame(btexp_status status, const char *source) {
    if (status == BTEXP_ERROR_INPUT || status == BTEXP_ERROR_OVERFLOW ||
        status == BTEXP_ERROR_ACCURACY)
        cli_set_message("%s: %s", cli_source_name(source), cli_message());
    return status;
}

void cli_say(const char *kind, const char *text) {
    fprintf(stderr, "btexp: %s: ", kind);
    cli_put_plain(stderr, text);
    fputc('\n', stderr);
}
