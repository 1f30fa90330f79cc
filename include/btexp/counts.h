#ifndef BTEXP_COUNTS_H
#define BTEXP_COUNTS_H

#include <btexp/solver.h>

#endif
