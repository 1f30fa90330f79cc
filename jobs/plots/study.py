"""The table of a scaling study: a row for each layout of ranks and groups, over its repeats."""
import csv
import json
import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from typing import Any

RUN_LIST = "runs.csv"
TABLE = "scaling.csv"
SOLVE_STAGES = ("plan", "fft", "communication", "exponential", "other")
STAGES = (*SOLVE_STAGES, "io")
SIZES = ("ranks", "groups", "blocks", "block_size", "points", "length", "live_fraction")
MEASURES = ("seconds_solve", "speedup", "efficiency", *(f"share_{stage}" for stage in STAGES))
# What a record or a table that does not tell of hosts stands for.
ONE_HOST = {"hosts": 1, "bytes_between_hosts": 0}
NUMBERS = (*SIZES, "repeats", *(name + end for name in MEASURES for end in ("", "_min", "_max")),
           *(f"seconds_{stage}" for stage in STAGES), "peak_memory_bytes", *ONE_HOST)

Row = dict[str, float]


@dataclass
class Study:
    kind: str  # "strong" or "weak"
    rows: list[Row]
    unfinished: int = 0


def first_columns(path: Path) -> list[str]:
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(200).replace('"', "").strip().split(",")[:2]


def is_study(path: Path) -> bool:
    if path.is_dir():
        return first_columns(path / RUN_LIST) == ["study", "result"]
    return first_columns(path) == ["study", "ranks"]


def load(path: Path) -> Study:
    """From a study's directory, or from its table."""
    if not is_study(path):
        raise ValueError(f"this is neither the directory of a scaling study nor its {TABLE}")
    return collect(path) if path.is_dir() else read_table(path)


def read_lines(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        lines = [line for line in csv.DictReader(file, restval="") if any(line.values())]
    kinds = {line["study"] for line in lines}
    if kinds not in ({"strong"}, {"weak"}):
        raise ValueError(f"the column study of {path.name} must be all strong or all weak")
    return lines


def numbers(source: dict[str, Any], names: tuple[str, ...], place: str) -> Row:
    row = {}
    for name in names:
        try:
            row[name] = float({**ONE_HOST, **source}[name])
        except (KeyError, TypeError, ValueError):
            row[name] = math.nan
        if not 0 <= row[name] < math.inf:
            raise ValueError(f"{place}: {name} is missing, negative or no number")
    if not (row["ranks"] >= row["groups"] >= 1 and row["seconds_solve"] > 0):
        raise ValueError(f"{place}: ranks, groups and seconds_solve are not those of a run")
    return row


def read_run(record: Path) -> Row:
    path = record / "summary.json"
    text = path.read_text(errors="replace")
    try:
        # A launcher may have written lines of its own around the summary.
        summary = json.loads(text[text.find("{"):text.rfind("}") + 1])
    except ValueError as error:
        raise ValueError(f"{path} is no JSON summary") from error
    seconds = tuple(f"seconds_{stage}" for stage in (*SOLVE_STAGES, "solve", "read", "write"))
    # Methods other than the default report no contour.
    run = numbers({"points": 0, "length": 0, "live_fraction": 1, **summary},
                  (*SIZES, *seconds, "peak_memory_bytes", *ONE_HOST), str(path))
    run["seconds_io"] = run["seconds_read"] + run["seconds_write"]
    total = sum(run[f"seconds_{stage}"] for stage in STAGES)
    run.update({f"share_{stage}": run[f"seconds_{stage}"] / total for stage in STAGES})
    return run


def collect(directory: Path) -> Study:
    lines = read_lines(directory / RUN_LIST)
    layouts: dict[tuple[float, float], list[Row]] = defaultdict(list)
    for line in lines:
        mark = directory / f"{line['result']}.record" / "finished"
        if mark.is_file() and mark.read_text().strip() == line.get("fingerprint"):
            run = read_run(mark.parent)
            layouts[run["ranks"], run["groups"]].append(run)
    if not layouts:
        raise ValueError(f"none of the study's {len(lines)} runs is finished")
    study = Study(lines[0]["study"], [over_repeats(layouts[layout]) for layout in sorted(layouts)],
                  len(lines) - sum(map(len, layouts.values())))
    add_speedups(study)
    return study


def over_repeats(runs: list[Row]) -> Row:
    row = {"repeats": float(len(runs))}
    for name in runs[0]:
        values = [run[name] for run in runs]
        # Means of shares still add up to one.
        row[name] = mean(values) if name.startswith("share_") else median(values)
        row[f"{name}_min"], row[f"{name}_max"] = min(values), max(values)
    return row


def add_speedups(study: Study) -> None:
    base = study.rows[0]
    for row in study.rows:
        growth = row["ranks"] / base["ranks"]
        ideal_seconds = base["seconds_solve"] / (growth if study.kind == "strong" else 1)
        for end, time_end in (("", ""), ("_min", "_max"), ("_max", "_min")):
            row[f"efficiency{end}"] = ideal_seconds / row[f"seconds_solve{time_end}"]
            row[f"speedup{end}"] = growth * row[f"efficiency{end}"]


def read_table(path: Path) -> Study:
    lines = read_lines(path)
    return Study(lines[0]["study"], [numbers(line, NUMBERS, f"row {number}")
                                     for number, line in enumerate(lines, 1)])


def write_table(study: Study, path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["study", *NUMBERS])
        for row in study.rows:
            writer.writerow([study.kind, *(f"{row[name]:.0f}" if row[name] % 1 == 0
                                           else f"{row[name]:.5g}" for name in NUMBERS)])
