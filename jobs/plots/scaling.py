"""Pictures of a scaling study: time, speed-up, efficiency, and the share of each stage."""
import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter, PercentFormatter

from . import study as studies
from . import style
from .study import Row, Study

STAGE_LABELS = {"fft": "FFT", "communication": "communication", "exponential": "exponentials",
                "io": "I/O", "plan": "planning", "other": "other"}


def accepts(path: Path) -> bool:
    return studies.is_study(path)


def draw(path: Path, output: Path) -> None:
    study = studies.load(path)
    if path.is_dir():
        studies.write_table(study, path / studies.TABLE)
        print(f"wrote {path / studies.TABLE}", file=sys.stderr)
    if study.unfinished:
        print(f"{study.unfinished} run(s) are not finished and are left out", file=sys.stderr)
    figure, (time, speedup, efficiency, shares) = style.panels(4, title(study), columns=2)
    ranks = sorted({row["ranks"] for row in study.rows})
    draw_measure(time, study, "seconds_solve", "seconds of the solve")
    draw_measure(speedup, study, "speedup", "speed-up" if study.kind == "strong"
                 else "scaled speed-up")
    draw_measure(efficiency, study, "efficiency", "efficiency")
    speedup.plot(ranks, np.divide(ranks, ranks[0]), label="ideal", **style.GUIDE)
    speedup.legend()
    efficiency.axhline(1, **style.GUIDE)
    efficiency.yaxis.set_major_formatter(PercentFormatter(1))
    for axes in (time, speedup, efficiency):
        fit_scales(axes, ranks)
    draw_shares(shares, study.rows)
    style.save(figure, output)


def title(study: Study) -> str:
    first = study.rows[0]
    size = (f"{first['blocks']:.0f}" if study.kind == "strong"
            else f"{first['blocks'] / first['ranks']:.0f} a rank")
    return (f"{study.kind.capitalize()} scaling, n = {size}, m = {first['block_size']:.0f}: "
            f"bars span {max(row['repeats'] for row in study.rows):.0f} run(s)")


def fit_scales(axes: Any, ranks: list[float]) -> None:
    axes.set_xscale("log", base=2)
    ticks = ranks[::len(ranks) // 9 + 1]
    axes.set_xticks(ticks, [f"{count:.0f}" for count in ticks])
    axes.set_xlabel("ranks")
    low, high = axes.dataLim.intervaly
    if high > 12 * low and axes.get_ylabel() != "efficiency":
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.1 * high)


def spread(rows: list[Row], name: str) -> list[list[float]]:
    return [[abs(row[name + end] - row[name]) for row in rows] for end in ("_min", "_max")]


def draw_measure(axes: Any, study: Study, name: str, label: str) -> None:
    for index, groups in enumerate(sorted({row["groups"] for row in study.rows})):
        rows = [row for row in study.rows if row["groups"] == groups]
        axes.errorbar([row["ranks"] for row in rows], [row[name] for row in rows],
                      spread(rows, name), marker=style.MARKERS[index % len(style.MARKERS)],
                      capsize=3, label="slabs (1 group)" if groups == 1 else f"{groups:.0f} groups")
    axes.set_ylabel(label)


def draw_shares(axes: Any, rows: list[Row]) -> None:
    places, below = np.arange(len(rows)), np.zeros(len(rows))
    for index, (stage, label) in enumerate(STAGE_LABELS.items()):
        shares = [row[f"share_{stage}"] for row in rows]
        axes.bar(places, shares, 0.7, bottom=below, label=label)
        below += shares
        axes.errorbar(places + 0.1 * (index - 2.5), below, spread(rows, f"share_{stage}"),
                      fmt="none", ecolor="black", elinewidth=0.7)
    axes.set_xticks(places, [f"{row['ranks']:.0f} / {row['groups']:.0f}" for row in rows],
                    rotation=90 if len(rows) > 6 else 0)
    axes.set(xlabel="ranks / groups", ylabel="share of the time, with I/O")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(False, axis="x")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False)
