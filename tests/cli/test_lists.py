"""Lists and ranges: the values that they stand for, and the message for one that is bad."""
import json
from fractions import Fraction

import pytest

MODEL = b"-1 1 1\n2 -2 -1\n"


def answer(btexp, *options):
    return json.loads(btexp("fluid", "-", *options, "--json", stdin=MODEL).stdout)


@pytest.mark.parametrize("text", [
    "0:0.1:1", "-0.3:0.1:0.3", "1:-0.1:0", "0:0.3:1", "0.05:0.07:70", "1e-30:1e-30:2e-29",
    "1e22:1e22:3e23", "1000000.1:0.1:1000000.9", "0:1/3:2", "1/7:1/3:5", "0.1:1/3:2", "2:1:2",
    "2:-1:2", "0:5:1", "0:0.1:0.29999999", "10:90/99:100"])
def test_a_range_holds_the_nearest_doubles_of_its_exact_values(btexp, text):
    first, step, last = map(Fraction, text.split(":"))
    exact = [first + i * step for i in range((last - first) // step + 1)]
    assert answer(btexp, "--horizon", 0, "--level", text)["level"] == list(map(float, exact))


def test_the_last_value_counts_up_to_rounding(btexp):
    levels = answer(btexp, "--horizon", 0, "--level", f"0:{1 / 3!r}:1")["level"]
    assert levels == [0, 1 / 3, 2 / 3, 1]


def test_numbers_and_ranges_mix_in_the_order_given(btexp):
    summary = answer(btexp, "--horizon", "3, 2:-1:0 ,INF,1/2", "--level", 1)
    assert summary["horizon_list"] == [3, 2, 1, 0, None, 0.5]


def test_levels_add_up_and_the_last_horizon_counts(btexp):
    summary = answer(btexp, "--horizon", "1,2", "--level", "1:1:2", "--horizon", 3, "--level", 7)
    assert (summary["horizon_list"], summary["level"]) == ([3], [1, 2, 7])


@pytest.mark.parametrize("option, text, cause", [
    ("--level", "1,,2", "item 2, '', is empty"),
    ("--level", "1,", "item 2, '', is empty"),
    ("--level", "1,2x", "item 2, '2x', is no number"),
    ("--level", "inf", "item 1, 'inf', is not finite"),
    ("--level", "1,0:0:1", "item 2, '0:0:1', has a step of 0"),
    ("--level", "0:-1:5", "'0:-1:5', steps away from its last value"),
    ("--level", "5:1:0", "'5:1:0', steps away from its last value"),
    ("--level", "0:10", "'0:10', is no range of three finite numbers"),
    ("--level", "0:1:2:3", "is no range"),
    ("--level", "1:1e-20:1", "lost in the rounding"),
    ("--level", "-1e308:1e-308:1e308", "lost in the rounding"),
    ("--level", "0:1:16384", "16385 values; the limit is 16384"),
    ("--level", "1," * 3000 + "x", "item 3001, 'x', is no number"),
    ("--horizon", "0:1:inf", "is no range"),
    ("--horizon", "0:1e-12:1", "1000000000001 values; the limit is 65536"),
    ("--horizon", "1:1:65536,7", "item 2, '7', brings the list to 65537"),
    ("--horizon", "1,-2", "item 2, '-2', is negative"),
    ("--horizon", "1:-1:-1", "reaches below 0"),
    ("--horizon", "nan", "is no number"),
    ("--start", "0.5,half", "item 2, 'half', is no number"),
    ("--start", "1.5,-0.5", "item 2, '-0.5', is negative"),
], ids=lambda word: word[:20])
def test_a_bad_list_is_refused_by_its_item_before_any_file_is_read(btexp, option, text, cause):
    done = btexp("fluid", "absent", "--horizon", 1, f"{option}={text}", status=2)
    message, = done.stderr.splitlines()
    assert message.startswith(f"btexp: error: {option} takes") and cause in message


def test_ranks_refuse_a_list_once(btexp):
    done = btexp("fluid", "absent", "--horizon", "0:0:1", ranks=3, status=2)
    assert done.stderr.count("step of 0") == 1


def test_erlangize_takes_one_horizon(btexp):
    assert "takes one time" in btexp("erlangize", "absent", "--horizon", "1,2", status=2).stderr
