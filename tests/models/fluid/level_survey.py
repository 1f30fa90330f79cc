"""Holds the error figures of the level's law, and of passages with barriers, against the truth.

    BTEXP_BUILD_DIR=build python3 tests/models/fluid/level_survey.py --seeds 100

checks 100 models of each family. It lists each fault and each warning, and fails on a fault.
"""
import argparse
import sys

import numpy as np
from figure_survey import SETTINGS, SMALLEST_RELATIVE, Tally
from level_families import FAMILIES, seeded_question
from library_calls import ABSORBING, level, passages

USUAL_SETTINGS = ("", "--tails", "--tol 1e-4")
MIXED = {"above": "mixed", "at_floor": "mixed_at_floor", "at_ceiling": "mixed_at_ceiling",
         "mean": "mixed_mean", "probability": "mixed"}


def with_mixed(truth, start):
    return {**truth, **{MIXED[name]: (values @ start, (doubts + 4e-16 * abs(values)) @ start)
                        for name, (values, doubts) in truth.items() if name in MIXED}}


def check_array(tally, label, answer, name, values, doubts):
    """Gives the errors that the reference proves."""
    found, figures = answer[name], answer[name + "_error"]
    assert found.shape == values.shape and np.isfinite(values).all(), label
    errors = (abs(found - values) - doubts).clip(0)
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(np.where(errors == 0, 0, errors / figures), nan=np.inf)
    ratios[~((figures >= 0) & ((found >= 0) & (found <= 1) | name.endswith("mean")))] = np.inf
    worst = np.unravel_index(ratios.argmax(), ratios.shape)
    tally.answers += np.sum(doubts <= np.maximum(figures, 1e-13))
    tally.worst_ratio = max(tally.worst_ratio, ratios[worst])
    if ratios[worst] > 1:
        tally.faults.append(f"{label}: {name}{list(worst)} = {found[worst]:.16g} +- "
                            f"{figures[worst]:.2g}, right {values[worst]:.16g} +- "
                            f"{doubts[worst]:.2g}")
    return errors


def check_answer(tally, label, answer, truth, setting, origin):
    (tolerance, tails), right = SETTINGS[setting], True
    tally.runs += 1
    for name, (values, doubts) in truth.items():
        errors = check_array(tally, label, answer, name, values, doubts)
        if name.endswith("mean"):
            scale = np.maximum(1, np.maximum(abs(values - origin), abs(origin)))
        else:
            scale = values.clip(SMALLEST_RELATIVE) if tails else 1
        right &= name == "mixed_mean" or np.all(errors <= tolerance * scale)
    if not answer["tolerance_met"]:
        warnings = tally.false_warnings if right else tally.fair_warnings
        warnings.append(f"{label}: {answer['nodes']} nodes: {' '.join(answer['warnings'])}")
    elif not right:
        tally.faults.append(f"{label}: says that the tolerance is met")
    if answer["tolerance_met"] == bool(answer["warnings"]):
        tally.faults.append(f"{label}: the verdict and the warnings {answer['warnings']} differ")


def check_passages(tally, label, question, truth, setting, start):
    """An absorbing barrier's mass is the probability of a passage to it."""
    for name, outward, kind, target in question.barriers():
        other = {"floor": question.floor} if outward > 0 else {"ceiling": question.ceiling}
        # From the target itself, a passage with no barrier is one from above.
        is_from_above = outward > 0 and question.origin == target and not question.floor
        if kind != ABSORBING or question.stages or is_from_above:
            continue
        answer = passages(question.table, question.times, [question.origin], *SETTINGS[setting],
                          target=target, start=start, **other)
        passed = with_mixed({"probability": [part[:, None] for part in truth[name]]}, start)
        check_answer(tally, f"{label} passage {name}", answer, passed, setting, 0)


def survey(family, seeds, settings=USUAL_SETTINGS):
    tally = Tally()
    for seed in seeds:
        question, truth = seeded_question(family, seed)
        start = np.random.default_rng(seed).dirichlet(np.ones(len(question.table)))
        tally.models += 1
        for setting in settings:
            label, (tolerance, tails) = f"{family}-{seed} {setting}", SETTINGS[setting]
            answer = level(**vars(question), tolerance=tolerance, tails=tails, start=start,
                           by_phase="above_by_phase" in truth)
            check_answer(tally, label, answer, with_mixed(truth, start), setting, question.origin)
            check_passages(tally, label, question, truth, setting, start)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("families", nargs="*", default=FAMILIES, help=", ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, default=100, help="models of each family")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--no-tails", action="store_true", help="only absolute tolerances")
    options = parser.parse_args()
    settings = [name for name in USUAL_SETTINGS if not (options.no_tails and SETTINGS[name][1])]
    failed = False
    for family in options.families:
        tally = survey(family, range(options.first, options.first + options.seeds), settings)
        lines = [f"{kind}: {line}" for kind, found in [
            ("fault", tally.faults), ("false warning", tally.false_warnings),
            ("fair warning", tally.fair_warnings)] for line in found]
        print(*lines, f"{family}: {tally}", sep="\n", flush=True)
        failed = failed or bool(tally.faults)
    return failed


if __name__ == "__main__":
    sys.exit(main())
