/* What every error figure assumes of the compiler's arithmetic. */
#include <float.h>

/* x87's 64 digits or IEEE's 113. A pair of doubles, as on older POWER systems, lacks the range. */
_Static_assert(LDBL_MANT_DIG >= 64 && LDBL_MAX_EXP >= 16384,
               "btexp needs a long double of at least 64 digits and a 15-bit exponent");

/* With GCC's -mfpmath=387 a double is rounded twice, which spoils compensated sums. */
_Static_assert(__FLT_EVAL_METHOD__ != 2, "btexp needs doubles to be computed as doubles");

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
#error "btexp needs IEEE arithmetic: build it without -ffast-math, -Ofast and their parts"
#endif
