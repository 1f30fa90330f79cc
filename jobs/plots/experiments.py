"""Pictures of the CSV files that experiments.py writes."""
import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import style

Row = dict[str, str]

MEASURES = ("cw_abs", "cw_rel", "nw_rel")
METHODS = ("epc", "emb", "taylor", "auto", "dense")


def accepts(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(32).removeprefix(b"\xef\xbb\xbf").startswith(b"experiment,horizon,")


def where(rows: list[Row], column: str, value: str) -> list[Row]:
    return [row for row in rows if row[column] == value]


def distinct(rows: list[Row], column: str) -> list[str]:
    return list(dict.fromkeys(row[column] for row in rows if row[column]))


def add_curve(axes: Any, rows: list[Row], x: str, y: str, index: int, label: str) -> None:
    axes.loglog([float(row[x]) for row in rows], [float(row[y]) for row in rows], label=label,
                color=style.COLOURS[index % len(style.COLOURS)],
                marker=style.MARKERS[index % len(style.MARKERS)])


def mark_sizes(axes: Any, rows: list[Row], column: str, label: str) -> None:
    sizes = [int(size) for size in distinct(rows, column)]
    axes.set_xticks([size for size in sizes if size & (size - 1) == 0])
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.set_xticks([], minor=True)
    axes.set_xlabel(label)


def by_method(axes: Any, rows: list[Row], measure: str) -> None:
    for index, method in enumerate(METHODS):
        if chosen := where(rows, "method", method):
            add_curve(axes, chosen, "blocks", measure, index, method)
    mark_sizes(axes, rows, "blocks", "n")


def by_measure(axes: Any, rows: list[Row], x: str) -> None:
    for index, measure in enumerate(MEASURES):
        add_curve(axes, rows, x, measure, index, measure.replace("_", "-"))
    axes.loglog([float(row[x]) for row in rows], [float(row["error_estimate"]) for row in rows],
                color=style.COLOURS[2], linestyle=":", label="estimate of nw-rel")
    axes.set_ylabel("error")


def tables_panel(axes: Any, rows: list[Row]) -> None:
    by_method(axes, rows, "nw_rel")
    axes.set_ylabel("nw-rel error")


def times_panel(axes: Any, rows: list[Row]) -> None:
    by_method(axes, rows, "seconds")
    axes.set_ylabel("seconds")


def epsilon_panel(axes: Any, rows: list[Row]) -> None:
    by_measure(axes, rows, "epsilon")
    axes.set_xlabel("|ε|")


def points_panel(axes: Any, rows: list[Row]) -> None:
    for index, count in enumerate(distinct(rows, "points")):
        add_curve(axes, where(rows, "points", count), "epsilon", "nw_rel", index,
                  f"k = {int(count)}")
    axes.set(xlabel="|ε|", ylabel="nw-rel error")


def embedding_panel(axes: Any, rows: list[Row]) -> None:
    by_measure(axes, rows, "embedding")
    mark_sizes(axes, rows, "embedding", "K")


# The title, the drawing of one panel, and whether there is a panel for each kind of scaling.
FIGURES: dict[str, tuple[str, Callable[[Any, list[Row]], None], bool]] = {
    "tables": ("Errors of the methods", tables_panel, False),
    "times": ("Solve times", times_panel, False),
    "epsilon": ("epc with an imaginary ε", epsilon_panel, True),
    "points": ("avg over k values of ε", points_panel, True),
    "embedding": ("emb in a circulant of K blocks", embedding_panel, True),
}


def draw_rows(rows: list[Row], output: Path) -> None:
    title, draw_panel, split = FIGURES[rows[0]["experiment"]]
    if split:
        title += f", n = {int(rows[0]['blocks'])}"
    places = [(horizon, scaling) for horizon in distinct(rows, "horizon")
              for scaling in (distinct(rows, "scaling") if split else [""])]
    figure, panels = style.panels(len(places), title, columns=2)
    for axes, (horizon, scaling) in zip(panels, places):
        queue, name = where(rows, "horizon", horizon), f"horizon {float(horizon):g}"
        draw_panel(axes, where(queue, "scaling", scaling) if split else queue)
        if split:
            name += ", with scaling" if scaling == "1" else ", without scaling"
            for row in where(queue, "method", "auto"):
                axes.axhline(float(row["nw_rel"]), label="auto, nw-rel", **style.GUIDE)
            axes.set_ylim(1e-18, 1e3)
        axes.set_title(name)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper center", ncol=len(METHODS),
                  bbox_to_anchor=(0.5, 0), frameon=False)
    style.save(figure, output)


def draw(path: Path, output: Path) -> None:
    with path.open(newline="", encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream, restval=""))
    names = distinct(rows, "experiment")
    if len(names) != 1 or names[0] not in FIGURES:
        raise ValueError(f"the rows must be of one experiment out of {', '.join(FIGURES)}")
    try:
        draw_rows(where(rows, "experiment", names[0]), output)
    except KeyError as error:
        raise ValueError(f"the column {error} is missing") from error
