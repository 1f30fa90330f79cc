/* A strip is the part of a real series that lies in one rank's columns of the grid. Each group of
 * ranks holds the whole series in its strips, so it moves only once for all epsilon values. */
#ifndef BT_TRANSFORM_STRIP_H
#define BT_TRANSFORM_STRIP_H

#include "transform/grid.h"

enum { BT_STRIP_PIECE = 65536 };

typedef struct {
    double *data;    /* the strip's blocks, in their order */
    bt_range blocks; /* those of the series that take part */
    bt_range own;    /* this rank's columns */
    int64_t columns, entries;
} bt_strip;

/* How many blocks before `block` lie in the columns `own`. */
int64_t bt_blocks_before(int64_t block, int64_t columns, bt_range own);

/* Collective. `scratch` holds BT_STRIP_PIECE doubles. */
void bt_strip_fill(const bt_strip *strip, const btexp_series *series, const bt_groups *groups,
                   double *scratch);

/* Collective. The series' blocks become the sum of the groups' strips. */
void bt_strip_return(const bt_strip *strip, btexp_series *series, const bt_groups *groups,
                     double *scratch);

#endif
