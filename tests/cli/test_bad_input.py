"""Each fault gets one message on any rank count, and an older result stays as it was."""
import numpy as np
import pytest

from series_files import names_in, save


def spoilt(place, value):
    u = np.zeros((7, 2, 2))
    u[place] = value
    return lambda path: save(path, U=u)


def cut_short(path):
    save(path, U=np.ones((500, 2, 2)))
    path.write_bytes(path.read_bytes()[:9000])


FAULTS = {
    "nan": (spoilt((6, 1, 0), np.nan), [], 2, ["U.h5", "block 6", "(1, 0)", "NaN"]),
    "inf": (spoilt((0, 0, 1), -np.inf), [], 2, ["U.h5", "block 0", "(0, 1)", "Inf"]),
    "shape": (lambda path: save(path, U=np.ones((4, 2, 3))), [], 2, ["U.h5", "square"]),
    "missing": (lambda path: None, [], 2, ["U.h5", "No such file"]),
    "cut": (cut_short, [], 2, ["U.h5", "cut"]),
    "overflow": (spoilt((0, 0, 0), 800), [], 1, ["overflow"]),
    "memory": (spoilt((0, 0, 0), -1), ["--blocks", "2^40"], 1, ["the solve needs", "ranks"]),
    # The input is bad too, so this is the message only if the output is tried first.
    "unwritable": (spoilt((0, 0, 0), np.nan), ["-o", "nowhere/A.h5"], 1, ["nowhere/A.h5"]),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("fault", FAULTS)
def test_one_message_and_nothing_lost(btexp, tmp_path, fault, ranks):
    make_input, options, status, words = FAULTS[fault]
    make_input(tmp_path / "U.h5")
    (tmp_path / "A.h5").write_text("older")
    before = names_in(tmp_path)
    done = btexp("exp", "U.h5", "-o", "A.h5", *options, ranks=ranks, status=status)
    (message,) = done.stderr.splitlines()
    assert message.startswith("btexp: error: ") and all(word in message for word in words)
    assert (done.stdout, names_in(tmp_path)) == ("", before)
    assert (tmp_path / "A.h5").read_text() == "older"


@pytest.mark.parametrize("line, table, words", [
    ("fluid in.txt --horizon 1 --level 1", "-1 2 1\n1 -1 -1\n", ["in.txt: ", "row 1"]),
    ("counts in.txt --time 1", "-1\n3\n", ["in.txt: ", "row 1"]),
    ("counts in.txt --time 1 --start 0.5", "-1\n1\n", ["start", "0.5"]),
    ("multiply in.txt three.txt", "-1\n1\n", ["in.txt has 2 blocks but three.txt has 3"]),
    ("compare in.txt three.txt", "-1\n1\n", ["in.txt and three.txt", "shapes differ"]),
])
def test_other_commands_name_the_culprit(btexp, tmp_path, line, table, words):
    (tmp_path / "in.txt").write_text(table)
    (tmp_path / "three.txt").write_text("1\n2\n3\n")
    (message,) = btexp(*line.split(), status=2).stderr.splitlines()
    assert all(word in message for word in words)
