"""Pictures of a result file: a series, passage curves, or the law of a level or a count."""
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import sampling, style
from .level import holds_levels, law_figure
from .passage import holds_passages, passage_figure
from .result_file import Result, format_of, open_result
from .sampling import Sample

SERIES_NAMES = ("A", "X", "U")
MOST_CURVES = len(style.COLOURS)
VISIBLE_FRACTION = 1e-4


def accepts(path: Path) -> bool:
    return format_of(path) is not None


def draw(path: Path, output: Path) -> None:
    with open_result(path) as result:
        series = [name for name in SERIES_NAMES if name in result.arrays]
        if holds_passages(result):
            figure = passage_figure(result)
        elif holds_levels(result):
            figure = law_figure(result)
        elif "pmf" in result.arrays:
            figure = count_figure(result)
        elif series:
            figure = series_figure(result, series[0])
        else:
            held = ", ".join(f"/{name}" for name in result.arrays) or "no array"
            raise ValueError(
                f"there is none of /A, /X, /U, /curve, /above and /pmf to draw; it holds {held}")
    style.save(figure, output)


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
    dotted = ~(padded[:-2] | padded[2:]) | (len(sizes) <= style.FEW_POINTS)
    axes.plot(sample.index, np.where(positive, sizes, np.nan), marker=".",
              markevery=(positive & dotted).tolist(), **look)


def in_amounts(result: Result, sample: Sample) -> Sample:
    return replace(sample, index=sample.index * (result.number("unit") or 1))


def draw_sizes(axes: Any, result: Result, series: Any, coarse: Sample, label: str) -> None:
    """Sizes on a log scale, beside the tail's sum and what the file says of their errors."""
    floor = result.number("noise_floor") or 0
    sample = sampling.above(series, coarse, floor)
    log_curve(axes, in_amounts(result, sample), label=label)
    tail = "P[S > x]" if result.number("unit") else "P[N > k]"
    for name, meaning in (("tail", tail), ("block_error", "error bound")):
        if name in result.arrays:
            values = result.array(name, series.shape[0])
            part = sampling.between(values, sample.index[0], sample.index[-1] + 1)
            log_curve(axes, in_amounts(result, part), label=meaning)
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
            style.curve(linear, sample.index, sample.values[:, i, j], label=f"({i}, {j})")
    else:
        linear.set_title("row sums" + style.first_of(MOST_CURVES, rows, "rows"))
        for i in range(min(rows, MOST_CURVES)):
            style.curve(linear, sample.index, sample.values[:, i].sum(axis=1), label=f"row {i}")
    linear.legend()
    log.set_title("size of each block")
    draw_sizes(log, result, series, coarse, "norm")
    for axes in (linear, log):
        label_index(axes, "block")
    return figure


def count_figure(result: Result) -> Figure:
    pmf = result.array("pmf", None)
    unit = result.number("unit")
    subject, label = ("amount S", "P[S = x]") if unit else ("count N", "P[N = k]")
    figure, (linear, log) = style.panels(2, f"{result.name}: distribution of the {subject}")
    coarse = finite_overview(pmf, "pmf")
    sample = in_amounts(result, visible_part(pmf, coarse))
    if len(sample.index) <= style.FEW_POINTS:
        linear.bar(sample.index, sample.values, width=0.8 * (unit or 1))
    else:
        linear.fill_between(sample.index, sample.values, step="mid", alpha=0.3, linewidth=0)
        linear.plot(sample.index, sample.values, drawstyle="steps-mid", linewidth=1)
    linear.set_ylabel(label)
    linear.set_ylim(bottom=0)
    draw_sizes(log, result, pmf, coarse, label)
    log.set_ylabel("probability")
    for axes in (linear, log):
        if unit:
            axes.set_xlabel("x")
        else:
            label_index(axes, "k")
    return figure
