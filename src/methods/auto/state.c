#include "methods/auto/state.h"

#include <stdlib.h>

void bt_auto_state_destroy(bt_auto_state *state) {
    if (!state)
        return;
    bt_buffer_release(&state->band.storage);
    bt_buffer_release(&state->pass_work);
    bt_buffer_release(&state->small_work);
    bt_buffer_release(&state->uncounted);
    btexp_series_destroy(state->candidate);
    btexp_series_destroy(state->cut_input);
    btexp_series_destroy(state->cut_result);
    btexp_series_destroy(state->thin_input);
    btexp_series_destroy(state->thin_result);
    btexp_series_destroy(state->spare_errors);
    free(state);
}
