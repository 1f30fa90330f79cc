/* The first line of a public function that computes or communicates. Each lasts until the function
 * returns. */
#ifndef BT_CORE_ENTRY_H
#define BT_CORE_ENTRY_H

#include "core/comm.h"
#include <fenv.h>

static inline fenv_t bt_take_default_arithmetic(void) {
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    return callers;
}

static inline void bt_restore_arithmetic(const fenv_t *callers) {
    fesetenv(callers);
}

/* Infinities and NaN are ordinary values here, and error figures assume rounding to nearest,
 * subnormals and full long doubles. The caller gets its own modes and flags back. */
#define BT_ENTER()                                                                                 \
    __attribute__((cleanup(bt_restore_arithmetic), unused)) const fenv_t bt_callers_arithmetic =   \
        bt_take_default_arithmetic()

/* For a call on a handle, whose communicator this is. */
#define BT_ENTER_ON(comm)                                                                          \
    BT_ENTER();                                                                                    \
    BT_TRY(bt_check_running(comm))

#endif
