"""Seeded questions on which an inversion may seem to have converged when it has not."""
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from fluid_models import birth_death, day_and_night, erlang_insurer, on_off_sources, table_of
from fluid_references import mirrored, two_phase_passage, two_speed_model, two_speed_passage
from uniformization import by_marks, by_wedges

DEEP = 1e-310


@dataclass
class Case:
    table: np.ndarray
    times: np.ndarray
    levels: np.ndarray
    reference: Callable  # of a table, times, levels and `negligible`
    negligible: float = 1e-30
    relative_error: float = 2e-15  # of the reference

    def truth(self, times):
        return self.reference(self.table, times, self.levels, self.negligible)


def spread(random, low, high, count=None):
    return np.exp(random.uniform(np.log(low), np.log(high), count))


def stages(random, most):
    return round(spread(random, 4, most))


def horizons(random, longest):
    return longest * np.append(1, spread(random, 0.03, 1, 3))


def each(formula):
    """A reference from a formula of a table, one level and one time."""
    return lambda table, times, levels, _: np.array(
        [[formula(table, level, time) for level in levels] for time in times])


def erlang_waits(random, size):
    waits = stages(random, 100 * size)
    table = erlang_insurer(random.uniform(0.8, 1.6), waits, random.choice([1, 1, 2, 5]))
    return Case(table, horizons(random, spread(random, 1, size * min(400, 8000 / waits))),
                np.append(0, spread(random, 0.3, 25, 3)), by_marks)


def lattice_claims(random, size):
    claims = stages(random, 100 * size)
    table = erlang_insurer(spread(random, 0.1, 8), random.choice([1, 1, 3]), claims)
    longest = spread(random, 0.5, size * 600 / claims) / max(1, table[0, -2])
    return Case(table, horizons(random, longest), np.append(0, spread(random, 0.3, 10, 3)),
                by_marks)


def days_and_nights(random, size):
    day, night = stages(random, 50 * size), stages(random, 50 * size)
    table = day_and_night(night / day * random.uniform(0.7, 1.3), day, night, 1)
    periods = spread(random, 1, size * 3000 / (day + night))
    return Case(table, horizons(random, periods), spread(random, 0.01, 0.3 * periods**0.7, 3),
                by_marks)


def cycle_of_speeds(random, size):
    """A sine wave in a few steps, with rests."""
    m = stages(random, 60 * size)
    table = day_and_night(1, m, 0, 1)
    table[:, m] = np.round(2 * np.sin(2 * np.pi * np.arange(m) / m) - random.uniform(0, 0.5))
    periods = spread(random, 1, size * 600 / m)
    return Case(table, horizons(random, periods), spread(random, 0.02, periods / 2, 3), by_wedges)


