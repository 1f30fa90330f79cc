"""Pictures of the law of the level: against the threshold, and its mean and masses against time."""
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from . import style
from .passage import MIXED_LOOK, MOST_PHASES, Line, barriers, draw_lines, phase_lines
from .result_file import Result
from .sampling import Reals

MOST_TIMES = 5


def holds_levels(result: Result) -> bool:
    return "above" in result.arrays


def from_start(result: Result, name: str, mixed_name: str, *shape: int) -> Reals:
    """From the start distribution if there is one, and else from the first phase."""
    if mixed_name in result.arrays:
        return np.asarray(result.array(mixed_name, *shape)[:], dtype=float)
    return np.asarray(result.array(name, *shape, None)[..., 0], dtype=float)


def start_name(result: Result) -> str:
    return "the mixed start" if "mixed" in result.arrays else style.short_name(result.phase_name(0))


def shown_times(times: Reals) -> list[int]:
    """The places of a few times, from the first to the last; denser early, when the law moves."""
    order = np.unique(times, return_index=True)[1]
    if len(order) > MOST_TIMES:
        order = order[np.unique(np.geomspace(1, len(order), MOST_TIMES).round().astype(int)) - 1]
    return [int(place) for place in order]


def draw_law(axes: Any, result: Result, times: Reals, thresholds: Reals) -> None:
    law = from_start(result, "above", "mixed", len(times), len(thresholds))
    places = shown_times(times)
    draw_lines(axes, thresholds, [
        Line(law[place], {"color": colour, "label": f"t = {times[place]:g}"
                          if np.isfinite(times[place]) else "long run"})
        for place, colour in zip(places, style.COLOURS)])
    with_tails = result.number("noise_floor") is None
    if with_tails and law[places].max() > 0:
        axes.set_yscale("log", nonpositive="mask")
    else:
        axes.set_ylim(bottom=0)
    axes.set(title=f"law, from {start_name(result)}", xlabel="threshold y", ylabel="P[X(t) > y]")
    axes.legend()


def draw_over_time(axes: Any, times: Reals, lines: list[Line]) -> None:
    """An infinite time has no place on the axis, so its values are dotted lines."""
    finite = np.isfinite(times)
    draw_lines(axes, times[finite], [Line(line.values[finite], line.look) for line in lines])
    if not finite.all():
        for line in lines:
            axes.axhline(line.values[~finite][0], color=line.look["color"], linestyle=":")
        axes.plot([], [], ":", color=style.GUIDE["color"], label="long run")
    axes.set_xlabel("time t")
    style.legend(axes)


def draw_mean(axes: Any, result: Result, times: Reals) -> None:
    lines = phase_lines(result, result.array("mean", len(times), None)[:, :MOST_PHASES])
    if "mixed_mean" in result.arrays:
        lines.append(Line(result.array("mixed_mean", len(times))[:], MIXED_LOOK))
    draw_over_time(axes, times, lines)
    phases = result.array("mean", None, None).shape[1]
    axes.set(title="mean, by starting phase" + style.first_of(MOST_PHASES, phases, "phases"),
             ylabel="E[X(t); not absorbed]" if "absorbing" in barriers(result) else "E[X(t)]")


def draw_masses(axes: Any, result: Result, times: Reals) -> None:
    draw_over_time(axes, times, [
        Line(from_start(result, f"at_{name}", f"mixed_at_{name}", len(times)),
             {"label": f"at the {name}", "color": colour})
        for name, colour in zip(("floor", "ceiling"), style.COLOURS)
        if result.number(name) is not None])
    axes.set(title=f"barriers, from {start_name(result)}", ylabel="probability")
    axes.set_ylim(bottom=0)


def law_figure(result: Result) -> Figure:
    time_count, threshold_count, _ = result.array("above", None, None, None).shape
    times = result.array("time", time_count)[:]
    over_time = [draw_mean, draw_masses] if barriers(result) else [draw_mean]
    if not np.isfinite(times).any():
        over_time = []
    title = f"{result.name}: the level X from {result.number('origin') or 0:g}"
    if result.number("stages"):
        title += f", at Erlang times of {result.number('stages'):g} stages"
    figure, (first, *others) = style.panels(1 + len(over_time), title, subtitle=barriers(result))
    draw_law(first, result, times, result.array("threshold", threshold_count)[:])
    for draw, axes in zip(over_time, others):
        draw(axes, result, times)
    return figure
