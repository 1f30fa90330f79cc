"""Seeded questions about the law of the level. A family gives a question and its reference."""
from dataclasses import replace

import numpy as np
from brownian_references import brownian_law
from deceptive_families import sparse_changes, spread
from eigenvector_references import at_few_stages, at_many_stages, by_euler_sums, on_a_line
from fluid_models import cycle, table_of
from lattice_reference import on_a_lattice
from level_question import Question, truth_of_columns
from library_calls import ABSORBING, REFLECTING


def mixed_phases(random, m, width=3.0, smooth=False):
    """Plain, resting, clockless and noisy phases. The first takes time, and the last moves."""
    def sizes():
        return spread(random, 1 / width, width, m)

    rates = sizes() * np.append(random.choice([-1, -1, 0, 1, 1], m - 1), random.choice([-1, 1]))
    clock = spread(random, 0.5, 2, m) * np.append(1, random.random(m - 1) < 0.7)
    noisy = random.random(m) < random.choice([0, 0.4])
    if smooth:
        noisy |= (clock > 0) & (rates != 0)
    table = table_of(sparse_changes(random, m, 1 / width, width), rates, clock)
    return np.column_stack([table, sizes() * noisy])


def placed(random, table, times, width, kinds=(0, REFLECTING, REFLECTING, ABSORBING), stages=0):
    """Barriers at 0 and `width`. The origin and the thresholds often lie on them or each other."""
    floor, ceiling = ((int(kind), level) if kind else None
                      for kind, level in zip(random.choice(kinds, 2), (0.0, width)))
    origin = random.choice([0, width, *random.uniform(0, width, 2)])
    thresholds = [random.choice([0, width, origin, -width]), random.uniform(0, width)]
    return Question(table, np.array(times, float), np.array(thresholds), origin, floor, ceiling,
                    stages)


def exponential_times(random):
    table = mixed_phases(random, random.integers(1, 5))
    return placed(random, table, spread(random, 0.01, 100, 1), spread(random, 0.1, 10),
                  stages=random.choice([1, 1, 2, 3])), at_few_stages


def stiff_exponential_times(random):
    """Rates a million times apart, in buffers from very narrow to very wide."""
    table = mixed_phases(random, random.integers(2, 5), 1e3)
    return placed(random, table, spread(random, 1e-4, 1e6, 1), spread(random, 1e-9, 1e6),
                  stages=random.choice([1, 1, 2])), at_few_stages


def erlang_times(random):
    table = mixed_phases(random, random.integers(2, 7))
    return placed(random, table, spread(random, 0.3, 30, 2), spread(random, 0.3, 10),
                  stages=round(spread(random, 4, 200))), at_many_stages


def first_instant(random):
    table = mixed_phases(random, random.integers(2, 5))
    return placed(random, table, [0], spread(random, 0.1, 10)), at_few_stages


def sure_absorption(question):
    """The other barrier reflects. It may take longer than any exponential time."""
    m = len(question.table)
    columns = np.zeros((1, m, len(question.thresholds) * m + 3))
    columns[..., -3 if question.floor[0] == ABSORBING else -2] = 1
    return truth_of_columns(columns, 0 * columns)


def for_ever(random):
    table = mixed_phases(random, random.integers(1, 4), random.choice([3, 1e3]))
    question = placed(random, table, [np.inf], spread(random, 1e-3, 1e3),
                      (REFLECTING, REFLECTING, ABSORBING))
    m = len(table)
    shares = np.linalg.svd(table[:, :m].T)[2][-1]
    if random.random() < 0.5:
        falls = shares @ table[:, m] / shares.sum() < 0
        question = replace(question, **{"ceiling" if falls else "floor": None})
    absorbing = [outward for _, outward, kind, _ in question.barriers() if kind == ABSORBING]
    is_sure = len(absorbing) == 1 and question.floor and question.ceiling and (
        table[:, m + 2].any() or any(absorbing[0] * table[:, m] > 0))
    return question, sure_absorption if is_sure else at_few_stages


def without_drift(random):
    """Two phases whose drifts cancel exactly."""
    rate, back = 2.0**random.integers(-3, 4, 2)
    table = np.column_stack([table_of(cycle([1, back]), [rate, -rate * back],
                                      [1, random.integers(2)]), random.integers(2, size=2)])
    time = spread(random, 1, 1e12)
    return placed(random, table, [time], time**0.5 * spread(random, 1e-3, 30),
                  stages=1), at_few_stages


