#include "kernels/dispatch.h"

#include "core/status.h"
#include <stdlib.h>
#include <string.h>

bool bt_kernel_is_usable(btexp_kernel kernel) {
#ifdef BT_HAVE_X86_KERNELS
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (kernel == BTEXP_KERNEL_AVX2)
        return avx2;
    if (kernel == BTEXP_KERNEL_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#endif
    return kernel == BTEXP_KERNEL_PORTABLE;
}

btexp_kernel bt_best_kernel(void) {
    if (bt_kernel_is_usable(BTEXP_KERNEL_AVX512))
        return BTEXP_KERNEL_AVX512;
    return bt_kernel_is_usable(BTEXP_KERNEL_AVX2) ? BTEXP_KERNEL_AVX2 : BTEXP_KERNEL_PORTABLE;
}

const char *bt_kernel_name(btexp_kernel kernel) {
    static const char *const names[] = {"best", "portable", "avx2", "avx512"};
    return (size_t)kernel < sizeof names / sizeof *names ? names[kernel] : "unknown";
}

btexp_status bt_default_kernel(btexp_kernel *kernel) {
    const char *name = getenv("BTEXP_KERNEL");
    *kernel = bt_best_kernel();
    if (!name || !*name || strcmp(name, bt_kernel_name(BTEXP_KERNEL_BEST)) == 0)
        return BTEXP_OK;
    for (*kernel = BTEXP_KERNEL_PORTABLE; *kernel <= BTEXP_KERNEL_AVX512; (*kernel)++)
        if (strcmp(name, bt_kernel_name(*kernel)) == 0)
            return bt_kernel_is_usable(*kernel)
                       ? BTEXP_OK
                       : BT_FAIL(BTEXP_ERROR_ARGUMENT, "BTEXP_KERNEL: this CPU cannot run %s",
                                 name);
    return BT_FAIL(BTEXP_ERROR_ARGUMENT, "BTEXP_KERNEL is '%s'; use portable, avx2 or avx512",
                   name);
}
