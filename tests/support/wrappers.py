"""The tests that the Octave and R wrappers share. A subclass says how its language is written.

A result is held, bit for bit, against the program's own HDF5 result for an input made by NumPy.
"""
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
import scipy.stats

CHECKOUT = Path(__file__).resolve().parents[2]
AWKWARD = "-a 'b\" $HOME `c` \\ [d]* %s é"
TINY = 5e-324

D = np.array([[[-3, 1], [0.5, -2]], [[2, 0], [0.25, 1.25]]]) / 7
Q = np.array([[-2, 1.5, 0.5], [0.25, -1, 0.75], [3, 1, -4]]) / 3
RATES = np.array([1, -2.5, 3]) / 7
MODEL = np.column_stack([Q, RATES])


class Series:
    def __init__(self, blocks):
        self.array = np.transpose(blocks, (1, 2, 0))


def dense(value):
    return value.array if isinstance(value, Series) else np.asarray(value)


# The wrapper's command, operands and options; then the program's input and options.
SAME_AS_THE_PROGRAM = [
    ("exp", [Series(D)], dict(time=1 / 3, tails=True), D, "--time 1/3 --tails"),
    ("exp", [tuple(D)], dict(blocks=5, method="epc", epsilon=(1 - 2j) / 300, no_scaling=True),
     D, f"--blocks 5 --method epc --epsilon {1 / 300}-{2 / 300}i --no-scaling"),
    ("exp", [Q], dict(tails=False, tol=None), Q[None], ""),
    ("exp", [[-1 / 3, 1 / 7, 1 / 9]], {}, np.array([-1 / 3, 1 / 7, 1 / 9]), ""),
    ("counts", [tuple(D)], dict(time=3, start=[1 / 3, 2 / 3], quantile=0.9, tails=True),
     D, "--time 3 --start 1/3,2/3 --quantile 0.9 --tails"),
    ("counts", [[1 / 3, 2 / 3]], dict(time=1, rate=1 / 7, sizes=[1 / 3, 2], unit=0.25),
     f"size,probability\n{1 / 3},{1 / 3}\n2,{2 / 3}\n", "--time 1 --rate 1/7 --unit 0.25"),
    ("counts", [0.5], dict(time=1, sizes=3), np.array([-0.5, 0, 0, 0.5]), "--time 1"),
    ("fluid", [Q, RATES], dict(horizon=[1 / 3, np.inf], level=[TINY, 1 / 3, 1, 2], tol=1e-5,
                               ceiling=(10 / 3, "absorb")),
     MODEL, "--horizon 1/3,inf --level 5e-324,1/3,1,2 --tol 1e-5 --ceiling 10/3:absorb"),
    ("fluid", [Q, RATES], dict(horizon=2, level=-1 / 3, clock=[1, 0, 2], variance=[0.1, 0, 0.3],
                               start="phase_2", stages=4),
     np.column_stack([MODEL, [1, 0, 2], [0.1, 0, 0.3]]),
     "--horizon 2 --level -1/3 --start phase_2 --stages 4"),
    ("level", [Q, RATES], {"time": [1, 2], "above": [0, 0.1, 0.2, 0.3], "from": 1 / 3, "floor": 0,
                           "by_phase": True, "start": "stationary", "tol": 1e-5},
     MODEL, "--time 1,2 --above 0,0.1,0.2,0.3 --from 1/3 --floor 0 --by-phase --start stationary "
     "--tol 1e-5"),
    ("level", [0, -1], dict(time=[1, 2], above=0, variance=1, start=1),
     np.array([[0, -1, 1, 1.0]]), "--time 1,2 --above 0 --start 1"),
]