def alternating_chain(random, size):
    """Runs of rising and falling phases that are each visited once, and then a last phase."""
    m = 2 * stages(random, 50 * size) + 1
    run = random.integers(1, m // 3)
    rates = np.where(np.arange(m) // run % 2, -1, random.uniform(0.3, 1.2))
    table = birth_death(random.uniform(0.8, 1.2, m - 1), np.zeros(m - 1), rates)
    return Case(table, horizons(random, m * random.uniform(0.3, 2)), spread(random, 0.2, m / 3, 3),
                by_marks)


def delayed_fall(random, size):
    """A long rest, as a chain, and then a steady fall: a gamma law."""
    m = stages(random, 100 * size)
    table = birth_death(np.ones(m), np.zeros(m), np.append(np.zeros(m), -1))
    return Case(table, horizons(random, m * random.uniform(0.5, 4)), spread(random, 0.01, m, 3),
                by_wedges)


def biased_birth_death(random, size):
    m, bias = stages(random, 60 * size), spread(random, 3, 1000)
    rates = np.where(np.arange(m) < random.integers(1, m), random.uniform(0.3, 2), -1)
    table = birth_death(np.ones(m - 1), np.full(m - 1, 1 / bias), rates[::random.choice([1, -1])])
    return Case(table, horizons(random, m * spread(random, 0.5, 5)), spread(random, 0.1, m, 3),
                by_marks)


def sparse_changes(random, m, low, high):
    changes = spread(random, low, high, (m, m)) * (random.random((m, m)) < 0.5)
    return changes + np.roll(np.diag(spread(random, low, high, m)), 1, axis=1)


def distant_rates(random, size):
    """Rates of change from 1e-3 to 1e3, and thousands of the fastest within the horizon."""
    m = random.integers(3, 7)
    falls = np.arange(m) < random.integers(1, m)
    changes = sparse_changes(random, m, 1e-3, 1)
    changes[-1] *= 1e3 / changes[-1, :-1].sum()
    clock = np.where(falls, random.integers(2), 1)
    table = table_of(changes, np.where(falls, -1, spread(random, 0.1, 10)), clock)
    longest = spread(random, 0.3, 30 * size)
    return Case(table, horizons(random, longest), longest * spread(random, 0.003, 0.5, 3), by_marks)


def several_speeds(random, size):
    """Rests, unequal clocks, and speeds from 1e-3 to 1e3."""
    m, width = random.integers(2, 8), random.choice([2, 1e3])
    rates = spread(random, 1 / width, width, m) * np.append(-1, random.integers(-1, 2, m - 1))
    table = table_of(sparse_changes(random, m, 1e-2, 3), rates, spread(random, 0.5, 2, m))
    longest = spread(random, 0.5, 200 * size) / max(-np.diag(table) / table[:, -1])
    return Case(table, horizons(random, longest),
                -rates.min() * longest * np.append(0, spread(random, 1e-3, 1, 2)), by_wedges)


def clockless_phases(random, size):
    """Every rise, or every fall, is a jump."""
    m = random.integers(2, 9)
    falls = np.arange(m) < random.integers(1, m)
    table = table_of(sparse_changes(random, m, 0.03, 2), np.where(falls, -1, 1),
                     falls ^ (random.random() < 0.5))
    return Case(table, horizons(random, spread(random, 0.1, 100 * size)),
                np.append(0, spread(random, 0.03, 30, 3)), by_marks)


def zero_drift(random, _):
    longest, clock = spread(random, 1e3, 1e6), random.integers(2)
    premium = 1 + random.choice([0, 0, 1, -1]) / longest**0.5
    table = table_of(np.array([[0, 1], [1, 0]]), [premium, -1], [1, clock])
    return Case(table, horizons(random, random.choice([longest, 1e6])),
                np.append(0, spread(random, 1, 3 * longest**0.5, 3)), each(two_phase_passage),
                relative_error=1e-13)


def steep_rise(random, _):
    """Two speeds that alternate so fast that the passage time is nearly fixed."""
    switching = spread(random, 10, 1e4)
    table = np.column_stack([two_speed_model(switching), [1, 1]])
    times = 0.75 + random.uniform(-1, 1, 3).clip(-0.7, 0.7) / switching**0.5
    formula = each(lambda _, level, time: two_speed_passage(switching, level, time))
    return Case(table, times, np.array([1, 0.9]), formula, 1e-22, 2e-15 * switching)


def jumping_model(random):
    """Its speeds are powers of 2, so that the times of its jumps are exact."""
    m = random.integers(2, 6)
    rates = np.append(-1, random.choice([-4, -2, -1, -0.5, 0, 1], m - 1))
    table = table_of(sparse_changes(random, m, 0.1, 3), rates)
    return table, -random.choice(rates[rates < 0])


def near_a_jump(random, _):
    table, speed = jumping_model(random)
    level, gaps = spread(random, 0.1, 4), np.append(0.003, spread(random, 0.003, 0.1))
    times = level / speed * (1 + np.concatenate([gaps, -gaps]))
    return Case(table, times, np.array([level]), by_wedges)


def on_a_jump(random, _):
    """From the other phases, the jump is a kink."""
    table, speed = jumping_model(random)
    level = random.integers(1, 24) / 8
    return Case(table, np.array([level / speed]), np.array([level]), by_wedges)


def tails_of_ruin(random, size):
    table = erlang_insurer(random.uniform(0.9, 3), *random.integers(1, 1 + 8 * size, 2))
    return Case(table, horizons(random, spread(random, 0.1, 30 * size)),
                spread(random, 20, 700, 3) / -table[-1, -3], by_marks, DEEP)


def tails_of_sources(random, size):
    count = random.integers(3, 4 + 6 * size)
    table = on_off_sources(count, spread(random, 0.3, 10), random.choice([1, 1.5, 2]))
    longest = spread(random, 20, 700 * size) / max(-np.diag(table))
    return Case(table, horizons(random, longest),
                -table[0, -2] * longest * random.uniform(0.1, 0.97, 2), by_wedges, DEEP)


FAMILIES = {family.__name__: family for family in [
    erlang_waits, lattice_claims, days_and_nights, cycle_of_speeds, alternating_chain,
    delayed_fall, biased_birth_death, distant_rates, several_speeds, clockless_phases, zero_drift,
    steep_rise, near_a_jump, on_a_jump, tails_of_ruin, tails_of_sources]}


def with_bystander(table, speed):
    """Doubles each phase by a switch that changes nothing. Gives the phases' originals too."""
    m = len(table)
    changes = np.kron(table[:, :m], np.eye(2)) + np.kron(np.eye(m), [[0, speed], [speed / 2, 0]])
    return table_of(changes, *table[:, m:].repeat(2, axis=0).T), np.arange(m).repeat(2)


def with_relay(table, phase):
    """Leads the ways into a phase through a new one, which takes no time and does not move."""
    m = len(table)
    changes = np.pad(table[:, :m] * (1 - np.eye(m)), (0, 1))
    changes[:, [phase, m]] = changes[:, [m, phase]]
    changes[m, phase] = 1
    return table_of(changes, *np.pad(table[:, m:], [(0, 1), (0, 0)]).T), np.append(range(m), phase)


def disguised(case, random):
    """The same answers from a model that looks different. Powers of 2 keep every number exact."""
    table, origin = case.table, np.arange(len(case.table))
    choice = random.random()
    if choice < 0.2 and len(table) <= 8:
        table, origin = with_bystander(table, 1e6 * max(-np.diag(table)))
    elif choice > 0.8:
        table, origin = with_relay(table, random.choice(origin))
    m, order = len(table), random.permutation(len(table))
    table = table[order][:, [*order, m, m + 1]] * 2.0**random.integers(-10, 11, (m, 1))
    time_unit, level_unit = 2.0**random.integers(-20, 21, 2)
    table[:, m:] *= level_unit, time_unit
    levels = case.levels * level_unit
    if levels.all() and random.random() < 0.5:
        table, levels = mirrored(table), -levels
    origin = origin[order]
    return replace(case, table=table, times=case.times * time_unit, levels=levels,
                   reference=lambda _, times, *__: case.truth(times / time_unit)[..., origin])


def seeded_case(family, seed, size):
    """`size`, up to 1, limits the phases and the horizon. Odd seeds are disguised."""
    random = np.random.default_rng([seed, *family.encode()])
    case = FAMILIES[family](random, size)
    return disguised(case, random) if seed % 2 else case
