"""Pictures of first-passage probabilities: against time, or against the level if no time passes."""
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from matplotlib.figure import Figure

from . import sampling, style
from .result_file import Result
from .sampling import Reals

MOST_LEVELS = 4
MOST_MARKED_HORIZONS = 25
DECADES = 12
MIXED_LOOK = {"label": "mixed start", "color": "black", "linestyle": "--"}
MOST_PHASES = style.COLOURS.index("#000000")  # black is kept for the mixture
# A curve that stays below this share of the largest is flat on a linear scale.
VISIBLE_FRACTION = 1e-4


@dataclass
class Line:
    values: Reals
    look: dict[str, Any]
    errors: Optional[Reals] = None


def holds_passages(result: Result) -> bool:
    return any(name in result.arrays for name in ("curve", "passage", "probability"))


def passage_figure(result: Result) -> Figure:
    if "curve" in result.arrays and result.array("curve_time", None)[-1] > 0:
        return true_figure(result)
    if "probability" in result.arrays:
        return level_figure(result, result.array("horizon", None)[:].max(), last_lines(result))
    passage = result.array("passage", None, None, None)
    horizon = result.array("time", passage.shape[1])[-1]
    if np.isfinite(horizon):
        return erlang_figure(result)
    return level_figure(result, horizon, phase_lines(result, passage[:, -1, :MOST_PHASES]))


def barriers(result: Result) -> str:
    return ", ".join(
        f"{'absorbing' if result.text(f'{name}_kind') == 'absorb' else 'reflecting'} "
        f"{name} at {result.number(name):g}"
        for name in ("floor", "ceiling") if result.number(name) is not None)


def passage_panels(result: Result, remarks: str, count: int,
                   columns: int) -> tuple[Figure, list[Any]]:
    title = f"{result.name}: first passage to {result.number('target') or 0:g}{remarks}"
    return style.panels(count, title, columns, barriers(result))


def phase_lines(result: Result, values: Reals, errors: Optional[Reals] = None) -> list[Line]:
    return [Line(column, {"label": style.name_label(result.phase_name(phase)),
                          "color": style.COLOURS[phase]},
                 None if errors is None else errors[:, phase])
            for phase, column in enumerate(values.T)]


def lines_of(result: Result, name: str, mixed_name: str, part: tuple[Any, Any]) -> list[Line]:
    """A part of the arrays (times, levels, phases) and (times, levels), with its figures."""
    values = result.array(name, None, None, None)
    errors = result.array(f"{name}_error", *values.shape)
    shown = (*part, slice(MOST_PHASES))
    lines = phase_lines(result, values[shown], errors[shown])
    if mixed_name in result.arrays:
        mixed, mixed_errors = (result.array(mixed_name + suffix, *values.shape[:2])[part]
                               for suffix in ("", "_error"))
        lines.append(Line(mixed, MIXED_LOOK, mixed_errors))
    return lines


def last_lines(result: Result) -> list[Line]:
    horizons = result.array("horizon", result.array("probability", None, None, None).shape[0])
    return lines_of(result, "probability", "mixed", (int(np.argmax(horizons[:])), slice(None)))


def draw_lines(axes: Any, x: Reals, lines: list[Line]) -> None:
    order = np.argsort(x)
    for line in lines:
        style.curve(axes, x[order], line.values[order], **line.look)
        if line.errors is not None:
            low, high = np.clip([line.values - line.errors, line.values + line.errors], 0, 1)
            axes.fill_between(x[order], low[order], high[order], color=line.look["color"],
                              alpha=0.25, linewidth=0)


def time_panels(result: Result, remarks: str, level_count: int,
                phases: int) -> tuple[Figure, dict[int, tuple[Any, Any]]]:
    """A linear and a logarithmic panel for each level that is shown, by its index."""
    levels = result.array("level", level_count)
    places = np.linspace(0, level_count - 1, min(level_count, MOST_LEVELS)).round().astype(int)
    remarks += style.first_of(MOST_PHASES, phases, "phases")
    if len(places) < level_count:
        remarks += f" ({len(places)} of {level_count} levels)"
    figure, panels = passage_panels(result, remarks, 2 * len(places), max(2, len(places)))
    pairs = dict(zip(places, zip(panels, panels[len(places):])))
    for place, pair in pairs.items():
        for axes in pair:
            axes.set_title(f"from level {levels[place]:g}")
    return figure, pairs


def draw_on_both_scales(linear: Any, log: Any, times: Reals, lines: list[Line],
                        floor: float) -> None:
    for axes in (linear, log):
        draw_lines(axes, times, lines)
        axes.set_xlim(left=0)
    largest = max(float(line.values.max()) for line in lines)
    linear.set_ylim(0, 1.05 * largest if largest > 0 else 1)
    if largest > 0:
        smallest = min(line.values[line.values > 0].min(initial=largest) for line in lines)
        log.set_yscale("log")
        log.set_ylim(max(largest / 10 ** DECADES, min(floor, largest) / 10, smallest / 3),
                     3 * max(largest, floor))
    if floor > 0:
        log.axhline(floor, **style.GUIDE)


def mark_horizons(axes: Any, horizons: Reals, lines: list[Line]) -> None:
    finite = np.isfinite(horizons)
    if finite.sum() <= MOST_MARKED_HORIZONS:
        for line in lines:
            axes.plot(horizons[finite], line.values[finite], "o", color=line.look["color"])


def true_figure(result: Result) -> Figure:
    points, level_count, phases = result.array("curve", None, None, None).shape
    times = result.array("curve_time", points)[:]
    horizons = result.array("horizon", None)[:]
    result.array("probability", len(horizons), level_count, phases)
    figure, pairs = time_panels(result, "", level_count, phases)
    for place, (linear, log) in pairs.items():
        part = (slice(None), place)
        draw_on_both_scales(linear, log, times, lines_of(result, "curve", "curve_mixed", part),
                            result.number("noise_floor") or 0)
        for axes in (linear, log):
            mark_horizons(axes, horizons, lines_of(result, "probability", "mixed", part))
            axes.set(xlabel="time t", ylabel="P[τ ≤ t]")
    style.legend(figure.axes[0], title="starting in")
    return figure


def erlang_figure(result: Result) -> Figure:
    """For files that have no other curve."""
    passage = result.array("passage", None, None, None)
    level_count, stages, phases = passage.shape
    figure, pairs = time_panels(result, " by Erlang times", level_count, phases)
    step = sampling.stride(stages)
    shown = slice((stages - 1) % step, stages, step)  # ends at the horizon
    for place, (linear, log) in pairs.items():
        draw_on_both_scales(linear, log, result.array("time", stages)[shown],
                            phase_lines(result, passage[place, shown, :MOST_PHASES]),
                            result.number("noise_floor") or 0)
        for axes in (linear, log):
            axes.set(xlabel="mean of the Erlang time T", ylabel="P[τ < T]")
    style.legend(figure.axes[0], title="starting in")
    return figure


def level_figure(result: Result, horizon: float, lines: list[Line]) -> Figure:
    phases = int(result.number("phases") or 0)
    figure, (axes,) = passage_panels(result, style.first_of(MOST_PHASES, phases, "phases"), 1, 1)
    draw_lines(axes, result.array("level", len(lines[0].values))[:], lines)
    values = np.array([line.values for line in lines])
    if 0 < values.min() < VISIBLE_FRACTION * values.max():
        axes.set_yscale("log")
    axes.set(xlabel="level", ylabel=f"P[τ ≤ {horizon:g}]" if np.isfinite(horizon)
             else "probability of ever passing")
    style.legend(axes, title="starting in")
    return figure
