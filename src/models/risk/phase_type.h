/* The inside of a phase-type law. */
#ifndef BT_MODELS_RISK_PHASE_TYPE_H
#define BT_MODELS_RISK_PHASE_TYPE_H

#include "models/generator.h"
#include "models/reading.h"
#include <btexp/risk.h>

struct btexp_phase_type {
    char notes[BT_NOTES_SIZE]; /* on its file */
    int phases;
    double mean, given_sum; /* the second is alpha's, before it was scaled */
    bt_mending mending;
    double *alpha, *exits, *jumps; /* the last is S with a zero diagonal */
    double storage[];
};

/* Fails unless a law of so many phases leaves room for another in a fluid model. */
btexp_status bt_check_law_phases(double phases);

#endif
