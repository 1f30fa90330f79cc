/* The arrays of one file, as every reader lists them. Nothing here is collective, and messages
 * leave the file's name to the caller. */
#ifndef BT_IO_CATALOG_H
#define BT_IO_CATALOG_H

#include "core/status.h"
#include "io/entries.h"
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BT_NAME_SIZE = 256, BT_MAX_ARRAYS = 65536, BT_MOST_LISTED_NAMES = 2048 };

typedef char bt_heading[128];

enum { BT_MOST_NOTES = 8, BT_NOTE_SIZE = 400 };

/* What was left out of a file, or taken on trust. */
typedef struct {
    int count;
    char lines[BT_MOST_NOTES][BT_NOTE_SIZE];
} bt_notes;

#define BT_BAD_INPUT(...) BT_FAIL(BTEXP_ERROR_INPUT, __VA_ARGS__)

/* The order in which the file holds entry (h, i, j). */
typedef enum {
    BT_ORDER_C,      /* j fastest, then i, then h */
    BT_ORDER_MATLAB, /* i, j, h */
    BT_ORDER_FORTRAN /* h, i, j */
} bt_order;

typedef struct {
    char name[BT_NAME_SIZE];
    const char *defect; /* why it cannot be used, as in "is complex"; or NULL */
    int dimension_count;
    int64_t blocks, rows, columns; /* a matrix is one block, and a vector is a column */
    bt_order order;
    bool whole_only;               /* the reader cannot give a part of it */
    int64_t place;                 /* for the reader to find it again */
    double *values;                /* all of it, in `order`, once loaded */
    bt_heading *headings, *labels; /* from malloc: one a column, and one a row; or NULL */
    bool is_sparse;                /* it is stored by its entries, and may be too large to load */
    bool has_entries;              /* they were read when it was listed */
    bool has_blanks;               /* some values are NaN, for a diagonal that was left blank */
    bool is_used;                  /* by the model that was chosen */
    bt_entries entries;
} bt_array;

/* Where entries go: into `values`, which are laid out as `array` is, or else into `entries`. */
typedef struct {
    const bt_array *array;
    double *values;
    bt_entries *entries;
} bt_destination;

typedef struct bt_catalog bt_catalog;

/* Numbers first ... first + count - 1 in the file's order, into zeros. */
typedef btexp_status (*bt_array_reader)(bt_catalog *catalog, const bt_array *array, int64_t first,
                                        int64_t count, double *values);

struct bt_catalog {
    bt_array *arrays;
    int64_t count, capacity;
    bt_notes notes;
    /* Of what was chosen. The arrays are from malloc, with an entry for each phase, or NULL. */
    char reading[BT_NOTE_SIZE];
    bt_heading *phase_names;
    double *start; /* of an arrival process */
    void *state;   /* the reader's */
    bt_array_reader read;
    /* Takes the place of `read` for arrays that are `whole_only`. */
    btexp_status (*read_whole)(bt_catalog *catalog, bt_destination target);
    /* Optional: checks an array that will be read in slabs, with `room` bytes to spare. */
    btexp_status (*prepare)(bt_catalog *catalog, const bt_array *array, bool in_pieces,
                            double room);
    btexp_status (*verify)(bt_catalog *catalog); /* optional: checks a sum after the last read */
    void (*close)(void *state);
};

extern const char bt_is_complex[], bt_is_empty[], bt_is_not_numeric[], bt_is_odd_cell[];
extern const char bt_is_implicit[];

/* For a reader that keeps its file open. The state starts as zeros, and `close` frees it. */
btexp_status bt_catalog_start(bt_catalog *catalog, size_t state_size, bt_array_reader read,
                              void (*close)(void *state));

/* The new entry is a scalar. It and all others move at the next addition. */
btexp_status bt_catalog_add(bt_catalog *catalog, const char *name, bt_array **array);
bt_array *bt_catalog_find(const bt_catalog *catalog, const char *name);

/* Tells the user of something that is left out, in a sentence without the file's name. */
__attribute__((format(printf, 2, 3))) void bt_catalog_note(bt_catalog *catalog, const char *format,
                                                           ...);

void bt_catalog_release(bt_catalog *catalog);

/* `sizes` as the file's own language prints them. Sets a defect if they cannot be a series. */
void bt_array_set_sizes(bt_array *array, bt_order order, int count, const int64_t *sizes);
int64_t bt_array_size(const bt_array *array);

btexp_status bt_array_check(const bt_array *array);
btexp_status bt_array_load(bt_catalog *catalog, bt_array *array);

/* Puts an array into the target from its block `first` on. A sparse one is never made dense, and
 * `catalog` may be NULL for one that was read when it was listed. */
btexp_status bt_array_put(bt_catalog *catalog, bt_array *array, int64_t first,
                          bt_destination target);
btexp_status bt_put(bt_destination target, bt_entry entry);

/* The index of an entry's place among the array's values. */
int64_t bt_array_place(const bt_array *array, bt_entry entry);

/* Empty names, for `headings` or `labels`; fill them with bt_printable. */
btexp_status bt_new_names(int64_t count, bt_heading **names);
void bt_array_release(bt_array *array);

/* Of a loaded array of one block. */
double bt_matrix_entry(const bt_array *matrix, int64_t row, int64_t column);

/* Fails unless this one process can take `bytes` more. */
btexp_status bt_check_room(double bytes);
btexp_status bt_new_zeros(int64_t count, double **values);

/* Makes room for one more item after `count` in the malloc array whose pointer is at `items`. */
btexp_status bt_grow(void *items, size_t item_size, int64_t count, int64_t *capacity);

/* Copies a file's text so that it is safe to print: cut to fit, without control characters. */
void bt_printable(char *copy, size_t size, const char *text, size_t length);

/* Adds to a string what fits. */
__attribute__((format(printf, 3, 4))) void bt_append(char *text, size_t size, const char *format,
                                                     ...);

#endif
