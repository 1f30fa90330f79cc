/* The Laplace transforms of a fluid queue's first passages, at many complex points s at once.
 * Time is discounted by killing phase i at the rate s w_i, with Re s >= 0. */
#ifndef BT_KERNELS_RICCATI_RICCATI_H
#define BT_KERNELS_RICCATI_RICCATI_H

#include "kernels/batch.h"
#include "kernels/dispatch.h"
#include <stddef.h>

/* Phases are sorted: those of zero rate, then up, then down. */
typedef struct {
    int phases, zero, up, down;
    const double *jumps;  /* the generator, with zeros on its diagonal */
    const double *speeds; /* |c| */
    const double *clock;  /* w */
    const int *position;  /* of each phase in the user's order */
    double lean;          /* up speeds are taken times 1 + lean, down speeds times 1 - lean */
} bt_queue;

typedef struct {
    int count;
    const double *levels;
    const double *dead_from; /* or NULL; a level's transform counts as 0 from this Re s on */
} bt_levels;

/* `s` has a point for each matrix of the batch. Work space is 64-aligned. */
typedef struct {
    /* Four matrices, one after another: H, Psi, Psi_hat and H_hat. H and H_hat come without their
     * linear part: the jumps among their own phases and the killing s W, over |c|. */
    void (*returns)(const bt_queue *queue, const double complex *s, bt_batch batch, void *work);

    /* For each level and each phase in the user's order, E exp(-s tau) / 2^e, where e for level l
     * and point d is exponents[l * batch.count + d]. */
    void (*passages)(const bt_queue *queue, const bt_levels *levels, const double complex *s,
                     bt_batch batch, double *exponents, void *work);
} bt_riccati_kernels;

BT_DECLARE_TABLES(bt_riccati_kernels, bt_riccati);

/* Matrices of phases x (phases + 1), each entry a complex number in up to 8 lanes. */
enum { BT_RICCATI_MATRICES = 7, BT_RICCATI_ENTRY_BYTES = 128 };

static inline size_t bt_riccati_work_bytes(int phases) {
    return (size_t)BT_RICCATI_MATRICES * phases * (phases + 1) * BT_RICCATI_ENTRY_BYTES;
}

#endif
