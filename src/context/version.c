#include <btexp/version.h>

const char *btexp_version(void) {
    return BT_VERSION;
}
