/* A phase-type law from the arrays alpha and S of a file, which rank 0 reads. */
#include "core/comm.h"
#include "core/entry.h"
#include "io/choose.h"
#include "io/reading.h"
#include "io/source.h"
#include "models/risk/formula.h"
#include "models/risk/phase_type.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    int phases;
    double *numbers; /* alpha, then S by rows */
    bt_catalog catalog;
    bt_reading reading;
} law_arrays;

static btexp_status take_arrays(bt_catalog *catalog, const char *group, law_arrays *law) {
    bt_array *alpha, *subgenerator;
    BT_TRY(bt_choose_law(catalog, group, &alpha, &subgenerator));
    BT_TRY(bt_check_law_phases((double)subgenerator->rows));
    BT_TRY(bt_array_load(catalog, subgenerator));
    int phases = law->phases = (int)subgenerator->rows;
    BT_TRY(bt_new_zeros(phases * (phases + 1), &law->numbers));
    memcpy(law->numbers, alpha->values, phases * sizeof(double));
    for (int at = 0; at < phases * phases; at++)
        law->numbers[phases + at] = bt_matrix_entry(subgenerator, at / phases, at % phases);
    return BTEXP_OK;
}

static btexp_status read_arrays(const char *text, law_arrays *law) {
    bt_source source;
    BT_TRY(bt_source_parse(text, &source));
    if (strcmp(source.path, "-") != 0 && access(source.path, F_OK) != 0)
        return BT_BAD_INPUT("no such file is found, and it is not " BT_LAW_FORMULAS);
    bool shared;
    BT_TRY(bt_source_list(&source, (bt_wanted){.is_law = true}, &law->catalog, &shared));
    return take_arrays(&law->catalog, source.name, law);
}

static btexp_status read_and_share(MPI_Comm comm, const char *source, law_arrays *law) {
    int rank = bt_rank(comm);
    BT_TRY(bt_agree(comm, rank == 0 ? read_arrays(source, law) : BTEXP_OK));
    bt_broadcast_as(comm, &law->phases, 1, MPI_INT, 0);
    int count = law->phases * (law->phases + 1);
    BT_TRY(bt_agree(comm, rank == 0 ? BTEXP_OK : bt_new_zeros(count, &law->numbers)));
    bt_broadcast_as(comm, law->numbers, count, MPI_DOUBLE, 0);
    return bt_share_reading(comm, &law->catalog, law->phases, &law->reading);
}

btexp_status btexp_phase_type_read(MPI_Comm comm, const char *formula_or_source,
                                   btexp_phase_type **law) {
    BT_ENTER();
    if (!formula_or_source || bt_is_law_formula(formula_or_source))
        return btexp_phase_type_parse(formula_or_source, law);
    *law = NULL;
    MPI_Comm own;
    BT_TRY(bt_private_comm(comm, &own));
    law_arrays read = {0};
    btexp_status status = read_and_share(own, formula_or_source, &read);
    if (status == BTEXP_OK)
        status = bt_agree(own, btexp_phase_type_create(read.phases, read.numbers,
                                                       read.numbers + read.phases, law));
    if (status == BTEXP_OK && *law)
        memcpy((*law)->notes, read.reading.notes, sizeof read.reading.notes);
    free(read.numbers);
    bt_catalog_release(&read.catalog);
    bt_reading_release(&read.reading);
    if (status == BTEXP_OK)
        return BTEXP_OK;
    btexp_phase_type_destroy(*law);
    *law = NULL;
    return BT_FAIL(status, "%s: %s",
                   strcmp(formula_or_source, "-") ? formula_or_source : "standard input",
                   btexp_last_message());
}
