"""Answers about the level that must agree with each other, within their error figures."""
import numpy as np
import pytest
from fluid_references import mirrored
from library_calls import ABSORBING, REFLECTING, level, passages

pytestmark = pytest.mark.unsanitized

# A noisy, a rising, a resting, a falling and a clockless phase. The mean drift is downward.
MIXED = np.array([[-2, 1, 0.5, 0.5, 0, -0.3, 1, 0.5], [0.5, -3, 1, 1, 0.5, 2, 1, 0],
                  [1, 1, -3, 1, 0, 0, 2, 0], [0.25, 0.5, 0, -1, 0.25, -1.5, 1, 0],
                  [1, 0, 0, 1, -2, 1, 0, 0]])
PLAIN = MIXED[:, :-1]
ARRAYS = ("above", "at_floor", "at_ceiling", "mean")
FLOOR, TIMES, THRESHOLDS = (REFLECTING, 0), [0.7, 6.1], [0.4, 1.9]

each_model = pytest.mark.parametrize("table", [MIXED, PLAIN], ids=["noisy", "plain"])
each_kind = pytest.mark.parametrize("kind", [REFLECTING, ABSORBING])


def law(table, times=TIMES, thresholds=THRESHOLDS, origin=1, **parts):
    answer = level(table, times, thresholds, origin=origin, **parts)
    assert answer["tolerance_met"], answer["warnings"]
    return answer


def assert_same(first, second, names=ARRAYS, room=0):
    for name in names:
        figures = first[name + "_error"] + second[name + "_error"]
        assert np.all(abs(first[name] - second[name]) <= figures + room), name


@each_model
def test_masses_sum_to_one(table):
    answer = law(table, thresholds=[0], floor=(ABSORBING, 0), ceiling=(ABSORBING, 3))
    total, figure = (answer["above" + end][:, 0] + answer["at_floor" + end]
                     + answer["at_ceiling" + end] for end in ("", "_error"))
    assert np.all(abs(total - 1) <= figure + 3e-16)


@each_model
@each_kind
@pytest.mark.parametrize("distance", [1e6, 1e12, 1e100])
def test_a_far_barrier_changes_nothing(table, kind, distance):
    assert_same(law(table, floor=FLOOR), law(table, floor=FLOOR, ceiling=(kind, distance)))
    assert_same(law(table), law(table, floor=(kind, -distance)))


@each_model
@pytest.mark.parametrize("ceiling", [None, (REFLECTING, 3), (REFLECTING, 1e12)])
def test_long_times_reach_the_stationary_law(table, ceiling):
    assert_same(law(table, [1e4, 1e9, 1e18, 1e30], floor=FLOOR, ceiling=ceiling),
                law(table, [np.inf], floor=FLOOR, ceiling=ceiling))


@each_kind
@pytest.mark.parametrize("variance", [1e-8, 1e-14, 1e-30])
def test_a_small_variance_approaches_none(kind, variance):
    noisy = np.column_stack([PLAIN, variance * (PLAIN[:, 5] != 0)])
    assert_same(law(noisy, floor=(kind, 0)), law(PLAIN, floor=(kind, 0)), ["above", "mean"],
                room=100 * variance)


@each_model
@pytest.mark.parametrize("stages", [0, 5])
def test_last_phases_sum_to_the_whole(table, stages):
    answer = law(table, floor=FLOOR, ceiling=(ABSORBING, 3), by_phase=True, stages=stages)
    summed = {"above" + end: answer["above_by_phase" + end].sum(axis=-1) for end in ("", "_error")}
    assert_same(answer, summed, ["above"])


@each_model
def test_an_absorbing_floor_holds_the_passages(table):
    passed = passages(table, TIMES, [1])
    assert_same(law(table, floor=(ABSORBING, 0)),
                {"at_floor" + end: passed["probability" + end][:, 0] for end in ("", "_error")},
                ["at_floor"])


@each_model
@each_kind
def test_a_mirror_swaps_the_barriers(table, kind):
    image = law(mirrored(table), origin=-1, floor=(REFLECTING, -3), ceiling=(kind, 0))
    swapped = {name + end: image[other + end] for end in ("", "_error") for name, other in [
        ("at_floor", "at_ceiling"), ("at_ceiling", "at_floor"), ("mean", "mean")]}
    assert_same(law(table, floor=(kind, 0), ceiling=(REFLECTING, 3)),
                {**swapped, "mean": -image["mean"]}, ARRAYS[1:])


@each_model
@each_kind
def test_the_mean_is_the_integral_of_the_law(table, kind):
    """At an exponential time the law is smooth on either side of the origin."""
    points, weights = np.polynomial.legendre.leggauss(30)
    answer = law(table, [2], np.append(points + 1, points + 3) / 2, floor=(kind, 0),
                 ceiling=(REFLECTING, 2), stages=1)
    assert_same(answer, {"mean" + end: np.tile(weights, 2) / 2 @ answer["above" + end]
                         for end in ("", "_error")}, ["mean"], room=1e-14)


def test_a_jump_belongs_to_the_barrier_and_not_to_the_threshold():
    """One phase rises at rate 1, from 1, and reaches the threshold 2 and the ceiling 3."""
    times = np.array([0.999, 1, 1.001, 1.999, 2, 2.001])
    answer = law(np.array([[0.0, 1, 1]]), times, [2], ceiling=(REFLECTING, 3))
    right = {"above": (times > 1)[:, None, None], "at_ceiling": (times >= 2)[:, None],
             "mean": np.minimum(1 + times, 3)[:, None]}
    assert_same(answer, {**right, **{name + "_error": 0 for name in right}}, right)
