#include "kernels/dispatch.h"

#include <btexp/version.h>
#include <cblas.h>
#include <fftw3.h>
#include <hdf5.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <threads.h>
#include <zip.h>
#ifdef BT_HAVE_MATIO
#include <matio.h>
#endif

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

static char details[2048];

__attribute__((format(printf, 1, 2))) static void append(const char *format, ...) {
    size_t used = strlen(details);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(details + used, sizeof details - used, format, arguments);
    va_end(arguments);
}

static void describe_kernels(void) {
    append("kernels:");
    for (btexp_kernel kernel = BTEXP_KERNEL_PORTABLE; kernel <= BTEXP_KERNEL_AVX512; kernel++)
        if (bt_kernel_is_usable(kernel))
            append(" %s", bt_kernel_name(kernel));
    append("\n");
}

static void describe_libraries(void) {
    /* MPI allows this call before MPI_Init. */
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(mpi, &length);
    append("mpi: %.*s\n", (int)strcspn(mpi, ",\n"), mpi);
    append("fftw: %s\n", fftw_version);
    append("hdf5: %d.%d.%d\n", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
    append("blas: %s\n", openblas_get_config());
    append("blas threads: %d\n", openblas_get_num_threads());
    append("libzip: %s\n", zip_libzip_version());
#ifdef BT_HAVE_MATIO
    int major, minor, release;
    Mat_GetLibraryVersion(&major, &minor, &release);
    append("matio: %d.%d.%d\n", major, minor, release);
#else
    append("matio: none, so no .mat files\n");
#endif
}

static void describe_build(void) {
    append("build: %s\ncompiler: %s\n", BT_BUILD_TYPE, COMPILER);
    describe_kernels();
    describe_libraries();
}

const char *btexp_build_details(void) {
    static once_flag described = ONCE_FLAG_INIT;
    call_once(&described, describe_build);
    return details;
}
