/* What this copy of the library is. */
#ifndef BTEXP_VERSION_H
#define BTEXP_VERSION_H

#include <btexp/status.h>

/* "MAJOR.MINOR.PATCH". */
BTEXP_API const char *btexp_version(void);

/* Lines of "name: value": the compiler, the libraries, and the kernels that this CPU can run. */
BTEXP_API const char *btexp_build_details(void);

#endif
