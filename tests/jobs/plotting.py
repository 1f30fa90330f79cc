"""The plot script's modules, called in this process: importing matplotlib is the slow part."""
import csv
import sys
from unittest import mock

from support.job_site import JOBS

sys.path.insert(0, str(JOBS))


def run_script(name, *words):
    with mock.patch("sys.argv", [name, *map(str, words)]):
        return __import__(name).main()


def plot(path, *words):
    """The figure, once it is saved."""
    from plots import style
    with mock.patch.object(style, "save", wraps=style.save) as save:
        assert run_script("plot", path, *words) == 0
    figure, output = save.call_args.args
    assert output.stat().st_size > 5000
    return figure


def read_rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))
