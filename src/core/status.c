#include "core/status.h"

#include "core/comm.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[BT_MESSAGE_SIZE];
static _Thread_local btexp_option_namer option_namer;

const char *btexp_status_name(btexp_status status) {
    static const char *const names[] = {
        [BTEXP_OK] = "done",
        [BTEXP_ERROR_ARGUMENT] = "bad argument",
        [BTEXP_ERROR_INPUT] = "bad input",
        [BTEXP_ERROR_MEMORY] = "not enough memory",
        [BTEXP_ERROR_OUTPUT] = "cannot write",
        [BTEXP_ERROR_OVERFLOW] = "overflow",
        [BTEXP_ERROR_ACCURACY] = "no accuracy",
        [BTEXP_ERROR_LIBRARY] = "library failure",
        [BTEXP_ERROR_CANCELLED] = "cancelled",
    };
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown status";
}

const char *btexp_last_message(void) {
    return message;
}

void btexp_set_option_namer(btexp_option_namer namer) {
    option_namer = namer;
}

const char *bt_option(const char *name) {
    const char *own = option_namer ? option_namer(name) : NULL;
    return own ? own : name;
}

void bt_set_message(const char *format, ...) {
    char text[BT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(message, text, strlen(text) + 1);
}

btexp_status bt_first_failure(MPI_Comm comm, btexp_status status) {
    int ranks = bt_ranks(comm);
    if (ranks == 1)
        return status;
    int failed = status == BTEXP_OK ? ranks : bt_rank(comm);
    bt_allreduce_as(comm, &failed, 1, MPI_INT, MPI_MIN);
    if (failed == ranks)
        return BTEXP_OK;
    int code = (int)status;
    bt_broadcast_as(comm, &code, 1, MPI_INT, failed);
    bt_broadcast_as(comm, message, sizeof message, MPI_CHAR, failed);
    return (btexp_status)code;
}
