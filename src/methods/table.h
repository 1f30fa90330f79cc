/* The table of methods. Each row is defined in the file of its method. */
#ifndef BT_METHODS_TABLE_H
#define BT_METHODS_TABLE_H

#include "methods/method.h"

extern const bt_method bt_method_auto, bt_method_epc, bt_method_avg, bt_method_emb,
    bt_method_taylor, bt_method_direct, bt_method_dense;

const bt_method *bt_method_of(const bt_options *options);

/* Fails if an option is set that the method does not take, or for more groups than ranks. */
btexp_status bt_check_options(const bt_options *options, int ranks);

#endif
