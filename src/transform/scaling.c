/* The powers of the radius and the phases that the column step multiplies by. */
#include "transform/steps.h"

/* exp(300) is 1e130: a product of two such factors is still far from overflow. */
static const double largest_plain_log = 300;

static void fill_powers(bt_powers *powers, const bt_sweep_run *run, long double log_gain,
                        long double log_radius) {
    const bt_grid *grid = &run->grid;
    powers->is_wide =
        fabsl(log_gain) + fabsl(log_radius) * (long double)grid->length > largest_plain_log;
    int64_t width = run->own.end - run->own.first;
    for (int64_t i = 0; i < grid->rows + width; i++) {
        bool is_row = i < grid->rows;
        int64_t h = is_row ? i * grid->columns : run->own.first + i - grid->rows;
        bt_wide power = bt_wide_exp((is_row ? log_gain : 0) + (long double)h * log_radius);
        if (!powers->is_wide)
            power = (bt_wide){bt_shifted(power.mantissa, power.exponent), 0};
        *(is_row ? &powers->of_row[i] : &powers->of_column[i - grid->rows]) = power;
    }
}

void bt_prepare_powers(bt_sweep_run *run) {
    const bt_sweep *sweep = run->sweep;
    if (sweep->input_count > 0)
        fill_powers(&run->space.scaling, run, 0, sweep->log_radius);
    fill_powers(&run->space.unscaling, run, sweep->log_gain, -sweep->log_radius);
}

void bt_prepare_phases(const bt_sweep_run *run) {
    for (int64_t a = 0; a < run->grid.rows; a++)
        run->space.phases[a] = bt_unit_root(run->offset * a / run->grid.rows);
}
