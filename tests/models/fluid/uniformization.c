/* The inner loops of uniformization.py, which explains them. Every term is nonnegative. */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef long double real;

/* A stochastic matrix by rows: row i has the entries from first[i] up to first[i + 1]. */
typedef struct {
    int phases;
    const int *first, *column;
    const real *value;
} sparse_matrix;

/* Starting levels: level l has h marks below it with probability weight[l * count + h]. */
typedef struct {
    int levels, count;
    const real *weight;
} mark_laws;

/* Pairs of a time and a level. Pair p lies between the speeds wedge[p] and wedge[p] + 1, at the
 * fraction share[p] of the way, and has n steps with probability weight[p * (steps + 1) + n]. */
typedef struct {
    int count;
    const int *wedge;
    const real *share, *weight;
} wedge_points;

bool pass_by_marks(const sparse_matrix *step, const bool *falls, const real *mark_chance,
                   const mark_laws *start, int steps, int most_marks, const real *negligible,
                   real *passed);
bool pass_by_wedges(const sparse_matrix *step, const real *fall, int wedges, const real *speeds,
                    const wedge_points *points, int steps, real *passed);

static inline real row_times(const sparse_matrix *matrix, int row, const real *vector) {
    real sum = 0;
    for (int k = matrix->first[row]; k < matrix->first[row + 1]; k++)
        sum += matrix->value[k] * vector[matrix->column[k]];
    return sum;
}

static void add_multiple(int m, real factor, const real *vector, real *sum) {
    for (int i = 0; i < m; i++)
        sum[i] += factor * vector[i];
}

/* Fills the falling phases of values[h][i] from the rising ones, and gives the number of rows that
 * are not negligible. The rows after those are zero. */
static int fall_through_marks(const sparse_matrix *step, const bool *falls, int rows, int most,
                              real negligible, real *values) {
    size_t m = (size_t)step->phases;
    for (int h = 0; h < most; h++) {
        real *row = values + h * m;
        bool matters = false;
        for (int i = 0; i < step->phases; i++) {
            if (falls[i])
                row[i] = h == 0 ? 1 : row_times(step, i, row - m);
            matters = matters || row[i] > negligible;
        }
        if (!matters && h >= rows)
            return h;
    }
    return most;
}

/* passed[n][l][i]: the probability of passing within n steps of the rising phases. */
bool pass_by_marks(const sparse_matrix *step, const bool *falls, const real *mark_chance,
                   const mark_laws *start, int steps, int most_marks, const real *negligible,
                   real *passed) {
    int m = step->phases, rows = 0;
    real *values = calloc((size_t)(most_marks + 2) * m, sizeof(real));
    if (!values)
        return false;
    real *next = values + (size_t)(most_marks + 1) * m;
    for (int n = 0; n <= steps; n++) {
        rows = fall_through_marks(step, falls, rows, most_marks, *negligible, values);
        for (int l = 0; l < start->levels; l++)
            for (int h = 0; h < rows && h < start->count; h++)
                if (start->weight[l * start->count + h] > *negligible)
                    add_multiple(m, start->weight[l * start->count + h], values + (size_t)h * m,
                                 passed + ((size_t)n * start->levels + l) * m);
        for (int h = 0; h < rows; h++) {
            real *row = values + (size_t)h * m;
            for (int i = 0; i < m; i++)
                next[i] = falls[i] ? 0 : row_times(step, i, row) + *mark_chance * row[m + i];
            memcpy(row, next, m * sizeof(real));
        }
    }
    free(values);
    return true;
}

/* One phase's Bernstein coefficients of degree n, each wedge's last being the next one's first.
 * `stepped` is the matrix times those of degree n - 1. Both have a stride of m. */
static void raise_degree(real fall, int wedges, const real *speeds, int n, size_t m,
                         const real *stepped, real *coefficients) {
    size_t wedge_size = (n + 1) * m, stepped_size = n * m;
    real carried = 1;
    for (int j = 0; j < wedges && speeds[j + 1] <= fall; j++) {
        real fresh = (speeds[j + 1] - speeds[j]) / (fall - speeds[j]), kept = 1 - fresh;
        coefficients[j * wedge_size] = carried;
        for (int k = 1; k <= n; k++) {
            carried = kept * carried + fresh * stepped[j * stepped_size + (k - 1) * m];
            coefficients[j * wedge_size + k * m] = carried;
        }
    }
    carried = 0;
    for (int j = wedges - 1; j >= 0 && speeds[j] >= fall; j--) {
        real fresh = (speeds[j + 1] - speeds[j]) / (speeds[j + 1] - fall), kept = 1 - fresh;
        coefficients[j * wedge_size + n * m] = carried;
        for (int k = n - 1; k >= 0; k--) {
            carried = kept * carried + fresh * stepped[j * stepped_size + k * m];
            coefficients[j * wedge_size + k * m] = carried;
        }
    }
}

/* Adds `weight` times a Bernstein polynomial of degree n. The binomial law grows from its mode. */
static void add_polynomial(int m, int n, real share, real weight, const real *coefficients,
                           real *law, real *sum) {
    real total = 1;
    int mode = (int)(share * n + 0.5L);
    law[mode] = 1;
    for (int k = mode; k < n; k++) {
        law[k + 1] = law[k] > 1e-400L ? law[k] * share * (n - k) / ((1 - share) * (k + 1)) : 0;
        total += law[k + 1];
    }
    for (int k = mode; k > 0; k--) {
        law[k - 1] = law[k] > 1e-400L ? law[k] * (1 - share) * k / (share * (n - k + 1)) : 0;
        total += law[k - 1];
    }
    for (int k = 0; k <= n; k++)
        add_multiple(m, weight * law[k] / total, coefficients + (size_t)k * m, sum);
}

/* passed[p][i]: the probability of passing, where phase i falls at the speed fall[i]. */
bool pass_by_wedges(const sparse_matrix *step, const real *fall, int wedges, const real *speeds,
                    const wedge_points *points, int steps, real *passed) {
    int m = step->phases;
    size_t size = (size_t)wedges * (steps + 1) * m;
    real *coefficients = calloc(2 * size + steps + 1, sizeof(real));
    if (!coefficients)
        return false;
    real *stepped = coefficients + size, *law = stepped + size;
    for (int n = 0; n <= steps; n++) {
        for (size_t k = 0; k < (size_t)wedges * n; k++)
            for (int i = 0; i < m; i++)
                stepped[k * m + i] = row_times(step, i, coefficients + k * m);
        for (int i = 0; i < m; i++)
            raise_degree(fall[i], wedges, speeds, n, m, stepped + i, coefficients + i);
        for (int p = 0; p < points->count; p++) {
            real weight = points->weight[(size_t)p * (steps + 1) + n];
            if (weight > 0)
                add_polynomial(m, n, points->share[p], weight,
                               coefficients + (size_t)points->wedge[p] * (n + 1) * m, law,
                               passed + (size_t)p * m);
        }
    }
    free(coefficients);
    return true;
}
