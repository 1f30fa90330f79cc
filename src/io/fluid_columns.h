/* The columns that may follow the rates in a fluid model's table. */
#ifndef BT_IO_FLUID_COLUMNS_H
#define BT_IO_FLUID_COLUMNS_H

/* The value of the clock, the variance and the start is how far past the rates each stands. */
typedef enum {
    BT_COLUMN_UNNAMED,
    BT_COLUMN_CLOCK,
    BT_COLUMN_VARIANCE,
    BT_COLUMN_START,
    BT_COLUMN_SIGMA,
    BT_COLUMN_KINDS
} bt_column_kind;

enum { BT_MOST_AFTER_RATES = BT_COLUMN_START };

static inline int bt_column_place(bt_column_kind kind) {
    return (int)(kind == BT_COLUMN_SIGMA ? BT_COLUMN_VARIANCE : kind);
}

#endif
