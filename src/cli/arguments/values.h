/* Strict readers for the values of options. Each fills the object of the type named beside it and
 * returns NULL, or returns what the text should have been. */
#ifndef CLI_ARGUMENTS_VALUES_H
#define CLI_ARGUMENTS_VALUES_H

#include <btexp/question.h>

typedef struct {
    double real, imag;
} cli_complex;

typedef struct {
    btexp_barrier kind;
    double level;
} cli_barrier;

typedef const char *cli_reader(const char *text, void *value);

cli_reader cli_read_path;        /* const char * */
cli_reader cli_read_table_path;  /* const char *, which promises no other format than CSV */
cli_reader cli_read_law;         /* const char *, which the library judges */
cli_reader cli_read_real;        /* double, finite: 2.5, -1e-3, 1/3 */
cli_reader cli_read_nonnegative; /* double */
cli_reader cli_read_positive;    /* double */
cli_reader cli_read_tolerance;   /* double, between 0 and 1 */
cli_reader cli_read_horizon;     /* double, not negative, or inf */
cli_reader cli_read_barrier;     /* cli_barrier: 2, 2:reflect, -3:absorb */
cli_reader cli_read_lost;        /* btexp_lost */
cli_reader cli_read_epsilon;     /* cli_complex, not 0: 1e-3, 0.01i, 0.1+0.2i */
cli_reader cli_read_blocks;      /* int64_t, 1 to 2^44: 4096, 1e6, 2^20 */
cli_reader cli_read_embedding;   /* int64_t, as blocks, or BTEXP_EMBEDDING_BOUND for "bound" */
cli_reader cli_read_seed;        /* int64_t, not negative */
cli_reader cli_read_count;       /* int, positive */
cli_reader cli_read_method;      /* btexp_method */
cli_reader cli_read_kernel;      /* btexp_kernel */

/* The library's methods, as "a, b or c". */
const char *cli_method_names(void);

#endif
