/* Products of matrices in lanes, by tiles whose sums stay in registers. */
#include "kernels/exponential/isa/lanes.h"

enum { TILE_ROWS = 2, TILE_COLUMNS = BT_LANES == 8 ? 4 : 2, LARGEST_TILE = 5 };

typedef struct {
    int inner, columns;
    const bt_cvector *a, *b;
    bt_cvector *c;
} product;

BT_INLINE void multiply_tile(product p, int row, int column, int height, int width) {
    bt_cvector sums[LARGEST_TILE][LARGEST_TILE] = {0};
    const bt_cvector *a = p.a + row * p.inner, *b = p.b + column;
    BT_ROLLED
    for (int k = 0; k < p.inner; k++, a++, b += p.columns) {
        BT_UNROLLED
        for (int j = 0; j < width; j++) {
            BT_UNROLLED
            for (int i = 0; i < height; i++)
                sums[i][j] = bt_add_product(sums[i][j], a[i * p.inner], b[j]);
        }
    }
    BT_UNROLLED
    for (int i = 0; i < height; i++) {
        BT_UNROLLED
        for (int j = 0; j < width; j++) {
            p.c[(row + i) * p.columns + column + j].re = sums[i][j].re;
            p.c[(row + i) * p.columns + column + j].im = sums[i][j].im;
        }
    }
}

/* An odd row joins the last tile if the registers allow: alone it would wait on its own sums. */
BT_INLINE void multiply_panel(product p, int rows, int column, int width) {
    bool tall_end = rows % 2 && rows > 1 && width < TILE_COLUMNS;
    int row = 0, even_rows = tall_end ? rows - 3 : rows;
    BT_ROLLED
    for (; row + TILE_ROWS <= even_rows; row += TILE_ROWS)
        multiply_tile(p, row, column, TILE_ROWS, width);
    if (tall_end)
        multiply_tile(p, row, column, 3, width);
    else if (row < rows)
        multiply_tile(p, row, column, 1, width);
}

BT_INLINE void multiply(int rows, int inner, int columns, const bt_cvector *a, const bt_cvector *b,
                        bt_cvector *c) {
    product p = {inner, columns, a, b, c};
    int column = 0;
    BT_ROLLED
    for (; column + TILE_COLUMNS <= columns; column += TILE_COLUMNS) {
        /* Three and two columns keep the units busier than four and one. */
        if (TILE_COLUMNS == 4 && columns - column == 5)
            break;
        multiply_panel(p, rows, column, TILE_COLUMNS);
    }
    if (TILE_COLUMNS > 3 && columns - column >= 3) {
        multiply_panel(p, rows, column, 3);
        column += 3;
    }
    if (TILE_COLUMNS > 2 && columns - column == 2)
        multiply_panel(p, rows, column, 2);
    else if (columns - column == 1)
        multiply_panel(p, rows, column, 1);
}

typedef void square_product(const bt_cvector *a, const bt_cvector *b, bt_cvector *c);

#define SQUARE_PRODUCT(m)                                                                          \
    static void multiply_##m(const bt_cvector *a, const bt_cvector *b, bt_cvector *c) {            \
        multiply(m, m, m, a, b, c);                                                                \
    }

SQUARE_PRODUCT(1)
SQUARE_PRODUCT(2)
SQUARE_PRODUCT(3)
SQUARE_PRODUCT(4)
SQUARE_PRODUCT(5)
SQUARE_PRODUCT(6)
SQUARE_PRODUCT(7)
SQUARE_PRODUCT(8)

__attribute__((noinline)) static void multiply_any(int rows, int inner, int columns,
                                                   const bt_cvector *a, const bt_cvector *b,
                                                   bt_cvector *c) {
    multiply(rows, inner, columns, a, b, c);
}

void bt_lanes_multiply(int rows, int inner, int columns, const bt_cvector *a, const bt_cvector *b,
                       bt_cvector *restrict c) {
    static square_product *const squares[] = {multiply_1, multiply_2, multiply_3, multiply_4,
                                              multiply_5, multiply_6, multiply_7, multiply_8};
    if (rows == inner && rows == columns && rows >= 1 && rows <= 8)
        squares[rows - 1](a, b, c);
    else
        multiply_any(rows, inner, columns, a, b, c);
}
