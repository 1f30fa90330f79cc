"""The library's messages reach the program's user with flags in them."""
import pytest


@pytest.mark.parametrize("options", [
    "--embed 64", "--epsilon 0.01", "--points 2", "--no-scaling", "--tails --method epc"])
def test_a_refused_option_is_named_by_its_flag(btexp, options):
    message = btexp("exp", "-", *options.split(), stdin=b"-1\n1\n", status=2).stderr
    assert f"the option {options.split()[0]} goes with" in message


@pytest.mark.parametrize("options, advice", [
    ("--method emb --embed 2", "a larger --embed would"),
    ("--method epc --epsilon 0.5", "a smaller --epsilon would"),
    ("--method avg --points 1 --epsilon 0.5", "a smaller --epsilon would"),
])
def test_a_warning_of_aliasing_names_the_methods_flag(btexp, options, advice):
    assert advice in btexp("exp", "-", *options.split(), stdin=b"-1\n1\n").stderr


def test_help_and_refusal_list_the_methods(btexp):
    names = "auto, epc, avg, emb, taylor, direct or dense"
    assert f"{names} (auto)" in btexp("exp", "--help").stdout
    assert names in btexp("exp", "-", "--method", "none", status=2).stderr
