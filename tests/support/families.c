#include "support/families.h"

#include "core/numbers.h"
#include "core/random.h"
#include "support/harness.h"
#include <math.h>

const char *family_name(family kind) {
    static const char *const names[FAMILY_COUNT] = {
        "light",          "heavy", "stiff",     "reducible", "signed",
        "outside window", "even",  "two modes", "erlang",    "growing"};
    return names[kind];
}

/* The rate of batches of size h, before each entry's random factor. `shape` is in (0, 1). */
static double batch_rate(family kind, double shape, int64_t blocks, int64_t h) {
    double n = (double)blocks, size = (double)h, geometric = pow(0.2 + 0.5 * shape, size);
    switch (kind) {
    case FAMILY_HEAVY:
        return 12 * pow(1 + size, -1.2 - shape);
    case FAMILY_SIGNED:
        return 4 * geometric;
    case FAMILY_OUTSIDE_WINDOW:
        return h > 2 ? 0 : fmin(10 + (1 + shape) * n, 250);
    case FAMILY_EVEN:
        return h % 2 ? 0 : 12 * geometric;
    case FAMILY_TWO_MODES:
        return h <= 1 ? 1 + n / 40 : (h == blocks / 2 ? 0.1 + shape : 0);
    case FAMILY_ERLANG:
        return h == 0 ? 1 : 0.5 * pow(size, -1.5) * exp(-shape * size / n);
    default:
        return 12 * geometric;
    }
}

/* Fills row i of every block but for the diagonal of the first, and returns the row's sum. */
static double fill_row(family kind, uint64_t seed, int64_t blocks, int m, int i, double *u) {
    double shape = bt_uniform(seed, 0), sum = 0;
    double speed = kind == FAMILY_STIFF ? pow(1e4, (i + shape) / m) : 1;
    for (int64_t h = 0; h < blocks; h++) {
        double rate = batch_rate(kind, shape, blocks, h) / m;
        for (int j = kind == FAMILY_REDUCIBLE ? i : 0; j < m; j++) {
            int64_t at = (h * m + i) * m + j;
            double random = bt_uniform(seed, at + 1);
            if (h == 0 && j == i)
                continue;
            u[at] = rate * (kind == FAMILY_SIGNED ? 2 * random - 1 : 0.1 + 0.9 * random);
            if (h == 0)
                u[at] *= speed;
            if (kind == FAMILY_ERLANG && h == 1 && j == i)
                u[at] += (0.2 + 0.4 * random) * (double)blocks;
            sum += u[at];
        }
    }
    return sum;
}

double *family_series(family kind, uint64_t seed, int64_t blocks, int m) {
    double *u = new_doubles(blocks * m * m);
    seed = bt_mix_bits(seed) + kind;
    for (int i = 0; i < m; i++) {
        double sum = fill_row(kind, seed, blocks, m, i, u), random = bt_uniform(~seed, i);
        double *diagonal = u + i * (m + 1);
        if (kind == FAMILY_SIGNED)
            *diagonal = 4 * random - 2;
        else if (kind == FAMILY_GROWING)
            *diagonal = 10 * random;
        else if (kind == FAMILY_STIFF && m == 1)
            *diagonal = -sum - 300 * random;
        else
            *diagonal = -sum - (kind == FAMILY_REDUCIBLE ? 20 * random * random : 0);
    }
    return u;
}
