"""The Markdown tables that the rows of the benchmark fill."""
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Optional

from runner import Timing

STAGES = ("plan", "fft", "communication", "exponential", "other")
HEADERS = {
    "speed": ("Work", "btexp", "Against", "Ratio", "Target", "Verdict", "Answers differ by"),
    "stages": ("Solve", "Time", "Planning", "FFT", "Communication", "Exponentials", "Other"),
    "kernels": ("m", "Product, Gflop/s", "zgemm, Gflop/s", "Product, share of the peak",
                "Exponential of norm 40", "The same in products"),
}


@dataclass(frozen=True)
class Target:
    bound: float
    is_upper: bool

    def verdict(self, value: float) -> str:
        return "met" if (value <= self.bound if self.is_upper else value >= self.bound) \
            else "missed"

    def __str__(self) -> str:
        return f"{'≤' if self.is_upper else '≥'} {self.bound:g}"


def at_most(bound: float) -> Target:
    return Target(bound, True)


def at_least(bound: float) -> Target:
    return Target(bound, False)


def figure(value: float) -> str:
    """Three digits, and never an exponent."""
    return f"{value:.{max(0, 2 - math.floor(math.log10(value))) if value > 0 else 0}f}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds * 1e9)} ns"


def markdown_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


class Tables:
    def __init__(self) -> None:
        self.rows: dict[str, list[tuple[str, ...]]] = {name: [] for name in HEADERS}
        self.notes: dict[str, str] = {}

    def ratio(self, work: str, ours: float, other: str, theirs: float, target: Optional[Target],
              error: Optional[float] = None) -> None:
        """An upper bound is on our time over theirs; else the ratio says how much faster we are."""
        is_upper = target is not None and target.is_upper
        ratio = ours / theirs if is_upper else theirs / ours
        self.rows["speed"].append((
            work, duration(ours), f"{other}, {duration(theirs)}",
            f"{figure(ratio)} × {'the time' if is_upper else 'faster'}",
            str(target or ""), target.verdict(ratio) if target else "",
            "" if error is None else f"{error:.0e}"))

    def amount(self, work: str, value: float, target: Target, unit: str = "s") -> None:
        shown = duration(value) if unit == "s" else f"{value:g} {unit}".strip()
        self.rows["speed"].append(
            (work, shown, "", "", f"{target} {unit}".strip(), target.verdict(value), ""))

    def fact(self, work: str, value: str) -> None:
        self.rows["speed"].append((work, value, "", "", "", "", ""))

    def stages(self, work: str, timing: Timing) -> None:
        parts = [timing.middle(f"seconds_{stage}") for stage in STAGES]
        if all(row[0] != work for row in self.rows["stages"]):
            self.rows["stages"].append((work, duration(timing.seconds),
                                        *(f"{part / sum(parts):.0%}" for part in parts)))

    def __str__(self) -> str:
        paragraphs = []
        for name, header in HEADERS.items():
            if self.rows[name]:
                paragraphs.append("\n".join(
                    [markdown_row(header), "|---" * len(header) + "|",
                     *map(markdown_row, self.rows[name])]))
            if name in self.notes:
                paragraphs.append(self.notes[name])
        return "\n\n".join(paragraphs)
