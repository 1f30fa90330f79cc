/* Scalar work at the nodes of a sweep, around the exponentials. Arrays are padded like a batch. */
#ifndef BT_KERNELS_NODES_H
#define BT_KERNELS_NODES_H

#include "kernels/batch.h"
#include "kernels/dispatch.h"

/* With w the node's chord: T_0 + w (T_1 + (1 + w) (T_2 + (1 + w) (T_3 + ...))). */
typedef struct {
    const double *coefficients; /* [term][entry] */
    int terms;
    const double complex *chords;
} bt_head_polynomial;

typedef enum { BT_REST_ABSENT, BT_REST_ADDED, BT_REST_TIMES_CHORD } bt_rest_role;

/* A node's error is its hump times a part from forming V and a part from the exponential. */
typedef struct {
    double steady, turning; /* the first is steady + turning |angle| + leaks[node] */
    double base, of_norm;   /* the second is base + of_norm |V| */
    double typical;         /* the second's weight in `typical_squares` */
    double first_angle, angle_step;
    const double *input_norms, *humps, *leaks; /* the last may be NULL */
} bt_error_model;

typedef struct {
    double errors, squares, typical_squares, live_nodes;
} bt_error_sums;

typedef struct {
    /* V <- head + V, head + w V, or the head alone */
    void (*add_head)(bt_batch batch, int64_t entries, bt_head_polynomial head, bt_rest_role role);
    /* V <- V factors[node] */
    void (*scale)(bt_batch batch, int64_t entries, const double complex *factors);
    bt_error_sums (*sum_errors)(const bt_error_model *model, int64_t count);
} bt_node_kernels;

BT_DECLARE_TABLES(bt_node_kernels, bt_node_work);

#endif
