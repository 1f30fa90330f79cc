/* A series of real blocks, distributed over the ranks of a communicator in contiguous slabs.
 * Entry (i, j) of block h is data[((h - first) * rows + i) * columns + j]. */
#ifndef BTEXP_SERIES_H
#define BTEXP_SERIES_H

#include <btexp/status.h>
#include <mpi.h>
#include <stdint.h>

#define BTEXP_MAX_BLOCK_SIZE 16384
#define BTEXP_MAX_BLOCKS ((int64_t)1 << 44)

typedef struct btexp_series btexp_series;

/* MPI_COMM_SELF, for a caller that cannot name it. On that communicator the library makes no MPI
 * call, so MPI need not be started, and each thread may have a solver of its own. */
BTEXP_API MPI_Comm btexp_serial_comm(void);

/* The communicator of a Fortran handle, which mpi4py and other bindings can give. */
BTEXP_API MPI_Comm btexp_comm_from_fortran(int handle);

/* The blocks that `rank` of `ranks` holds; `count` may be 0. */
BTEXP_API void btexp_slab(int64_t blocks, int ranks, int rank, int64_t *first, int64_t *count);

/* Collective. A series of zeros. The communicator must outlive its use. */
BTEXP_API btexp_status btexp_series_create(MPI_Comm comm, int64_t blocks, int rows, int columns,
                                           btexp_series **series);

/* Collective. A series whose slab on this rank is the caller's array, sized by btexp_slab. */
BTEXP_API btexp_status btexp_series_wrap(MPI_Comm comm, int64_t blocks, int rows, int columns,
                                         double *slab, btexp_series **series);

/* Collective. A new copy of `source`, padded with zero blocks or cut to `blocks`. */
BTEXP_API btexp_status btexp_series_resize(const btexp_series *source, int64_t blocks,
                                           btexp_series **series);

/* Collective. A dense random generator of norm 40 whose block h weighs (1 + h)^-1.5.
 * It depends on the seed and not on the rank count. */
BTEXP_API btexp_status btexp_series_generate(MPI_Comm comm, int64_t blocks, int size, uint64_t seed,
                                             btexp_series **series);

/* Accepts NULL. */
BTEXP_API void btexp_series_destroy(btexp_series *series);

BTEXP_API int64_t btexp_series_blocks(const btexp_series *series);
BTEXP_API int btexp_series_rows(const btexp_series *series);
BTEXP_API int btexp_series_columns(const btexp_series *series);
BTEXP_API int64_t btexp_series_local_first(const btexp_series *series);
BTEXP_API int64_t btexp_series_local_blocks(const btexp_series *series);
BTEXP_API double *btexp_series_data(const btexp_series *series);

/* Collective. Copies blocks first ... first + count - 1 into `blocks` on every rank. */
BTEXP_API btexp_status btexp_series_fetch(const btexp_series *series, int64_t first, int64_t count,
                                          double *blocks);

/* Collective. Fails with the block and entry of the first NaN or infinity. */
BTEXP_API btexp_status btexp_series_check_finite(const btexp_series *series);

/* Collective. The largest row sum of |[X_0 ... X_{n-1}]|. */
BTEXP_API btexp_status btexp_series_norm(const btexp_series *series, double *norm);

/* With E = result - reference: cw-abs = max |E|; cw-rel = max |E| / |reference| over nonzero
 * entries; nw-abs = the norm of E; nw-rel = nw-abs over the norm of the reference. */
enum { BTEXP_CW_ABS = 0, BTEXP_CW_REL = 1, BTEXP_NW_ABS = 2, BTEXP_NW_REL = 3 };

/* Collective. Fills `errors`, indexed by the four names above. */
BTEXP_API btexp_status btexp_series_compare(const btexp_series *result,
                                            const btexp_series *reference, double errors[4]);

#endif
