/* Constants and integer helpers that every layer uses. */
#ifndef BT_CORE_NUMBERS_H
#define BT_CORE_NUMBERS_H

#include <stdint.h>

#define BT_UNIT_ROUNDOFF 0x1p-53
#define BT_PI 3.14159265358979323846

static inline int64_t bt_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t bt_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t bt_clamp(int64_t value, int64_t low, int64_t high) {
    return bt_max(low, bt_min(value, high));
}

static inline int64_t bt_ceil_div(int64_t a, int64_t b) {
    return (a + b - 1) / b;
}

static inline int64_t bt_round_up(int64_t a, int64_t multiple) {
    return bt_ceil_div(a, multiple) * multiple;
}

#endif
