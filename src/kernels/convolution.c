#include "kernels/convolution.h"

#include "kernels/subnormals.h"

void bt_convolve(btexp_kernel kernel, const bt_convolution *task) {
    unsigned mode = bt_flush_subnormals();
    BT_PICK_TABLE(bt_convolution, kernel)->convolve(task);
    bt_restore_subnormals(mode);
}
