"""A place to run the job scripts in: awkward paths, and a btexp that can be watched and held."""
import json
import os
import shlex
import time
from pathlib import Path

import h5py
import numpy as np
from scipy.stats import poisson

JOBS = Path(__file__).resolve().parents[2] / "jobs"
MODEL = "it's a $model;*.txt"
BLOCKS = 64

# Rank 0 notes each start. A run that has the word in the file `hold` as an argument stalls,
# and rank 0 says so, since only then is its start sure to be noted.
WATCHED_PROGRAM = """#!/bin/bash
here=${0%%/*} btexp=%s
[[ $1 != files ]] || exec "$btexp" "$@"
[[ $1 == --version || ${PMIX_RANK:-0} != 0 ]] || printf '%%s\\n' "${*: -2:1}" >>"$here/starts"
for word; do
    if [[ -f $here/hold && $word == "$(<"$here/hold")" ]]; then
        [[ ${PMIX_RANK:-0} != 0 ]] || echo $$ >"$here/held"
        exec sleep 60
    fi
done
exec "$btexp" "$@"
"""


def wait_until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.1)


class Site:
    def __init__(self, parent, settings=""):
        self.home = parent / "my \"runs\" and Bob's"
        self.home.mkdir()
        self.write_model(rate=1)
        program = self.home / "watched btexp"
        program.write_text(WATCHED_PROGRAM % shlex.quote(os.environ["BTEXP"]))
        program.chmod(0o755)
        (self.home / "site.sh").write_text(f"program={shlex.quote(str(program))}\n{settings}\n")
        self.environment = {**os.environ, "BTEXP_SITE": str(self.home / "site.sh")}

    def write_model(self, rate):
        (self.home / MODEL).write_text(f"-{rate}\n{rate}\n")

    def write_points(self, times):
        (self.home / "points.txt").write_text("".join(
            f'{name} exp "{MODEL}" --blocks {BLOCKS} --time {time}\n'
            for name, time in times.items()))

    def take_starts(self):
        """The results that btexp was started for since the last call."""
        path = self.home / "starts"
        lines = path.read_text().splitlines() if path.exists() else []
        path.unlink(missing_ok=True)
        return [Path(line).stem for line in lines]

    def hold(self, word):
        (self.home / "hold").write_text(word)

    def wait_for_hold(self):
        """Lets later runs pass, and gives the id of the process that is held."""
        held = self.home / "held"
        wait_until(lambda: held.exists() and held.read_text())
        process = int(held.read_text())
        held.unlink()
        (self.home / "hold").unlink()
        return process

    def summary(self, result):
        return json.loads((self.home / f"{result}.record" / "summary.json").read_text())

    def check_poisson(self, result, mean, ranks):
        with h5py.File(self.home / result) as file:
            assert np.abs(file["A"][:, 0, 0] - poisson.pmf(range(BLOCKS), mean)).sum() < 1e-12
            assert file.attrs["ranks"] == ranks
            assert self.summary(result)["seconds_solve"] == file.attrs["seconds_solve"] > 0
