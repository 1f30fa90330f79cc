/* The answer to a question: named arrays in C order, which every rank holds whole. They have the
 * names and shapes of the datasets in a result file. Names are only ever added. */
#ifndef BTEXP_ANSWER_H
#define BTEXP_ANSWER_H

#include <btexp/series.h>

typedef struct btexp_answer btexp_answer;

/* The main array is the first. */
BTEXP_API int btexp_answer_count(const btexp_answer *answer);
BTEXP_API const char *btexp_answer_name(const btexp_answer *answer, int index);

/* A name that is absent gives NULL, or no dimensions. */
BTEXP_API const double *btexp_answer_values(const btexp_answer *answer, const char *name);
BTEXP_API int btexp_answer_dimension_count(const btexp_answer *answer, const char *name);
BTEXP_API const int64_t *btexp_answer_dimensions(const btexp_answer *answer, const char *name);

/* The Erlang curve and its times, which are distributed as btexp_passage_curve and
 * btexp_passage_times are; NULL unless stages were asked for. */
BTEXP_API const btexp_series *btexp_answer_erlang_curve(const btexp_answer *answer);
BTEXP_API const btexp_series *btexp_answer_erlang_times(const btexp_answer *answer);

/* Accepts NULL. */
BTEXP_API void btexp_answer_destroy(btexp_answer *answer);

#endif
