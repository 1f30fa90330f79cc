/* A btexp_input for an array that rank 0 has already chosen. */
#ifndef BT_IO_INPUT_H
#define BT_IO_INPUT_H

#include "io/source.h"
#include "models/reading.h"

typedef struct {
    bt_source source;
    bt_catalog catalog;
    bt_array *array;
    bool shared; /* other ranks could open the same file */
} bt_choice;

/* Collective, on a private communicator. Takes over the catalog of rank 0's choice. */
btexp_status bt_input_adopt(MPI_Comm comm, bt_wanted wanted, bt_choice *choice,
                            btexp_input **input);

/* The caller releases it. */
bt_reading bt_input_take_reading(btexp_input *input);

btexp_status bt_check_read_flags(unsigned flags);

#endif
