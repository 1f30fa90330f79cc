/* x86 takes a hundred cycles or more over a subnormal number, so kernels count those as zero. The
 * arithmetic must stand behind a call that the compiler cannot move across these two. */
#ifndef BT_KERNELS_SUBNORMALS_H
#define BT_KERNELS_SUBNORMALS_H

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

/* Returns the mode to restore. */
static inline unsigned bt_flush_subnormals(void) {
#ifdef __SSE2__
    const unsigned flush_to_zero = 0x8000, denormals_are_zero = 0x40, mask_all_traps = 0x1f80;
    unsigned mode = _mm_getcsr();
    _mm_setcsr(flush_to_zero | denormals_are_zero | mask_all_traps);
    return mode;
#else
    return 0;
#endif
}

static inline void bt_restore_subnormals(unsigned mode) {
#ifdef __SSE2__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

#endif
