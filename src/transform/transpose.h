/* The all-to-all of a rank group, as an FFTW-MPI transpose of a square matrix of long tuples. */
#ifndef BT_TRANSFORM_TRANSPOSE_H
#define BT_TRANSFORM_TRANSPOSE_H

#include "transform/groups.h"
#include <complex.h>
#include <stdint.h>

#include <fftw3-mpi.h>

enum { BT_KEPT_TRANSPOSES = 8 };

/* All zeros is one that has no group yet. */
typedef struct {
    int groups, ranks; /* the group count, and the size of this rank's group */
    MPI_Comm comm, whole;
    const int *members; /* the group's ranks in `whole` */
    struct {
        fftw_plan plan;
        int64_t slice;
    } kept[BT_KEPT_TRANSPOSES];
    int next_slot;
    fftw_plan plan;       /* NULL if FFTW has none: MPI then does the exchange */
    int64_t tuple, slice; /* doubles for each peer: in all, and in one call of FFTW */
    double *bounce;
} bt_transpose;

/* The doubles of bounce space that tuples of this many doubles need. */
int64_t bt_transpose_bounce_size(int ranks, int64_t tuple);

/* Collective on `comm`. Splits it into groups, and plans for arrays aligned like `from` and `to`,
 * which are not touched. */
btexp_status bt_transpose_prepare(bt_transpose *transpose, MPI_Comm comm, const bt_groups *groups,
                                  int64_t tuple, double *from, double *to, double *bounce);

/* Collective on the group. Tuple p of `from`, which is lost, goes to the group's rank p. */
void bt_transpose_run(const bt_transpose *transpose, double *from, double *to);

void bt_transpose_release(bt_transpose *transpose);

#endif