def reducible(random):
    """The last two phases are never left."""
    m = random.integers(3, 6)
    table = mixed_phases(random, m)
    table[-2:, :m], table[-2:, m + 1] = 0, 1
    table[:-2, -4] += 0.3
    table[:, :m] -= np.diag(table[:, :m].sum(axis=1))
    if random.random() < 0.3:
        return placed(random, table, [np.inf], 2.0, (REFLECTING, ABSORBING)), at_few_stages
    return placed(random, table, spread(random, 0.3, 30, 2), spread(random, 0.3, 5)), on_a_line


def fixed_times(random):
    table = mixed_phases(random, random.integers(2, 7))
    return placed(random, table, spread(random, 0.1, 50, 2), spread(random, 0.2, 10)), on_a_line


def stiff_fixed_times(random):
    table = mixed_phases(random, random.integers(2, 4), 1e3, smooth=True)
    return placed(random, table, spread(random, 1e-2, 1e5, 1),
                  spread(random, 1e-6, 1e4)), by_euler_sums


def cycles(random):
    """Nearly periodic filling and draining, which meets the barriers in each period."""
    day, night = random.integers(3, 13, 2)
    m = day + night
    rates = np.repeat([night / day * random.uniform(0.5, 2), -1], [day, night])
    clock = np.repeat([1, random.random() < 0.7], [day, night])
    changes = cycle(m * random.uniform(0.7, 1.3, m))
    table = np.column_stack([table_of(changes, rates, clock), np.zeros(m)])
    return placed(random, table, spread(random, 1, 15, 1), spread(random, 0.05, 2)), on_a_line


def on_jumps(random):
    m, width = random.integers(2, 5), float(random.integers(1, 4))
    changes = sparse_changes(random, m, 0.03, 0.5)
    if random.random() < 0.3:
        changes = np.triu(changes)
    table = np.column_stack([table_of(changes, random.integers(-1, 2, m)), np.zeros(m)])
    question = placed(random, table, 1 + random.choice(4, 2, replace=False), width)
    return replace(question, origin=np.rint(question.origin),
                   thresholds=np.rint(question.thresholds)), on_a_lattice


def near_jumps(random):
    """A fast phase's front is just short of a threshold or a barrier, or just past it."""
    m = random.integers(2, 5)
    table = mixed_phases(random, m)
    table[0, m:] = 1, 1, 0
    question = placed(random, table, [1], spread(random, 0.3, 2))
    question.origin = 0.0
    front = random.choice([question.thresholds[1], (question.ceiling or (0, 1))[1]])
    question.times = front * (1 + np.array([-1, 1]) * spread(random, 0.01, 0.1))
    return question, lambda asked: on_a_line(asked, 20000)


def brownian_motion(random):
    """Thresholds up to 36 deviations away, and drifts that take as many to the floor."""
    variance, time = spread(random, 1e-3, 1e3), spread(random, 1e-3, 1e4)
    deviation = (variance * time)**0.5
    drift = random.choice([-1, -1, 0, 1]) * spread(random, 0.1, 36) * deviation / time
    origin = deviation * spread(random, 1e-3, 36) * (random.random() < 0.8)
    thresholds = np.append(0, abs(origin + drift * time + deviation * random.uniform(-5, 36, 2)))
    floor = [None, (REFLECTING, 0.0), (ABSORBING, 0.0)][random.integers(3 if origin else 2)]
    return Question(np.array([[0, drift, 1, variance]]), time * np.array([1, 0.5]), thresholds,
                    origin, floor), brownian_law


def brownian_strip(random):
    """At the longest times, 1e-290 is left inside."""
    variance, width = spread(random, 1e-3, 1e3, 2)
    drift = random.choice([-1, 0, 1]) * spread(random, 0.1, 20) * variance / width
    return Question(np.array([[0, drift, 1, variance]]),
                    width**2 / variance * spread(random, 0.01, 135, 2),
                    width * np.append(0, random.random()), width * random.random(),
                    (ABSORBING, 0.0), (ABSORBING, width)), brownian_law


FAMILIES = {family.__name__: family for family in [
    exponential_times, stiff_exponential_times, erlang_times, first_instant, for_ever,
    without_drift, reducible, fixed_times, stiff_fixed_times, cycles, on_jumps, near_jumps,
    brownian_motion, brownian_strip]}


def in_other_units(question, random):
    """Each phase gets its own unit of time, and so does the clock. Powers of 2 keep all exact."""
    m, unit = len(question.table), 2.0**random.integers(-20, 21)
    table = question.table * 2.0**random.integers(-10, 11, (m, 1))
    table[:, m + 1] *= unit
    return replace(question, table=table, times=question.times * unit)


def seeded_question(family, seed):
    """A question and its truth. Odd seeds are in other units."""
    random = np.random.default_rng([seed, *family.encode()])
    question, reference = FAMILIES[family](random)
    return in_other_units(question, random) if seed % 2 else question, reference(question)
