/* Statuses, and the message that gives the cause of the last failure. */
#ifndef BTEXP_STATUS_H
#define BTEXP_STATUS_H

#ifdef __cplusplus
#define BTEXP_API extern "C" __attribute__((visibility("default")))
#else
#define BTEXP_API __attribute__((visibility("default")))
#endif

/* The values are fixed; later releases may add more. */
typedef enum {
    BTEXP_OK = 0,
    BTEXP_ERROR_ARGUMENT = 1, /* an argument or option that does not fit */
    BTEXP_ERROR_INPUT = 2,    /* data that cannot be read or is not valid */
    BTEXP_ERROR_MEMORY = 3,   /* the work does not fit in the memory at hand */
    BTEXP_ERROR_OUTPUT = 4,   /* a result cannot be written */
    BTEXP_ERROR_OVERFLOW = 5, /* the result is beyond the range of a double */
    BTEXP_ERROR_ACCURACY = 6, /* no digit of the result could be trusted */
    BTEXP_ERROR_LIBRARY = 7,  /* a library that btexp calls has failed */
    BTEXP_ERROR_CANCELLED = 8 /* btexp_solver_cancel has stopped the computation */
} btexp_status;

/* A few fixed words for a status. */
BTEXP_API const char *btexp_status_name(btexp_status status);

/* The cause of this thread's last failure; after a collective call, the same on every rank. */
BTEXP_API const char *btexp_last_message(void);

/* Messages and warnings name an option as its setter does: "embedding", "tails". A program whose
 * users know other words can give this thread a function that returns those; NULL removes it. */
typedef const char *(*btexp_option_namer)(const char *option);
BTEXP_API void btexp_set_option_namer(btexp_option_namer namer);

#endif
