#!/usr/bin/env python3
"""Draws a btexp result file, a table of the paper's experiments, or a scaling study."""
import argparse
import importlib
import importlib.util
import os
import sys
from pathlib import Path

# The first of these modules of plots/ whose accepts(path) is true gets draw(path, output).
DRAWERS = ("results", "experiments", "scaling")
FORMATS = (".png", ".pdf", ".svg")
SYSTEM_PYTHON = "/usr/bin/python3"


def require_modules() -> None:
    """Debian's packages load only in its own Python, which need not be the first on PATH."""
    missing = [name for name in ("matplotlib", "h5py") if not importlib.util.find_spec(name)]
    if not missing:
        return
    if sys.executable != SYSTEM_PYTHON and os.access(SYSTEM_PYTHON, os.X_OK):
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    sys.exit(f"plot.py: Python lacks {' and '.join(missing)}; "
             "on Debian or Ubuntu, install python3-matplotlib and python3-h5py")


def default_output(path: Path) -> Path:
    return Path(f"{path.resolve()}.png") if path.is_dir() else path.with_suffix(".png")


def check_output(path: Path, output: Path) -> None:
    if output.suffix.lower() not in FORMATS:
        raise ValueError(f"the picture's name, {output}, must end in one of {', '.join(FORMATS)}")
    if not output.parent.is_dir():
        raise ValueError(f"there is no directory {output.parent} for the picture")
    if output.exists() and output.samefile(path):
        raise ValueError("the picture would replace this input")


def plot(path: Path, output: Path) -> None:
    for name in DRAWERS:
        drawer = importlib.import_module(f"plots.{name}")
        if drawer.accepts(path):
            drawer.draw(path, output)
            return
    raise ValueError("this is no btexp result, table of experiments or scaling study")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path, metavar="INPUT",
                        help="a result, a CSV file of experiments, or a study's directory")
    parser.add_argument("-o", "--output", type=Path, metavar="PICTURE",
                        help=f"{', '.join(FORMATS)}; by default INPUT's name with .png")
    arguments = parser.parse_args()
    require_modules()
    sys.dont_write_bytecode = True  # an installed copy leaves nothing in its directory
    path = arguments.input
    try:
        if not path.exists():
            raise ValueError("no such file or directory")
        output = arguments.output or default_output(path)
        check_output(path, output)
        plot(path, output)
    except (OSError, ValueError) as error:
        print(f"plot.py: {path}: {error}", file=sys.stderr)
        return 2
    print(f"wrote {output}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())
