/* A fluid model between barriers, at the end of an exponential time of complex rate s.
 *
 * A layer is a stretch of levels, known by how the process leaves it after entering at a face: by
 * the other face, by the same one, or by being killed inside. A thin layer comes from a Pade
 * approximant, and doubling it gives a stack from the anchor out to a barrier, or on until nothing
 * changes.  Probabilities are only ever added and multiplied.
 *
 * The law of the level may be asked left of Re s = 0 too. It is NaN past where it converges. */
#ifndef BT_KERNELS_LAYERS_LAYERS_H
#define BT_KERNELS_LAYERS_LAYERS_H

#include "kernels/batch.h"
#include "kernels/dispatch.h"
#include <stddef.h>

enum { BT_DOWN, BT_UP };

/* In the user's order of phases. */
typedef struct {
    int phases;
    const double *jumps; /* the generator, with zeros on its diagonal */
    const double *outflow, *rates, *variance, *clock;
} bt_walk;

typedef enum { BT_OPEN, BT_REFLECTING, BT_ABSORBING } bt_end_kind;

/* Where a stack ends. */
typedef struct {
    bt_end_kind kind;
    double distance; /* from the anchor; INFINITY if the end is open */
} bt_end;

typedef enum {
    BT_PASSAGE,    /* the anchor is reached from the offset; -0.0 is the limit from below */
    BT_ABOVE,      /* from the anchor, as in all that follow: alive, and above the offset */
    BT_AT_FLOOR,   /* waiting or absorbed there */
    BT_AT_CEILING, /* likewise */
    BT_ALIVE,      /* not absorbed */
    BT_RISE,       /* the mean distance above the anchor, if alive */
    BT_FALL        /* and below */
} bt_query_kind;

typedef struct {
    bt_query_kind kind;
    double offset; /* from the anchor */
} bt_query;

/* The queries are all passages, or none is. */
typedef struct {
    const bt_walk *walk;
    bt_end ends[2]; /* by direction */
    int count;
    const bt_query *queries;
    bool by_phase; /* split BT_ABOVE by the last phase */
    bool thorough; /* converge in every entry, and not just in norm */
    bool forever;  /* s stands for 0, so that however rare an escape is, it happens */
    double lean;   /* up speeds are taken times 1 + lean, down speeds times 1 - lean */
} bt_layer_problem;

typedef struct {
    int nodes_at_once;
    /* For any `count` of the problem's queries. */
    size_t (*work_bytes)(const bt_layer_problem *problem, int count, double largest_s);
    /* For query q, its value from each phase, or m x m by phase, over 2^exponents[q * count + d].
     * `s` has a node d for each matrix of the batch. Work space is 64-aligned. */
    void (*solve)(const bt_layer_problem *problem, const double complex *s, bt_batch batch,
                  double *exponents, void *work);
} bt_layer_kernels;

/* With a node in each vector lane, or one node at a time on BLAS. */
BT_DECLARE_TABLES(bt_layer_kernels, bt_layers_in_lanes);
extern const bt_layer_kernels bt_layers_on_blas;

/* The faster of the two for this model, at one node or at many. */
const bt_layer_kernels *bt_choose_layer_kernels(btexp_kernel kernel, const bt_walk *walk,
                                                bool one_node);

/* The phases that move, with each noisy one counted twice. */
int bt_moving_states(const bt_walk *walk);

#endif
