/* Counter-based random numbers: any rank can draw any element of a stream. */
#ifndef BT_CORE_RANDOM_H
#define BT_CORE_RANDOM_H

#include <stdint.h>

/* The SplitMix64 output function. */
static inline uint64_t bt_mix_bits(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

/* Element `index` of the stream `seed`, uniform on (0, 1). */
static inline double bt_uniform(uint64_t seed, uint64_t index) {
    uint64_t bits = bt_mix_bits(bt_mix_bits(seed) + (index + 1) * 0x9e3779b97f4a7c15U);
    return ((double)(bits >> 12) + 0.5) * 0x1p-52;
}

#endif
