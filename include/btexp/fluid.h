#ifndef BTEXP_FLUID_H
#define BTEXP_FLUID_H

#include <btexp/solver.h>

#endif
