/* Values at Erlang times. With T_j the time of j stages of rate nu, E F(T_{h+1}) is coefficient h
 * of f(nu (1 - z)) / (1 - z). All calls are collective, unless they say not. */
#ifndef BT_INVERSION_ERLANG_H
#define BT_INVERSION_ERLANG_H

#include "inversion/circle.h"
#include "inversion/real_points.h"

/* Shorter lines would not fill the kernels' lanes. */
enum { BT_LEAST_ERLANG_LENGTH = 32 };

/* The error of block h is exp(rounding - log_radius h) + exp(aliasing - bound_log_radius h). */
typedef struct {
    double rounding, log_radius, aliasing, bound_log_radius;
} bt_error_lines;

/* Not collective. */
double bt_error_at(bt_error_lines lines, int64_t block);

/* Each radius r bounds coefficient h by f(nu (1 - r)) / r^h: Chernoff's bound. */
typedef struct {
    bt_question question;
    double nu;
    int radii;
    double *log_radii, *logs; /* a falling grid, and log f on it */
    bt_error_lines *errors;   /* of each entry in the last pass */
    double *scratch;
    bt_buffer storage;
} bt_erlang;

static inline double bt_real_point(const bt_erlang *erlang, double log_radius) {
    return -erlang->nu * expm1(log_radius);
}

/* For a time of this mean in so many stages. Release it whatever the status. */
btexp_status bt_erlang_start(const bt_question *question, double mean, int64_t stages,
                             bt_erlang *erlang);
void bt_erlang_release(bt_erlang *erlang);

/* Not collective. Where a pass over `blocks` blocks gets block `target` of an entry best, and about
 * what error it leaves there. */
double bt_best_log_radius(const bt_erlang *erlang, int64_t entry, int64_t target, int64_t blocks,
                          double *error);

/* Writes the first `blocks` blocks of `output`. A log radius of 0 asks for the least absolute
 * error. */
btexp_status bt_erlang_pass(bt_erlang *erlang, double log_radius, int64_t blocks,
                            btexp_series *output);

#endif
