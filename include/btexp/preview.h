/* What an exponential would need, told from the leading blocks of an input that is still unread.
 * `blocks` pads or cuts the input; 0 takes it as it is. Both calls are collective. */
#ifndef BTEXP_PREVIEW_H
#define BTEXP_PREVIEW_H

#include <btexp/io.h>
#include <btexp/solver.h>

/* btexp_plan from at most 32 MiB of the input, allowing for the rest. Also reports blocks_read. */
BTEXP_API btexp_status btexp_plan_input(btexp_solver *solver, btexp_input *input, int64_t blocks,
                                        int ranks);

/* Fails as btexp_memory_check does if btexp_exp could not fit. The solve checks each allocation
 * too, but by then gigabytes may have been read, and it cannot name the whole need. */
BTEXP_API btexp_status btexp_check_exp_memory(btexp_solver *solver, btexp_input *input,
                                              int64_t blocks);

#endif
