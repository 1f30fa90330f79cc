"""Tables (generator, rates, clock weights) of the models that the tests share."""
import numpy as np


def table_of(changes, rates, clock=1):
    changes = changes * (1 - np.eye(len(changes)))
    return np.column_stack([changes - np.diag(changes.sum(axis=1)), rates,
                            np.broadcast_to(clock, len(changes))])


def cycle(outflows):
    return np.roll(np.diag(np.array(outflows, float)), 1, axis=1)


def erlang_insurer(premium, wait_stages, claim_stages):
    """Waits and claims both have mean 1."""
    stages = [wait_stages, claim_stages]
    return table_of(cycle(np.repeat(stages, stages)), np.repeat([premium, -1], stages),
                    np.repeat([1, 0], stages))


def day_and_night(rise, day_stages, night_stages, period):
    stages = day_stages + night_stages
    return table_of(cycle(np.full(stages, stages / period)),
                    np.repeat([rise, -1], [day_stages, night_stages]))


def birth_death(births, deaths, rates):
    return table_of(np.diag(births, 1) + np.diag(deaths, -1), rates)


def on_off_sources(count, start_rate, capacity):
    on = np.arange(count + 1.0)
    return birth_death(start_rate * on[:0:-1], on[1:], on - capacity)
