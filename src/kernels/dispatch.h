/* Choosing an instruction set at run time. Every file in isa/ is compiled once for each set, and
 * exports one table of functions named by BT_ISA_NAME. */
#ifndef BT_KERNELS_DISPATCH_H
#define BT_KERNELS_DISPATCH_H

#include <btexp/solver.h>
#include <stdbool.h>

bool bt_kernel_is_usable(btexp_kernel kernel);
btexp_kernel bt_best_kernel(void);
const char *bt_kernel_name(btexp_kernel kernel);

/* The kernel that BTEXP_KERNEL names, or else the best. */
btexp_status bt_default_kernel(btexp_kernel *kernel);

#define BT_JOIN_NAMES(name, isa) name##_##isa
#define BT_EXPAND_NAME(name, isa) BT_JOIN_NAMES(name, isa)
#define BT_ISA_NAME(name) BT_EXPAND_NAME(name, BT_ISA)

#define BT_DECLARE_TABLES(type, name) extern const type name##_portable, name##_avx2, name##_avx512

#ifdef BT_HAVE_X86_KERNELS
#define BT_PICK_TABLE(name, kernel)                                                                \
    ((kernel) == BTEXP_KERNEL_AVX512 ? &name##_avx512                                              \
     : (kernel) == BTEXP_KERNEL_AVX2 ? &name##_avx2                                                \
                                     : &name##_portable)
#else
#define BT_PICK_TABLE(name, kernel) ((void)(kernel), &name##_portable)
#endif

#endif
