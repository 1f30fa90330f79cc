#include "models/counts/typed.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Fewer digits are a round number rather than a rounded one. A sum with more has no slack that
 * matters, so its other numbers need no look. */
enum { LEAST_DIGITS = 3, PLENTY_OF_DIGITS = 15 };

/* Roundings are uniform and independent, and their sum stays within four standard deviations. */
static const double deviations = 4 / 1.7320508;

void bt_typed_add(bt_typed *typed, double value) {
    if (value == 0 ||
        (typed->digits >= PLENTY_OF_DIGITS && typed->is_double && typed->count > 4096))
        return;
    char text[32];
    snprintf(text, sizeof text, "%.*e", PLENTY_OF_DIGITS - 1, fabs(value));
    const char *end = strchr(text, 'e');
    int exponent = (int)strtol(end + 1, NULL, 10), digits = PLENTY_OF_DIGITS;
    while (digits > 1 && *--end == '0')
        digits--;
    double power = pow(10, exponent);
    typed->digits = fmax(typed->digits, digits);
    typed->decimals = fmax(typed->decimals, digits - 1 - exponent);
    typed->is_double = fmax(typed->is_double, fabs(value) > 0x1p120 || (float)value != value);
    typed->count++;
    typed->powers += power;
    typed->squared_powers += power * power;
    typed->own_units += digits >= LEAST_DIGITS ? power * pow(10, 1 - digits) : 0;
}

double bt_typed_slack(const bt_typed *typed, bool each_alone) {
    double powers = fmin(typed->powers, deviations * sqrt(typed->squared_powers));
    double units = powers * pow(10, 1 - fmax(typed->digits, LEAST_DIGITS));
    if (typed->decimals > 0 && typed->digits >= LEAST_DIGITS)
        units = fmax(units, fmin(typed->count, deviations * sqrt(typed->count)) *
                                pow(10, -typed->decimals));
    if (each_alone)
        units = fmax(units, typed->own_units);
    double of_single_precision = typed->is_double ? 0 : 10 * 0x1p-24 * typed->powers;
    return fmax(units / 2, of_single_precision);
}
