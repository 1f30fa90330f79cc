/* The distribution of the phase at time 0. */
#ifndef BT_MODELS_START_H
#define BT_MODELS_START_H

#include "core/report.h"

/* Checks the `count` probabilities, and scales them into `start`; *sum gets what they summed to. */
btexp_status bt_take_start(int m, int count, const double *given, double *start, double *sum);

/* Warns if that sum was further from 1 than a double's rounding. */
void bt_report_start(double sum, btexp_report *report);

#endif