QUESTION = dict(horizon=1, level=1)
REFUSED = [
    ("exp", [np.ones((3, 2, 2))], {}, "U must be m x m x n.*3.*2.*2"),
    ("exp", [np.ones((2, 2, 2, 2))], {}, "U must be m x m x n"),
    ("exp", [(D[0], Q)], {}, "square"),
    ("exp", [1j], {}, "U must hold real numbers"),
    ("exp", ["U.h5"], {}, "U must hold real numbers"),
    ("exp", [[1, np.nan]], {}, "^btexp: U: block 1.*NaN"),
    ("exp", [1], dict(toll=0.1), "did you mean '--tol'"),
    ("exp", [1], dict(tails=1), "(?i)tails takes true or false"),
    ("exp", [1], dict(output="A.h5"), "only for the command line"),
    ("exp", [1], dict(method=AWKWARD), re.escape(f"not '{AWKWARD}'")),
    ("counts", [np.ones((3, 2))], dict(time=1), "D must be m x m x n"),
    ("counts", [[1, 2]], dict(time=1, sizes=[1, 2, 3]), "D must be a vector of length 3"),
    ("fluid", [MODEL, RATES], QUESTION, "Q must be.* square"),
    ("fluid", [Q, RATES[:2]], QUESTION, "rates must be a vector of length 3"),
    ("fluid", [Q, RATES], dict(horizon=1, level=np.eye(2)), "level (takes|must)"),
]


def in_mat_layout(dataset):
    """(a, b, c) is b x c x a, and (a, b, c, d) is c x d x b x a."""
    axes = {1: (0,), 2: (0, 1), 3: (1, 2, 0), 4: (2, 3, 1, 0)}
    return np.transpose(dataset, axes[dataset.ndim])


def write_program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


