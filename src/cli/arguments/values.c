#include "arguments/values.h"

#include "arguments/numbers.h"
#include "print/messages.h"
#include <btexp/solver.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Each scanner returns the text after what it has read, or NULL. */

static const char *scan_digits(const char *text, int64_t *value) {
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return isdigit((unsigned char)*text) && errno == 0 ? end : NULL;
}

/* "2i", "-i", "+0.5j". */
static const char *scan_imaginary(const char *text, double *value) {
    const char *unit = cli_scan_decimal(text, value);
    if (!unit) {
        *value = *text == '-' ? -1 : 1;
        unit = text + (*text == '-' || *text == '+');
    }
    return *unit == 'i' || *unit == 'j' ? unit + 1 : NULL;
}

static bool is_end(const char *rest) {
    return rest && !*rest;
}

static bool read_whole(const char *text, int64_t least, int64_t most, int64_t *value) {
    const char *rest = scan_digits(text, value);
    if (!is_end(rest)) {
        double real;
        int64_t exponent;
        if (rest && *rest == '^' && is_end(scan_digits(rest + 1, &exponent)))
            real = pow((double)*value, (double)exponent);
        else if (!is_end(cli_scan_decimal(text, &real)))
            return false;
        if (real != floor(real) || fabs(real) > 0x1p53)
            return false;
        *value = (int64_t)real;
    }
    return *value >= least && *value <= most;
}

const char *cli_read_path(const char *text, void *value) {
    *(const char **)value = text;
    return *text ? NULL : "a file name";
}

const char *cli_read_table_path(const char *text, void *value) {
    static const char *const others[] = {".h5",  ".hdf5", ".mat", ".npy",  ".npz", ".xlsx",
                                         ".xls", ".ods",  ".tsv", ".json", ".gz"};
    const char *extension = strrchr(text, '.');
    bool fits = !cli_read_path(text, value);
    for (int i = 0; extension && i < CLI_COUNT(others); i++)
        fits &= strcasecmp(extension, others[i]) != 0;
    return fits ? NULL : "the name of a CSV file, such as answers.csv";
}

const char *cli_read_law(const char *text, void *value) {
    return cli_read_path(text, value) ? "a law such as exp:2, or a file name" : NULL;
}

const char *cli_read_real(const char *text, void *value) {
    return is_end(cli_scan_real(text, value)) ? NULL : "a finite number such as 2.5 or 1e-3";
}

const char *cli_read_nonnegative(const char *text, void *value) {
    double *number = value;
    return is_end(cli_scan_real(text, number)) && *number >= 0 ? NULL
                                                               : "a number, 0 or more, such as 2.5";
}

const char *cli_read_positive(const char *text, void *value) {
    double *number = value;
    return is_end(cli_scan_real(text, number)) && *number > 0 ? NULL
                                                              : "a number above 0, such as 2.5";
}

const char *cli_read_tolerance(const char *text, void *value) {
    double *tolerance = value;
    bool fits = is_end(cli_scan_real(text, tolerance)) && *tolerance > 0 && *tolerance < 1;
    return fits ? NULL : "a number between 0 and 1, such as 1e-10";
}

const char *cli_read_horizon(const char *text, void *value) {
    *(double *)value = INFINITY;
    bool infinite = is_end(cli_scan_infinity(text));
    return infinite || !cli_read_nonnegative(text, value)
               ? NULL
               : "one time that is not negative, such as 2.5, or inf";
}

const char *cli_read_barrier(const char *text, void *value) {
    cli_barrier *barrier = value;
    const char *kind = cli_scan_real(text, &barrier->level);
    if (kind && strcmp(kind, ":absorb") == 0)
        barrier->kind = BTEXP_ABSORBING;
    else if (kind && (!*kind || strcmp(kind, ":reflect") == 0))
        barrier->kind = BTEXP_REFLECTING;
    else
        return "a finite level X, X:reflect or X:absorb";
    return NULL;
}

const char *cli_read_lost(const char *text, void *value) {
    bool stops = strcmp(text, "stop") == 0;
    *(btexp_lost *)value = stops ? BTEXP_LOST_STOP : BTEXP_LOST_BEYOND;
    return stops || strcmp(text, "beyond") == 0 ? NULL : "beyond or stop";
}

const char *cli_read_epsilon(const char *text, void *value) {
    cli_complex *epsilon = value;
    *epsilon = (cli_complex){0, 0};
    const char *rest = scan_imaginary(text, &epsilon->imag);
    if (!rest) {
        epsilon->imag = 0;
        rest = cli_scan_real(text, &epsilon->real);
        if (rest && (*rest == '+' || *rest == '-'))
            rest = scan_imaginary(rest, &epsilon->imag);
    }
    bool fits = is_end(rest) && (epsilon->real != 0 || epsilon->imag != 0);
    return fits ? NULL : "a nonzero number such as 1e-3, 0.01i or 0.1+0.2i";
}

const char *cli_read_blocks(const char *text, void *value) {
    return read_whole(text, 1, BTEXP_MAX_BLOCKS, value)
               ? NULL
               : "a whole number from 1 to 2^44, such as 4096, 1e6 or 2^20";
}

const char *cli_read_embedding(const char *text, void *value) {
    *(int64_t *)value = BTEXP_EMBEDDING_BOUND;
    return strcmp(text, "bound") == 0 || !cli_read_blocks(text, value)
               ? NULL
               : "a whole number from n to 2^44, or bound";
}

const char *cli_read_seed(const char *text, void *value) {
    return read_whole(text, 0, INT64_MAX, value) ? NULL : "a whole number from 0 to 2^63 - 1";
}

const char *cli_read_count(const char *text, void *value) {
    int64_t count;
    if (!read_whole(text, 1, INT_MAX, &count))
        return "a whole number from 1 to 2^31 - 1";
    *(int *)value = (int)count;
    return NULL;
}

const char *cli_method_names(void) {
    static char names[256];
    names[0] = '\0';
    for (btexp_method method = BTEXP_METHOD_AUTO; btexp_method_name(method); method++) {
        const char *separator = btexp_method_name(method + 1) ? ", " : " or ";
        size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s%s", length ? separator : "",
                 btexp_method_name(method));
    }
    return names;
}

const char *cli_read_method(const char *text, void *value) {
    btexp_method *method = value;
    for (*method = BTEXP_METHOD_AUTO; btexp_method_name(*method); (*method)++)
        if (strcmp(text, btexp_method_name(*method)) == 0)
            return NULL;
    return cli_method_names();
}

const char *cli_read_kernel(const char *text, void *value) {
    static const char *const names[] = {[BTEXP_KERNEL_BEST] = "best",
                                        [BTEXP_KERNEL_PORTABLE] = "portable",
                                        [BTEXP_KERNEL_AVX2] = "avx2",
                                        [BTEXP_KERNEL_AVX512] = "avx512"};
    for (int kernel = 0; kernel < CLI_COUNT(names); kernel++)
        if (strcmp(text, names[kernel]) == 0) {
            *(btexp_kernel *)value = (btexp_kernel)kernel;
            return NULL;
        }
    return "portable, avx2, avx512 or best";
}
