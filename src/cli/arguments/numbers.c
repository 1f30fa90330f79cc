/* The program never calls setlocale, so strtod reads the same everywhere. */
#include "arguments/numbers.h"

#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *cli_scan_decimal(const char *text, double *value) {
    char *end;
    errno = 0;
    *value = strtod(text, &end);
    bool in_range = isfinite(*value) && (*value != 0 || errno != ERANGE);
    bool decimal = end > text && (size_t)(end - text) <= strspn(text, "0123456789+-.eE");
    return decimal && in_range ? end : NULL;
}

const char *cli_scan_fraction(const char *text, double *value, double *denominator) {
    *denominator = 1;
    text = cli_scan_decimal(text, value);
    if (!text || *text != '/')
        return text;
    text = cli_scan_decimal(text + 1, denominator);
    if (!text || *denominator == 0)
        return NULL;
    *value /= *denominator;
    return isfinite(*value) ? text : NULL;
}

const char *cli_scan_real(const char *text, double *value) {
    double denominator;
    return cli_scan_fraction(text, value, &denominator);
}

const char *cli_scan_infinity(const char *text) {
    if (strncasecmp(text, "infinity", strlen("infinity")) == 0)
        return text + strlen("infinity");
    return strncasecmp(text, "inf", strlen("inf")) == 0 ? text + strlen("inf") : NULL;
}
