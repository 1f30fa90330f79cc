/* Reading series and models, and writing results. A source is "FILE", "FILE:NAME", or "-" for
 * standard input; its format is told by content. Failures name the file, the place and the cause.
 */
#ifndef BTEXP_IO_H
#define BTEXP_IO_H

#include <btexp/process.h>
#include <btexp/report.h>
#include <btexp/series.h>
#include <stdio.h>

typedef struct btexp_input btexp_input;
typedef struct btexp_output btexp_output;

typedef enum {
    BTEXP_INPUT_SERIES = 0, /* square blocks: /U, else /A, else the only array */
    BTEXP_INPUT_RESULT = 1, /* blocks of any shape: /A, else /X, else /U, else the only array */
    BTEXP_INPUT_VECTOR = 2, /* a block column: /X, else as a series */
    /* One block of m rows: generator, rate, clock weight (1 if absent); then the variance, if the
     * file has one or a start (0 if absent); then the start, if it has one. */
    BTEXP_INPUT_FLUID = 3
} btexp_input_role;

/* Flags for reading. Without any, a file's own names give the meaning and order of its parts. */
enum {
    /* Headings, labels and the titles of blocks say nothing, and unknown arrays are left out. */
    BTEXP_READ_BY_POSITION = 1
};

/* Collective. Finds the array and its shape; large binary arrays are not read yet.
 * `block_rows` is the height that blocks must have, or 0 if the file is to tell. */
BTEXP_API btexp_status btexp_input_open(MPI_Comm comm, const char *source, btexp_input_role role,
                                        int block_rows, btexp_input **input);
BTEXP_API btexp_status btexp_input_open_with(MPI_Comm comm, const char *source,
                                             btexp_input_role role, int block_rows, unsigned flags,
                                             btexp_input **input);
BTEXP_API int64_t btexp_input_blocks(const btexp_input *input);
BTEXP_API int btexp_input_rows(const btexp_input *input);
BTEXP_API int btexp_input_columns(const btexp_input *input);

/* One line on what was read. The notes, one a line and perhaps none, tell what was left out or
 * taken by position. Both live as long as the input. */
BTEXP_API const char *btexp_input_reading(const btexp_input *input);
BTEXP_API const char *btexp_input_notes(const btexp_input *input);

/* The name that the file gives a phase, counted from 0; or NULL. It lives as long as the input. */
BTEXP_API const char *btexp_input_phase_name(const btexp_input *input, int phase);

/* Collective. Reads the series padded or cut to `blocks` (0: as it is). Refuses NaN and Inf.
 * May be called more than once. */
BTEXP_API btexp_status btexp_input_read(btexp_input *input, int64_t blocks, btexp_series **series);

/* Collective. Accepts NULL. */
BTEXP_API void btexp_input_close(btexp_input *input);

typedef void (*btexp_file_visitor)(void *context, const char *path);

/* Not collective. Visits the source's file, and then those that it leads to: an HDF5 file's
 * external links, virtual sources and raw data, for all of its arrays. A file may come twice. */
BTEXP_API btexp_status btexp_input_visit_files(const char *source, btexp_file_visitor visit,
                                               void *context);

/* Collective. One source holds the blocks D_k, an MMPP, or a table of sizes and rates; several hold
 * one D_k each. With a `rate` above 0, the one source is the law of a batch's size. `unit` is as in
 * process.h, or 0. Sparse matrices stay sparse. The communicator must outlive the process. */
BTEXP_API btexp_status btexp_process_read(MPI_Comm comm, int count, const char *const *sources,
                                          double rate, double unit, unsigned flags,
                                          btexp_process **process);

/* How a series of n blocks of rows x columns is shaped in a file. */
typedef enum {
    BTEXP_LAYOUT_BLOCKS = 0,    /* (n, rows, columns) */
    BTEXP_LAYOUT_VECTOR = 1,    /* (n), for blocks of 1 x 1 */
    BTEXP_LAYOUT_ROWS_FIRST = 2 /* (rows, n, columns) */
} btexp_layout;

/* Collective. Checks at once that `path` (.h5, .csv, .txt, .npy or .mat) can be written and is
 * none of the `source_count` sources. Nothing appears under `path` before the commit. */
BTEXP_API btexp_status btexp_output_open(MPI_Comm comm, const char *path,
                                         const char *const *sources, int source_count,
                                         btexp_output **output);

/* Collective. The result goes as a table to rank 0's `stream`. */
BTEXP_API btexp_status btexp_output_open_stream(MPI_Comm comm, FILE *stream, btexp_output **output);

/* Collective. Tells before a long solve whether the format and the disk can take a series of this
 * size. Optional: the commit finds out too. */
BTEXP_API btexp_status btexp_output_check_size(btexp_output *output, int64_t blocks, int rows,
                                               int columns);

/* Names a dataset; the series must live until the commit. The first dataset is the main one:
 * formats that hold one array hold that. */
BTEXP_API btexp_status btexp_output_add_series(btexp_output *output, const char *name,
                                               const btexp_series *series, btexp_layout layout);

/* Names a small C-order array of up to four dimensions, which may be 0, that every rank holds;
 * it must live until the commit. */
BTEXP_API btexp_status btexp_output_add_array(btexp_output *output, const char *name,
                                              int dimension_count, const int64_t *dimensions,
                                              const double *values);

/* Names a list of texts in UTF-8 that every rank holds; they must live until the commit. HDF5 gets
 * a dataset of strings, and .mat a cell array. Other formats do without them. */
BTEXP_API btexp_status btexp_output_add_texts(btexp_output *output, const char *name, int count,
                                              const char *const *texts);

/* Gives a table a header row, with one word for each column of the main dataset, which must have
 * been added. The words must live until the commit. Other formats do without them. */
BTEXP_API btexp_status btexp_output_set_headings(btexp_output *output, int count,
                                                 const char *const *headings);

/* Collective. Writes the datasets and the report's values, then gives the file its name. */
BTEXP_API btexp_status btexp_output_commit(btexp_output *output, const btexp_report *report);

/* Collective. As btexp_output_open, for a text that the caller lays out: any extension will do. */
BTEXP_API btexp_status btexp_output_open_text(MPI_Comm comm, const char *path,
                                              const char *const *sources, int source_count,
                                              btexp_output **output);

/* Called on every rank, with a stream on rank 0 and NULL on the others. It need not report a failed
 * write, and may stop at one. */
typedef btexp_status (*btexp_text_writer)(void *context, FILE *stream);

/* Collective. The commit of a text or a stream: the file holds what `write` puts. */
BTEXP_API btexp_status btexp_output_commit_text(btexp_output *output, btexp_text_writer write,
                                                void *context);

/* Collective. Fails if both would end in the same file, under whatever names. */
BTEXP_API btexp_status btexp_output_check_apart(const btexp_output *output,
                                                const btexp_output *other);

/* The file that is written before the renaming, for a signal handler to remove; or NULL. */
BTEXP_API const char *btexp_output_partial_path(const btexp_output *output);

/* Collective. What was not committed leaves no file. Accepts NULL. */
BTEXP_API void btexp_output_close(btexp_output *output);

#endif
