#ifndef BTEXP_BOUNDS_H
#define BTEXP_BOUNDS_H

#include <btexp/solver.h>

#endif
