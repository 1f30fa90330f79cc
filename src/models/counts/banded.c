#include "models/counts/banded.h"

#include "core/numbers.h"
#include <math.h>
#include <stdlib.h>

/* A few seconds, and 128 MB. */
static const double most_products = 2e9, most_entries = 0x1p23;

static void place_neighbours(bt_banded *band, const bt_graph *graph, const bool *in_class, int i) {
    for (int64_t at = graph->starts[i]; at < graph->starts[i + 1]; at++) {
        int j = graph->rates[at].column;
        if (in_class[j] && band->places[j] < 0)
            band->places[j] = band->size, band->order[band->size++] = j;
    }
}

/* By distance from the root, along rates in either direction, as Cuthill and McKee do. */
static void order_from(bt_banded *band, const bt_graph *reverse, const bool *in_class, int root) {
    for (int i = 0; i < band->graph->phases; i++)
        band->places[i] = -1;
    band->size = 1, band->order[0] = root, band->places[root] = 0;
    for (int next = 0; next < band->size; next++) {
        place_neighbours(band, band->graph, in_class, band->order[next]);
        place_neighbours(band, reverse, in_class, band->order[next]);
    }
}

bool bt_find_narrow_band(bt_banded *band, const bt_graph *reverse, const bool *in_class, int root) {
    const bt_graph *graph = band->graph;
    order_from(band, reverse, in_class, root);
    order_from(band, reverse, in_class, band->order[band->size - 1]); /* from a far end */
    band->below = band->above = 0;
    for (const bt_rate *rate = graph->rates; rate < graph->rates + graph->starts[graph->phases];
         rate++) {
        int ahead = in_class[rate->row] ? band->places[rate->column] - band->places[rate->row] : 0;
        band->below = (int)bt_max(band->below, -ahead);
        band->above = (int)bt_max(band->above, ahead);
    }
    double size = band->size;
    return size * band->below * band->above <= most_products &&
           size * (band->below + band->above + 1) <= most_entries;
}

/* Its element j is the rate from place i to place j. */
static long double *row_of(const bt_banded *band, long double *rates, int i) {
    return rates + (int64_t)i * (band->below + band->above) + band->below;
}

/* Grassmann, Taksar and Heyman's, which never subtracts. */
static void eliminate(const bt_banded *band, const bt_monitor *monitor, long double *rates) {
    for (int k = band->size - 1; k > 0 && !monitor->cancelled; k--) {
        int first = (int)bt_max(0, k - band->below);
        long double *last = row_of(band, rates, k), outflow = 0;
        for (int j = first; j < k; j++)
            outflow += last[j];
        for (int i = (int)bt_max(0, k - band->above); i < k; i++) {
            long double *row = row_of(band, rates, i), share = row[k] /= outflow;
            for (int j = first; share > 0 && j < k; j++)
                row[j] += share * last[j];
        }
    }
}

/* Each weight has its own binary exponent, since a long queue's leave any range. */
static void substitute(const bt_banded *band, long double *rates, long *exponents,
                       long double *weights) {
    long largest = exponents[0] = 0;
    weights[band->order[0]] = 1;
    for (int k = 1; k < band->size; k++) {
        long double weight = 0;
        for (int i = (int)bt_max(0, k - band->above); i < k; i++)
            weight += scalblnl(weights[band->order[i]] * row_of(band, rates, i)[k],
                               exponents[i] - exponents[k - 1]);
        int exponent;
        weights[band->order[k]] = frexpl(weight, &exponent);
        exponents[k] = exponents[k - 1] + exponent;
        largest = bt_max(largest, exponents[k]);
    }
    for (int k = 0; k < band->size; k++)
        weights[band->order[k]] = scalblnl(weights[band->order[k]], exponents[k] - largest);
}

btexp_status bt_weigh_banded(const bt_banded *band, const bt_monitor *monitor,
                             long double *weights) {
    const bt_graph *graph = band->graph;
    size_t entries = (size_t)band->size * (band->below + band->above + 1);
    long double *rates = calloc(entries + band->size, sizeof *rates);
    if (!rates)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    for (const bt_rate *rate = graph->rates; rate < graph->rates + graph->starts[graph->phases];
         rate++)
        if (band->places[rate->row] >= 0)
            row_of(band, rates, band->places[rate->row])[band->places[rate->column]] += rate->rate;
    eliminate(band, monitor, rates);
    substitute(band, rates, (long *)(rates + entries), weights);
    free(rates);
    return BTEXP_OK;
}
