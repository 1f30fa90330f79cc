"""The Python examples run as printed."""
import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
PAGE = CHECKOUT / "docs" / "languages.md"


def example(page, language):
    return "\n".join(re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL))


@pytest.mark.parametrize("page", [CHECKOUT / "README.md", PAGE])
def test_a_session_prints_what_the_page_shows(page):
    session = doctest.DocTestParser().get_doctest(example(page, "pycon"), {}, page.name, page, 0)
    outcome = doctest.DocTestRunner().run(session)
    assert outcome.attempted and not outcome.failed


def test_the_distributed_example_sums_to_one():
    printed = subprocess.check_output(
        [os.environ["BTEXP_MPIRUN"], "-n", "3", sys.executable, "-c", example(PAGE, "python")])
    assert printed.count(b"1.000000") == 3


def test_the_buffer_is_sized_and_drawn(tmp_path):
    printed = subprocess.check_output(
        [sys.executable, CHECKOUT / "jobs" / "examples" / "size_a_buffer.py"], cwd=tmp_path,
        stderr=subprocess.STDOUT, text=True)
    size = re.fullmatch(r"A buffer of (\S+ MB) overflows with probability 1e-06.\n", printed)[1]
    assert size in PAGE.read_text()
    assert (tmp_path / "buffer.png").read_bytes().startswith(b"\x89PNG")
