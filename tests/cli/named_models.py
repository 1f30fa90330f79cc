"""Models whose files name their phases."""
import csv

GENERATOR = [[-3, 1, 2], [1, -1.5, 0.5], [2, 2, -4]]
RATES = [-2, 1, 0.5]
NAMES = ["idle", "busy", "burst"]


def write_model(path, names=NAMES):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows([
            [*names, "rate"], *([*row, rate] for row, rate in zip(GENERATOR, RATES))])
    return path


def write_process(path):
    path.write_text("D0\n,calm,storm\ncalm,-3,1\nstorm,2,-9\n"
                    "D1\n,calm,storm\ncalm,2,0\nstorm,0,7\n")
    return path
