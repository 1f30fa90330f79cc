/* btexp: exponentials of block-triangular block-Toeplitz matrices on MPI.
 * A call marked collective must be made by every rank of the communicator with the same
 * arguments, and returns the same status on all of them. */
#ifndef BTEXP_BTEXP_H
#define BTEXP_BTEXP_H

#include <btexp/answer.h>
#include <btexp/bounds.h>
#include <btexp/counts.h>
#include <btexp/fluid.h>
#include <btexp/io.h>
#include <btexp/memory.h>
#include <btexp/preview.h>
#include <btexp/process.h>
#include <btexp/products.h>
#include <btexp/question.h>
#include <btexp/report.h>
#include <btexp/risk.h>
#include <btexp/series.h>
#include <btexp/solver.h>
#include <btexp/status.h>
#include <btexp/version.h>

#endif
