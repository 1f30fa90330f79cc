/* Scanners for the numbers in an option's value. Each returns the text after what it has read, or
 * NULL. */
#ifndef CLI_ARGUMENTS_NUMBERS_H
#define CLI_ARGUMENTS_NUMBERS_H

/* Of what strtod takes, this leaves out blanks, hexadecimal, inf, nan and numbers out of range. */
const char *cli_scan_decimal(const char *text, double *value);

/* A decimal, or a quotient of two. The denominator of a plain decimal is 1. */
const char *cli_scan_fraction(const char *text, double *value, double *denominator);
const char *cli_scan_real(const char *text, double *value);

/* "inf" or "infinity", in any case. */
const char *cli_scan_infinity(const char *text);

#endif
