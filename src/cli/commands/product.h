/* What multiply and apply share. */
#ifndef CLI_COMMANDS_PRODUCT_H
#define CLI_COMMANDS_PRODUCT_H

#include "run.h"

typedef btexp_status cli_product(btexp_solver *solver, btexp_structure structure,
                                 const btexp_series *left, const btexp_series *right,
                                 btexp_series *product);

/* Reads both operands, the second in `right_role`, and writes their product as `dataset`. */
btexp_status cli_run_product(cli_run *run, cli_product *product, btexp_input_role right_role,
                             const char *dataset);

#endif
