/* How far the sum of some numbers may be off because they were typed with few digits. */
#ifndef BT_MODELS_COUNTS_TYPED_H
#define BT_MODELS_COUNTS_TYPED_H

#include <stdbool.h>

/* All zeros has seen no number. Ranks combine the first three by their maximum, the rest by sums.
 */
typedef struct {
    double digits, decimals, is_double;
    double count, powers, squared_powers, own_units;
} bt_typed;

enum { BT_TYPED_MAXIMA = 3, BT_TYPED_SUMS = 4 };

void bt_typed_add(bt_typed *typed, double value);

/* Trailing zeros are not seen, so all the numbers are taken to have as many digits, or decimals, as
 * the longest. With `each_alone`, one of three digits or more may also have been cut on its own. */
double bt_typed_slack(const bt_typed *typed, bool each_alone);

#endif
