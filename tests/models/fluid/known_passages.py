"""Passages that extrapolation over Erlang stages gets wrong, with their right values."""
from collections import namedtuple

import numpy as np
from fluid_models import day_and_night, erlang_insurer, on_off_sources, table_of

Known = namedtuple("Known", "table horizon level phase value last_digit options", defaults=[()])

KNOWN_PASSAGES = {
    "erlang waits": Known(erlang_insurer(1.2, 50, 1), 25, 5, 0, 0.099191382631, 1e-12),
    "erlang waits, tails": Known(erlang_insurer(1.2, 50, 1), 20, 10, 0, 0.008367281291, 1e-12,
                                 ["--tails"]),
    "day and night": Known(day_and_night(1.1, 16, 16, 24), 240, 20, 14, 0.16999080918, 1e-11,
                           ["--tol", 1e-6]),
    "erlang claims": Known(erlang_insurer(1.1, 1, 30), 10, 5, 0, 0.08312780651, 1e-11),
    "near a jump": Known(table_of(np.array([[0, 2], [3, 0]]), [0, -1]), 1, 0.999, 1,
                         0.05023612325, 1e-11),
    "far tail": Known(on_off_sources(6, 0.4, 2), 120, 230, 0, 2.57666892e-83, 1e-91, ["--tails"]),
}
