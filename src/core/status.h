/* Raising failures, and agreeing on them across ranks. */
#ifndef BT_CORE_STATUS_H
#define BT_CORE_STATUS_H

#include <btexp/status.h>
#include <mpi.h>

enum { BT_MESSAGE_SIZE = 2048 };

#define BT_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Returns from the calling function unless `call` succeeds. */
#define BT_TRY(call)                                                                               \
    do {                                                                                           \
        btexp_status bt_tried = (call);                                                            \
        if (bt_tried != BTEXP_OK)                                                                  \
            return bt_tried;                                                                       \
    } while (0)

/* Sets the message; the arguments may include btexp_last_message(). */
void bt_set_message(const char *format, ...) BT_PRINTF(1);

/* Sets the message and is `status`. A macro, so that static analysis sees the value. */
#define BT_FAIL(status, ...) (bt_set_message(__VA_ARGS__), (btexp_status)(status))

/* What the caller calls this option, for a message. */
const char *bt_option(const char *name);

/* Fails because `what`, such as "the result", is beyond the range of a double. */
#define BT_OVERFLOW(what) BT_FAIL(BTEXP_ERROR_OVERFLOW, "%s overflows the range of a double", what)

btexp_status bt_first_failure(MPI_Comm comm, btexp_status status);

/* Collective. Every rank gets the status and message of the lowest rank that failed. */
static inline btexp_status bt_agree(MPI_Comm comm, btexp_status status) {
    btexp_status agreed = bt_first_failure(comm, status);
    return agreed != BTEXP_OK ? agreed : status;
}

#endif