class WrapperTests:
    """A subclass gives the pieces of code that these use.

    Its prelude defines show(call), which prints a line `name|sizes|hexadecimal doubles` for
    each array and `error|kind|message` or `warning|kind|message` for a condition, and then `end`.
    """

    @pytest.fixture(autouse=True)
    def folders(self, tmp_path):
        self.folder, self.temporary = tmp_path, tmp_path / AWKWARD
        self.temporary.mkdir()
        yield
        # R leaves its own folder where the name is so awkward, and with it what a call left there.
        assert not [path for path in self.temporary.rglob("*") if not path.name.startswith("Rtmp")]

    def start(self, code, **variables):
        script = self.folder / f"script.{self.extension}"
        script.write_text(f"{self.prelude}\n{code}\n")
        return subprocess.Popen(
            self.command(script), cwd=self.folder, stdin=subprocess.DEVNULL, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True,
            env={**os.environ, "LC_ALL": "C.UTF-8", "TMPDIR": AWKWARD, **variables})

    def run(self, code, **variables):
        process = self.start(code, **variables)
        printed, errors = process.communicate(timeout=300)
        assert process.returncode == 0, printed + errors
        return printed

    def results(self, calls, before="", **variables):
        code = "\n".join(call if isinstance(call, str) else self.call(*call[:3]) for call in calls)
        results = []
        for part in self.run(f"{before}\n{code}", **variables).split("end\n")[:-1]:
            results.append({})
            for name, sizes, values in (line.split("|", 2) for line in part.splitlines()):
                results[-1][name] = (
                    (sizes, values) if name in ("error", "warning") else
                    np.frombuffer(bytes.fromhex(values), ">f8").reshape(
                        [int(size) for size in sizes.split()], order="F"))
        assert len(results) == len(calls)
        return results

    def test_results_are_the_programs_own_under_a_decimal_comma(self, btexp):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "comma"],
                       check=True)
        results = self.results(SAME_AS_THE_PROGRAM, self.use_locale, LOCPATH=str(self.folder),
                               LC_ALL="comma")
        for (command, _, _, source, words), result in zip(SAME_AS_THE_PROGRAM, results):
            with open(self.folder / "input", "wb") as file:
                file.write(source.encode()) if isinstance(source, str) else np.save(file, source)
            btexp(command, "input", *words.split(), "-o", "direct.h5")
            with h5py.File(self.folder / "direct.h5") as file:
                lifted = ["error_estimate", *(["mean", "variance"] if command == "counts" else [])]
                wanted = {name: np.atleast_1d(file.attrs[name]) for name in lifted}
                wanted.update({name: in_mat_layout(file[name]) for name in file})
                assert ("warning" in result) == bool(file.attrs["warnings"]), (words, result)
            assert set(result) - {"warning"} == set(wanted), (words, result)
            for name, array in wanted.items():
                assert result[name].shape == self.shape(array.shape), (words, name)
                assert result[name].astype(float).tobytes() == array.tobytes(), (words, name)
        assert np.allclose(results[2]["A"].reshape(3, 3), scipy.linalg.expm(Q), 1e-12, 0)

    def test_every_bit_of_an_input_reaches_the_program(self):
        values = np.array([[TINY, -np.pi, 0], [1.7976931348623157e308, 0, 0.1], [0, 3e-310, 1]])
        blocks = np.stack([values, np.zeros((3, 3)), values.T])
        (self.folder / "-bin").mkdir()
        write_program(self.folder / "-bin" / AWKWARD,
                      'for word; do case $word in /*) cp "$word" .;; esac; done; exit 3')
        options = dict(program=f"-bin/{AWKWARD}")
        results = self.results([
            ("exp", [Series(blocks)], options),
            ("counts", [(scipy.sparse.coo_matrix(values), blocks[1], blocks[2])],
             dict(time=1, **options))])
        assert all(re.search("no result.*status 3", result["error"][1]) for result in results)
        assert np.array_equal(np.load(self.folder / "U"), blocks)
        for k, block in enumerate(blocks):
            with open(self.folder / f"D{k}", "rb") as file:
                assert np.array_equal(scipy.io.mmread(file).toarray(), block)

    def test_sparse_rates_stay_sparse(self):
        """Dense, each matrix would take 20 GB."""
        [result] = self.results([self.poisson_on_a_ring(50000)])
        pmf = result["pmf"].ravel()
        assert np.abs(pmf - scipy.stats.poisson.pmf(np.arange(len(pmf)), 2)).sum() < 1e-11

    def test_bad_input_is_refused_with_its_cause(self):
        for case, result in zip(REFUSED, self.results(REFUSED)):
            kind, message = result["error"]
            assert kind == self.kinds["input"] and re.search(case[3], message), (case, message)

    def test_failures_warnings_and_launchers(self):
        launcher = self.words([os.environ["BTEXP_MPIRUN"], "-n", "3", os.environ["BTEXP"]])
        overflow, missing, rough, spread = self.results([
            ("exp", [1000], {}), ("exp", [1], dict(program="no-such-btexp")),
            ("exp", [Series(D)], dict(tol=1e-30)), ("exp", [Series(D)], dict(program=launcher))])
        assert overflow["error"][0] == missing["error"][0] == self.kinds["failed"]
        assert "overflow" in overflow["error"][1] and "BTEXP" in missing["error"][1]
        assert rough["warning"][0] == self.kinds["warning"] and "tol" in rough["warning"][1]
        assert np.allclose(spread["A"], rough["A"], 0, 1e-12)

    def test_ctrl_c_stops_the_program_and_the_script(self):
        """The script catches errors, so it would go on if the interrupt became one."""
        slow = write_program(self.folder / "slow", """echo 'btexp: note: slow' >&2
            mkdir "$TMPDIR/left"; echo $$ >new; mv new pid; exec sleep 200""")
        process = self.start(self.call("exp", [1], dict(program=slow)))
        while not (self.folder / "pid").exists() and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        printed, _ = process.communicate(timeout=100)
        assert "end" not in printed
        with pytest.raises(ProcessLookupError):
            os.kill(int((self.folder / "pid").read_text()), 0)

    def test_the_examples_of_the_page_print_what_they_say(self):
        page = (CHECKOUT / "docs" / "languages.md").read_text()
        code = "\n".join(re.findall(f"```{self.language}\n(.*?)```", page, re.DOTALL))
        printed = self.run(code)
        claims = re.findall(r"[%#] ([\d.]+)", code)
        assert claims and all(re.search(rf"(=|\]) {claim}", printed) for claim in claims), printed
