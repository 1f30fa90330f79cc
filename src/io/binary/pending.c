#include "io/readers.h"
#define PENDING(name) btexp_status name(const char *path, bt_catalog *catalog) { (void)path, (void)catalog; return BT_BAD_INPUT("this format is not read yet"); }
PENDING(bt_list_npy) PENDING(bt_list_npz) PENDING(bt_list_mat)
