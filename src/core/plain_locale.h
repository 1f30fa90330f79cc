/* Numbers in files are read and written in the C locale, whatever the caller has set. */
#ifndef BT_CORE_PLAIN_LOCALE_H
#define BT_CORE_PLAIN_LOCALE_H

#include "core/status.h"
#include <locale.h>

/* For this thread only. Leave it again in any case. */
static inline btexp_status bt_enter_plain_locale(locale_t *callers) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    *callers = plain ? uselocale(plain) : (locale_t)0;
    return plain ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

static inline void bt_leave_plain_locale(locale_t callers) {
    if (callers)
        freelocale(uselocale(callers));
}

#endif
