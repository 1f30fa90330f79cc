/* ScaLAPACK and its BLACS install no C header, and LAPACK need not. */
#ifndef BT_METHODS_DENSE_SCALAPACK_H
#define BT_METHODS_DENSE_SCALAPACK_H

#include <mpi.h>
#include <stddef.h>

int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridinfo(int context, int *rows, int *columns, int *row, int *column);
void Cblacs_gridexit(int context);
void pdgemm_(const char *transpose_a, const char *transpose_b, const int *m, const int *n,
             const int *k, const double *alpha, const double *a, const int *ia, const int *ja,
             const int *descriptor_a, const double *b, const int *ib, const int *jb,
             const int *descriptor_b, const double *beta, double *c, const int *ic, const int *jc,
             const int *descriptor_c);
void pdgesv_(const int *n, const int *right_sides, double *a, const int *ia, const int *ja,
             const int *descriptor_a, int *pivots, double *b, const int *ib, const int *jb,
             const int *descriptor_b, int *info);
void dgetrf_(const int *m, const int *n, double *a, const int *leading, int *pivots, int *info);
void dgetrs_(const char *transpose, const int *n, const int *right_sides, const double *a,
             const int *leading_a, const int *pivots, double *b, const int *leading_b, int *info,
             size_t transpose_length);

#endif
