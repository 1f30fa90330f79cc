"""Pictures of a result file: a series, passage curves, or the distribution of a count."""
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import sampling, style
from .result_file import Result, format_of, open_result
from .sampling import Reals, Sample

SERIES_NAMES = ("A", "X", "U")
COMPANIONS = {"tail": "P[N > k]", "block_error": "error bound"}
MOST_CURVES = len(style.COLOURS)
MOST_LEVELS = 4
FEW_POINTS = 64
VISIBLE_FRACTION = 1e-4


def accepts(path: Path) -> bool:
    return format_of(path) is not None


def draw(path: Path, output: Path) -> None:
    with open_result(path) as result:
        series = [name for name in SERIES_NAMES if name in result.arrays]
        if "passage" in result.arrays:
            figure = passage_figure(result)
        elif "pmf" in result.arrays:
            figure = count_figure(result)
        elif series:
            figure = series_figure(result, series[0])
        else:
            raise ValueError("there is none of /A, /X, /U, /passage and /pmf to draw; it holds "
                             + (", ".join(f"/{name}" for name in result.arrays) or "no array"))
    style.save(figure, output)


def curve(axes: Any, x: Any, y: Reals, **look: Any) -> None:
    axes.plot(x, y, marker="o" if len(x) <= FEW_POINTS else "", **look)


def label_index(axes: Any, label: str) -> None:
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5], integer=True, min_n_ticks=1))


def finite_overview(series: Any, name: str) -> Sample:
    sample = sampling.overview(series)
    bad = sample.index[~np.isfinite(sample.norms())]
    if len(bad):
        raise ValueError(f"/{name} has NaN or Inf in block {bad[0]}")
    return sample


def visible_part(series: Any, coarse: Sample) -> Sample:
    return sampling.above(series, coarse, VISIBLE_FRACTION * coarse.norms().max())


def log_curve(axes: Any, sample: Sample, **look: Any) -> None:
    """Zeros leave a gap; dots keep a lone value between two of them in sight."""
    sizes = sample.norms()
    positive = (sizes > 0) & np.isfinite(sizes)
    if not positive.any():
        return
    axes.set_yscale("log")
    padded = np.pad(positive, 1)
    dotted = ~(padded[:-2] | padded[2:]) | (len(sizes) <= FEW_POINTS)
    axes.plot(sample.index, np.where(positive, sizes, np.nan), marker=".",
              markevery=(positive & dotted).tolist(), **look)


def draw_sizes(axes: Any, result: Result, series: Any, coarse: Sample, label: str) -> None:
    """Sizes on a log scale, beside the tail's sum and what the file says of their errors."""
    floor = result.number("noise_floor") or 0
    sample = sampling.above(series, coarse, floor)
    log_curve(axes, sample, label=label)
    for name, meaning in COMPANIONS.items():
        if name in result.arrays:
            values = result.array(name, series.shape[0])
            log_curve(axes, sampling.between(values, sample.index[0], sample.index[-1] + 1),
                      label=meaning)
    if floor > 0:
        axes.axhline(floor, label="noise floor", **style.GUIDE)
    if axes.get_yscale() == "log":
        # Tick marks overflow near the ends of the range of a double.
        low, high = np.log10(np.clip(axes.dataLim.intervaly, max(floor * 1e-4, 1e-300), 1e280))
        axes.set_ylim(10 ** (low - 0.5), 10 ** (high + 0.3 + (high - low) / 40))
        axes.legend()


