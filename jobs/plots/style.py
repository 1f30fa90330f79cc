"""The look that all pictures share."""
import math
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
GUIDE = {"color": "#555555", "linestyle": "--", "linewidth": 1}
PANEL_INCHES = (4.4, 3.3)
FEW_POINTS = 64
LONGEST_NAME = 32  # letters that leave a legend or a title within its panel
# A legend skips a label that starts with "_", so a name is led by this until the legend is made.
SHIELD = "\N{WORD JOINER}"

matplotlib.rcParams.update({
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
    "axes.grid": True, "axes.axisbelow": True, "grid.alpha": 0.3,
    "axes.spines.top": False, "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5), "axes.titlesize": 10,
    "font.size": 9, "legend.fontsize": 8, "legend.framealpha": 0.8,
    "lines.linewidth": 1.4, "lines.markersize": 4,
    "savefig.dpi": 110, "text.usetex": False,
})


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}"
                   for letter in text)


def plain(text: str) -> str:
    """A user's text, so that it is never read as math."""
    return printable(text).replace("$", r"\$")


def short_name(name: str) -> str:
    return plain(name if len(name) <= LONGEST_NAME else name[:LONGEST_NAME - 1] + "…")


def name_label(name: str) -> str:
    """For a line of axes that get their legend from `legend`."""
    return (SHIELD if name.startswith("_") else "") + short_name(name)


def legend(axes: Any, **look: Any) -> None:
    for text in axes.legend(**look).get_texts():
        text.set_text(text.get_text().lstrip(SHIELD))


def first_of(shown: int, total: int, things: str) -> str:
    return f" (the first {shown} of {total} {things})" if total > shown else ""


def curve(axes: Any, x: Any, y: Any, **look: Any) -> None:
    axes.plot(x, y, marker="o" if len(x) <= FEW_POINTS else "", **look)


def panels(count: int, title: str = "", columns: int = 3,
           subtitle: str = "") -> tuple[Figure, list[Any]]:
    """A figure of `count` axes. The title may hold a user's text: it is never read as math."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + 0.3),
                    constrained_layout=True)
    if title:
        lines = (plain(line) for line in (title, subtitle) if line)
        figure.suptitle("\n".join(lines), fontsize=11)
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def save(figure: Figure, output: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(output, bbox_inches="tight")
