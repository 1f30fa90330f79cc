"""A question about the law of the level, and the truth that a reference gives for it."""
from dataclasses import dataclass
from typing import Optional

import numpy as np


@dataclass
class Question:
    table: np.ndarray  # generator, rates, clock weights, variances
    times: np.ndarray
    thresholds: np.ndarray
    origin: float = 0
    floor: Optional[tuple] = None  # kind and level
    ceiling: Optional[tuple] = None
    stages: int = 0

    def barriers(self):
        """Each with its array's name, and the sign of the way out."""
        return [(name, outward, *barrier) for name, outward, barrier in [
            ("at_floor", -1, self.floor), ("at_ceiling", 1, self.ceiling)] if barrier]


def arrays_of_columns(columns):
    """From (K, m, Y m + 3): each threshold by last phase, the floor, the ceiling and the mean."""
    count, m, _ = columns.shape
    by_phase = columns[..., :-3].reshape(count, m, -1, m).swapaxes(1, 2)
    return {"above": by_phase.sum(axis=-1), "above_by_phase": by_phase,
            "at_floor": columns[..., -3], "at_ceiling": columns[..., -2], "mean": columns[..., -1]}


def truth_of_columns(values, doubts):
    """For each array's name, its values and how far they may be off."""
    values, doubts = (arrays_of_columns(np.array(part, float)) for part in (values, doubts))
    return {name: (values[name], doubts[name] + 4e-16 * abs(values[name])) for name in values}
