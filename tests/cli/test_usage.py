"""The command line itself: help, version, refusals, and the manuals that describe it."""
import re
import shlex

import pytest

from series_files import ROOT, names_in

COMMANDS = ("exp fluid level risk counts erlangize circulant multiply apply compare plan "
            "generate files").split()

# No file named here exists: a line is judged before anything is read.
REFUSALS = [
    ("", "a command is needed"),
    ("epx U.h5", "did you mean 'exp'?"),
    ("erlangise m", "did you mean 'erlangize'?"),
    ("help fluids", "did you mean 'fluid'?"),
    ("--time 2 exp U.h5", "a command must come before '--time'"),
    ("exp", "needs the file INPUT"),
    ("multiply L.h5", "needs the file RIGHT"),
    ("multiply - -", "only one input can come from standard input"),
    ("exp U.h5 A.h5", "named with -o"),
    ("exp U.h5 --tolerance 1e-9", "did you mean '--tol'?"),
    ("exp U.h5 -time=2", "did you mean '--time'?"),
    ("exp U.h5 --frobnicate", "see 'btexp exp --help'"),
    ("exp U.h5 --level 1", "belongs to: fluid"),
    ("compare A.h5 B.h5 -o C.h5", "compare does not take -o"),
    ("exp U.h5 --tails=yes", "--tails takes no value"),
    ("exp U.h5 --time", "--time needs a value"),
    ("exp U.h5 -o --json", "-o needs a value"),
    ("exp U.h5 --json", "--json needs -o"),
    *[(f"exp U.h5 --time '{text}'", f"not '{text}'")
      for text in ["1,5", "2x", "", " 1", "nan", "inf", "1e999", "1e-999", "0x10", "1/0"]],
    *[(f"exp U.h5 --blocks {text}", f"not '{text}'")
      for text in ["0", "-4", "2.5", "2^45", "2^", "99999999999999999999"]],
    *[(f"exp U.h5 --method epc --epsilon {text}", f"not '{text}'")
      for text in ["0", "0i", "1+2", "i1", "1ii"]],
    ("exp U.h5 --tol 0", "between 0 and 1"),
    ("exp U.h5 --method pade", "taylor, direct or dense, not 'pade'"),
    ("exp U.h5 --kernel sse", "not 'sse'"),
    ("exp U.h5 --method emb --points 2", "--points goes with avg"),
    ("exp U.h5 --groups 2", "2 groups from 1 rank"),
    ("generate --blocks 4", "needs --size M"),
    ("fluid m --level 1", "needs --horizon LIST"),
    ("fluid m --level 1 --horizon -2", "not '-2'"),
    ("fluid m --horizon 1 --level 1,,2", "not '1,,2'"),
    ("erlangize m --horizon 1", "needs --stages N"),
    ("counts m --time 1 --start 1,first", "or stationary, not '1,first'"),
]


@pytest.mark.parametrize("line, cause", REFUSALS)
def test_bad_usage_gets_one_line_and_status_2(btexp, tmp_path, line, cause):
    done = btexp(*shlex.split(line), status=2)
    assert cause in done.stderr
    assert (done.stdout, done.stderr.count("\n"), names_in(tmp_path)) == ("", 1, set())


def test_ranks_speak_once(btexp):
    assert btexp("epx", ranks=3, status=2).stderr.count("unknown command") == 1
    assert btexp("--help", ranks=3).stdout == btexp("help").stdout


def test_control_characters_in_a_word_do_not_reach_the_terminal(btexp):
    assert "'\\x1b[2J\\x0aé'" in btexp("\x1b[2J\né", status=2).stderr


def test_version_names_the_build(btexp):
    first, *details = btexp("--version").stdout.splitlines()
    assert re.fullmatch(r"btexp \d+\.\d+\.\d+", first)
    details = dict(line.split(": ", 1) for line in details)
    assert {"compiler", "mpi", "fftw", "hdf5", "blas"} <= details.keys()
    assert "portable" in details["kernels"].split()


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]+", text))


def test_help_and_manuals_cover_the_same_commands_and_options(btexp):
    overview = btexp("--help").stdout
    assert re.findall(r"^  (\w+)  +\w", overview, re.MULTILINE) == COMMANDS
    options = {"--version"}
    for command in COMMANDS:
        text = btexp(command, "--help").stdout
        assert f"btexp {command} " in text.split("Examples:")[1]
        assert max(map(len, text.splitlines())) <= 80
        options |= options_in(text)
    of_slurm = {"--mpi", "--ntasks", "--cpus-per-task", "--mem-per-cpu"}
    for manual, heading in [("usage.md", "### {}\n"), ("btexp.1", '.SS "{} ')]:
        text = (ROOT / "docs" / manual).read_text().replace("\\-", "-")
        text = re.sub(r"\\f[BIRP]", "", text)
        assert options_in(text) - of_slurm == options, manual
        assert all(heading.format(command) in text for command in COMMANDS), manual


def test_examples_in_the_help_are_accepted(btexp):
    for command in COMMANDS:
        for example in btexp("help", command).stdout.split("Examples:\n")[1].splitlines():
            words = shlex.split(example.split("btexp ", 1)[1])
            if words[0] == "risk":
                btexp(*words)
            elif words[0] != "generate":
                assert "No such file" in btexp(*words, status=2).stderr, example
