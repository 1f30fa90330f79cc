/* The datasets of a result, and one writer a format. */
#ifndef BT_IO_WRITE_RESULT_H
#define BT_IO_WRITE_RESULT_H

#include "core/series.h"
#include "io/packing.h"
#include "io/write/target.h"
#include <btexp/io.h>

enum { BT_MAX_DATASETS = 32, BT_DATASET_NAME_SIZE = 64, BT_MAX_DIMENSIONS = 4 };

typedef struct {
    char name[BT_DATASET_NAME_SIZE];
    int dimension_count;
    int64_t dimensions[BT_MAX_DIMENSIONS]; /* in C order */
    bt_packing packing;                    /* that of the C order */
    bool rows_first;
    const btexp_series *series; /* or NULL, and every rank holds `values` */
    const double *values;
} bt_dataset;

typedef struct {
    char name[BT_DATASET_NAME_SIZE];
    int count;
    const char *const *texts;
} bt_text_list;

typedef struct {
    MPI_Comm comm;
    int rank, ranks;
    bt_dataset datasets[BT_MAX_DATASETS];
    int count;
    bt_text_list lists[BT_MAX_DATASETS];
    int list_count;
    const char *const *headings;  /* of a table's columns, or NULL */
    const btexp_report *report;   /* rank 0's is stored */
    btexp_text_writer write_text; /* for a text, which has no datasets */
    void *text_context;
} bt_result;

static inline int64_t bt_dataset_size(const bt_dataset *dataset) {
    return dataset->packing.blocks * dataset->packing.rows * dataset->packing.columns;
}

static inline int64_t bt_table_width(const bt_dataset *dataset) {
    return dataset->dimension_count > 1 ? dataset->dimensions[dataset->dimension_count - 1] : 1;
}

typedef btexp_status (*bt_consumer)(void *context, const double *values, int64_t count);

/* Collective. Hands the numbers to `consume` on rank 0, piece by piece in the order of `packing`.
 * A failure that rank 0 has met so far comes in as `status`, and stops it. */
btexp_status bt_funnel(const bt_result *result, const bt_dataset *dataset,
                       const bt_packing *packing, btexp_status status, bt_consumer consume,
                       void *context);

/* A consumer whose context is a FILE. */
btexp_status bt_put_doubles(void *stream, const double *values, int64_t count);
btexp_status bt_put_bytes(FILE *stream, const void *bytes, size_t count);

/* Collective; only rank 0's stream is used. */
btexp_status bt_write_table(const bt_result *result, FILE *stream);
btexp_status bt_write_csv(const bt_result *result, FILE *stream);
btexp_status bt_write_npy(const bt_result *result, FILE *stream);
btexp_status bt_write_mat(const bt_result *result, FILE *stream);

/* Fails if a variable of `count` numbers is too large for a .mat file. */
btexp_status bt_check_mat_size(double count);

/* Collective. Fills the target's partial file, which exists and is empty. */
btexp_status bt_write_hdf5(const bt_result *result, const bt_target *target);

/* The report's warnings, a line each; to free. NULL if memory is short. */
char *bt_joined_warnings(const btexp_report *report);

#endif
