/* The parsers without MPI, under a small cap on memory. */
#ifndef TESTS_FUZZ_SUPPORT_H
#define TESTS_FUZZ_SUPPORT_H

#include "io/choose.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Chooses an array and unpacks it as a rank would. The blocks are to free; NULL if refused. */
double *unpack_choice(bt_catalog *catalog, bt_wanted wanted, bt_packing *packing);

#endif
