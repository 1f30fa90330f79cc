/* The shape of a four-step FFT of length L = rows * columns within one group of ranks.
 * Block h stands in row h / columns and column h % columns. A rank transforms its own columns;
 * then the rows are dealt out a piece at a time, transformed, and sent back. */
#ifndef BT_TRANSFORM_GRID_H
#define BT_TRANSFORM_GRID_H

#include "transform/groups.h"
#include "transform/sweep.h"

enum { BT_MOST_PANEL_TILES = 32 };

/* The work array is [row][chunk of columns][entry][column in the chunk]. A tile is one entry of
 * one chunk of columns. */
typedef struct {
    int64_t length, rows, columns;
    int64_t visited_rows; /* the rest are their conjugates */
    int ranks;
    bool single_point;  /* no group has a second epsilon, so outputs may replace the inputs */
    int64_t entries;    /* the more of input and output entries */
    int64_t chunks;     /* of columns, for each rank */
    int64_t row_size;   /* complex numbers in a rank's part of a row */
    int64_t piece_rows; /* rows that a rank gets of each piece */
    int64_t pieces;
    int64_t segments, segment_length; /* of a row; one unless it is long */
    int64_t segment_stride;           /* from the tiles of one segment to those of the next */
    int64_t row_stride;               /* of one entry of a segment, laid out as a line */
    int64_t panel_tiles;              /* whose columns are transformed together */
    int64_t panel_stride;             /* from one of those columns to the next */
    int64_t panel_batch;              /* columns that one call of FFTW takes */
} bt_grid;

/* Rows and columns are the same in all groups. */
bt_grid bt_grid_make(bt_sweep_size size, int group);

/* The columns of the member `member` of a group of `ranks` ranks. */
bt_range bt_grid_columns(int64_t columns, int ranks, int member);

#endif
