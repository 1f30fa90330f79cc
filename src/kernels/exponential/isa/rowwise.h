/* One complex matrix at a time, row-major with real and imaginary parts side by side, as BLAS takes
 * it. Its rows are bt_rowwise_pitch(columns) apart, and there are bt_rowwise_side(rows) of them. */
#ifndef BT_KERNELS_EXPONENTIAL_ISA_ROWWISE_H
#define BT_KERNELS_EXPONENTIAL_ISA_ROWWISE_H

#include "kernels/exponential/matrix_table.h"
#include "kernels/isa/pairs.h"
#include "kernels/isa/vector_math.h"

/* x + i y, for vectors of complex numbers. */
BT_INLINE bt_vector bt_plus_i_times(bt_vector x, bt_vector y) {
    return x + bt_repeat_pair(-1, 1) * bt_swap_pairs(y);
}

#define bt_rowwise_load BT_ISA_NAME(bt_rowwise_load)
#define bt_rowwise_store BT_ISA_NAME(bt_rowwise_store)
#define bt_rowwise_takes_blas BT_ISA_NAME(bt_rowwise_takes_blas)
#define bt_rowwise_multiply BT_ISA_NAME(bt_rowwise_multiply)

/* BT_ROWWISE_GROUP matrices of the batch from `first` on, to and from the places in `group`.
 * Loading pads the rows with zeros. */
void bt_rowwise_load(int rows, int columns, bt_batch batch, int64_t first,
                     double complex *const *group);
void bt_rowwise_store(int rows, int columns, double complex *const *group, bt_batch batch,
                      int64_t first);

/* Reads the environment, so ask once a batch. */
bool bt_rowwise_takes_blas(int inner);

/* c <- a b; c overlaps neither. Its rows are padded with zeros if those of b are. */
void bt_rowwise_multiply(bool by_blas, int rows, int inner, int columns, const double complex *a,
                         const double complex *b, double complex *c);

#endif
