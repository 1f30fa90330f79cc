/* Values at Erlang times of one number of stages. */
#ifndef BT_INVERSION_STAGES_H
#define BT_INVERSION_STAGES_H

#include "inversion/fixed.h"

/* Collective. bt_invert_at_times, with each time the mean of an Erlang time. */
btexp_status bt_invert_at_erlang_times(const bt_question *question, int64_t stages,
                                       bt_time_table *table);

#endif
