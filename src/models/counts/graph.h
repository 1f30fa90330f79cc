/* Positive rates by rows, which every rank holds. The diagonal of D_0 is not among them. */
#ifndef BT_MODELS_COUNTS_GRAPH_H
#define BT_MODELS_COUNTS_GRAPH_H

#include "models/counts/process.h"

/* All zeros is an empty one. A row is sorted by column, then by batch. */
typedef struct {
    int phases;
    int64_t *starts; /* of each row, and the end of the last */
    bt_rate *rates;
    bt_buffer storage;
} bt_graph;

/* Calls `visit` on rates, in any order; it is called twice. */
typedef void bt_rate_source(const void *source, bt_rate_visitor *visit, void *context);

/* Collective. With `gather`, each rank's source has only a part of the rates. */
btexp_status bt_graph_make(MPI_Comm comm, int phases, bt_rate_source *list, const void *source,
                           bool gather, bt_graph *graph);

/* Collective. The same rates, each from its column to its row. */
btexp_status bt_graph_reverse(MPI_Comm comm, const bt_graph *graph, bt_graph *reverse);

/* Marks all that can be reached from the phases that are marked. Returns the count of marks;
 * `order` gets them in the order found. */
int bt_graph_reach(const bt_graph *graph, bool *marked, int *order);

#endif
