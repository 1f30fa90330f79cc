/* Making each block accurate relative to its own size. */
#ifndef BT_METHODS_AUTO_TAILS_H
#define BT_METHODS_AUTO_TAILS_H

#include "methods/auto/attempts.h"

/* Collective. Makes each block of the best attempt right to a relative `accuracy`. Fills the work
 * space's block errors, and the solution's loose blocks; updates its error. */
btexp_status bt_sharpen_tails(bt_attempts *attempts, double accuracy, bt_solution *solution);

#endif
