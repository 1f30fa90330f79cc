/* For signed U the majorant may say little of where rounding is least, so that is measured. */
#ifndef BT_METHODS_AUTO_RADIUS_H
#define BT_METHODS_AUTO_RADIUS_H

#include "methods/auto/attempts.h"

/* Collective. From the last attempt's radius, finds a better one and the rounding error there. */
btexp_status bt_measure_best_radius(bt_attempts *attempts, bt_sample *best);

#endif
