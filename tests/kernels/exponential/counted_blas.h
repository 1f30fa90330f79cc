/* Stands between the kernels and BLAS, to show which route they took. For one file a program. */
#ifndef BT_TESTS_COUNTED_BLAS_H
#define BT_TESTS_COUNTED_BLAS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

static int blas_calls;

static inline void force_blas(bool on) {
    setenv("BTEXP_ROUTES", on ? "blas" : "no-blas", 1);
    blas_calls = 0;
}

typedef void fortran_gemm(const char *, const char *, const int *, const int *, const int *,
                          const void *, const void *, const int *, const void *, const int *,
                          const void *, void *, const int *, size_t, size_t);
fortran_gemm dgemm_, zgemm_;

typedef void real_gemm(int, int, int, int, int, int, double, const double *, int, const double *,
                       int, double, double *, int);
typedef void complex_gemm(int, int, int, int, int, int, const void *, const void *, int,
                          const void *, int, const void *, void *, int);
real_gemm cblas_dgemm;
complex_gemm cblas_zgemm;

/* The kernels pass plain row-major matrices, whose product is Fortran's b a. */
void cblas_dgemm(int order, int a_form, int b_form, int m, int n, int k, double alpha,
                 const double *a, int lda, const double *b, int ldb, double beta, double *c,
                 int ldc) {
    (void)order, (void)a_form, (void)b_form;
    blas_calls++;
    dgemm_("N", "N", &n, &m, &k, &alpha, b, &ldb, a, &lda, &beta, c, &ldc, 1, 1);
}

void cblas_zgemm(int order, int a_form, int b_form, int m, int n, int k, const void *alpha,
                 const void *a, int lda, const void *b, int ldb, const void *beta, void *c,
                 int ldc) {
    (void)order, (void)a_form, (void)b_form;
    blas_calls++;
    zgemm_("N", "N", &n, &m, &k, alpha, b, &ldb, a, &lda, beta, c, &ldc, 1, 1);
}

#endif
