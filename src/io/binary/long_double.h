/* An .npy file calls three formats "long double": x87's 10 bytes with padding that holds anything,
 * IEEE's 16 bytes (ARM), and a pair of doubles (POWER). Only the numbers can tell which it has. */
#ifndef BT_IO_BINARY_LONG_DOUBLE_H
#define BT_IO_BINARY_LONG_DOUBLE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t low, high;
} bt_long_double;

typedef enum { BT_UNKNOWN_FORMAT, BT_X87, BT_QUAD } bt_long_format;

/* Starts as zeros, but for the byte order. */
typedef struct {
    bool is_big_endian;
    bool not_x87, not_quad, not_pair;
    int64_t telling;               /* the numbers that are not zero to x87 */
    int64_t x87_usual, quad_usual; /* those of a usual size, in each reading */
    int64_t nonzero;
} bt_long_evidence;

void bt_weigh_long_double(bt_long_double number, bt_long_evidence *evidence);
bt_long_format bt_judge_long_doubles(const bt_long_evidence *seen);
double bt_from_long_double(bt_long_double number, bt_long_format format);

#endif