def series_figure(result: Result, name: str) -> Figure:
    series = result.array(name, None, None, None)
    blocks, rows, columns = series.shape
    figure, (linear, log) = style.panels(
        2, f"{result.name}: {blocks} block(s) of {rows} × {columns}")
    coarse = finite_overview(series, name)
    sample = visible_part(series, coarse)
    if rows * columns <= MOST_CURVES:
        linear.set_title("entries")
        for i, j in np.ndindex(rows, columns):
            curve(linear, sample.index, sample.values[:, i, j], label=f"({i}, {j})")
    else:
        linear.set_title("row sums" + first_of(MOST_CURVES, rows, "rows"))
        for i in range(min(rows, MOST_CURVES)):
            curve(linear, sample.index, sample.values[:, i].sum(axis=1), label=f"row {i}")
    linear.legend()
    log.set_title("size of each block")
    draw_sizes(log, result, series, coarse, "norm")
    for axes in (linear, log):
        label_index(axes, "block")
    return figure


def first_of(shown: int, total: int, things: str) -> str:
    return f" (the first {shown} of {total} {things})" if total > shown else ""


def count_figure(result: Result) -> Figure:
    pmf = result.array("pmf", None)
    figure, (linear, log) = style.panels(2, f"{result.name}: distribution of the count N")
    coarse = finite_overview(pmf, "pmf")
    sample = visible_part(pmf, coarse)
    if len(sample.index) <= FEW_POINTS:
        linear.bar(sample.index, sample.values)
    else:
        linear.fill_between(sample.index, sample.values, step="mid", alpha=0.3, linewidth=0)
        linear.plot(sample.index, sample.values, drawstyle="steps-mid", linewidth=1)
    linear.set_ylabel("P[N = k]")
    linear.set_ylim(bottom=0)
    draw_sizes(log, result, pmf, coarse, "P[N = k]")
    log.set_ylabel("probability")
    for axes in (linear, log):
        label_index(axes, "k")
    return figure


def passage_figure(result: Result) -> Figure:
    passage = result.array("passage", None, None, None)
    level_count, stages, phases = passage.shape
    levels, times = result.array("level", level_count), result.array("time", stages)
    title = f"{result.name}: first passage" + first_of(MOST_CURVES, phases, "phases")
    if not np.isfinite(times[-1]):
        return ever_passing_figure(title, levels[:], passage[:, -1, :MOST_CURVES])
    places = np.linspace(0, level_count - 1, min(level_count, MOST_LEVELS)).round().astype(int)
    if len(places) < level_count:
        title += f" ({len(places)} of {level_count} levels)"
    figure, panels = style.panels(2 * len(places), title, columns=max(2, len(places)))
    step = sampling.stride(stages)
    shown = slice((stages - 1) % step, stages, step)  # ends at the horizon
    for place, linear, log in zip(places, panels, panels[len(places):]):
        probabilities = passage[place, shown, :MOST_CURVES]
        for axes in (linear, log):
            draw_phases(axes, times[shown], probabilities)
            axes.set(xlabel="time t", ylabel="P[τ < t]",
                     title=f"from level {levels[place]:g}", xlim=(0, None))
        linear.set_ylim(bottom=0)
        show_decades(log, float(probabilities.max()), result.number("noise_floor") or 0)
    panels[0].legend(title="starting in")
    return figure


def show_decades(axes: Any, largest: float, floor: float) -> None:
    if largest > 0:
        axes.set_yscale("log")
        axes.set_ylim(max(largest * 1e-12, min(floor, largest) / 10), 3 * max(largest, floor))
    if floor > 0:
        axes.axhline(floor, **style.GUIDE)


def ever_passing_figure(title: str, levels: Reals, probabilities: Reals) -> Figure:
    figure, (axes,) = style.panels(1, title)
    order = np.argsort(levels)
    draw_phases(axes, levels[order], probabilities[order])
    if 0 < probabilities.min() < VISIBLE_FRACTION * probabilities.max():
        axes.set_yscale("log")
    axes.set(xlabel="level", ylabel="probability of ever passing")
    axes.legend(title="starting in")
    return figure


def draw_phases(axes: Any, x: Reals, probabilities: Reals) -> None:
    for phase, values in enumerate(probabilities.T, 1):
        curve(axes, x, values, label=f"phase {phase}")
