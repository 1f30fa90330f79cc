/* The majorant M bounds the norms of the blocks of exp(U(z)), summed with the weights r^h. log M is
 * convex in log r. Values are kept as they are found; every call is collective. */
#ifndef BT_METHODS_MAJORANT_H
#define BT_METHODS_MAJORANT_H

#include "methods/profile.h"

/* r and 1 / r must be doubles, which end at e^709. */
#define BT_LARGEST_LOG_RADIUS 700.0

/* Past this norm of U, its rounding makes the majorant too rough to say where the mass lies. */
#define BT_MAJORANT_ROUGH_NORM 1e12

enum { BT_MAJORANT_SAMPLES = 256 };

typedef struct {
    double log_radius, value;
} bt_sample;

typedef struct {
    const bt_profile *profile;
    int64_t blocks; /* U is cut here */
    double factor;  /* of time U; positive */
    int count;
    bt_sample samples[BT_MAJORANT_SAMPLES]; /* by increasing radius */
} bt_majorant;

void bt_majorant_start(bt_majorant *majorant, const bt_profile *profile, int64_t blocks,
                       double factor);

/* Infinite where nothing can be said. */
double bt_log_majorant(bt_majorant *majorant, double log_radius);

/* Close to the least value of log M(t) + max(0, -t (window - 1)) - slope t, and its place. The
 * first two terms are log F(t), which bounds the norm of the first `window` blocks. */
bt_sample bt_majorant_minimum(bt_majorant *majorant, int64_t window, double slope);

/* The blocks outside the range returned, among the first `majorant->blocks`, have a norm below
 * exp(log_size) on each side, by Chernoff's bound. The first uses only the values known. */
bt_range bt_majorant_mass(const bt_majorant *majorant, double log_size);
bt_range bt_majorant_mass_closely(bt_majorant *majorant, double log_size);

/* The majorant's matrix at this radius: absolute values but for the diagonal of the first block. */
void bt_majorant_matrix(const bt_majorant *majorant, double log_radius, double *matrix);

#endif
