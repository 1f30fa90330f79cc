"""btexp as a process: signals, streams that fail, terminals, threads and lone starts."""
import os
import pty
import re
import resource
import signal
import subprocess
import time

import pytest

from series_files import CASES, names_in

PROGRAM = os.environ["BTEXP"]
SOLVE = [PROGRAM, "exp", str(CASES / "queue-horizon2-n4096.h5")]
LAUNCHERS = {"alone": [], "mpirun": [os.environ["BTEXP_MPIRUN"], "-q", "-n", "2"]}


def environment_without(*prefixes, **settings):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(prefixes)}
    return {**kept, **settings}


def bytes_in(directory):
    try:
        return sum(path.stat().st_size for path in directory.iterdir())
    except FileNotFoundError:  # The program tries the directory with a file that goes at once.
        return 0


def start_waiting_for_input(directory, launcher=(), **options):
    """Returns once the program reads: a pipe does not hold all the comments that it is sent."""
    process = subprocess.Popen([*launcher, PROGRAM, "exp", "-", "-q", "-o", "A.h5"], cwd=directory,
                               stdin=subprocess.PIPE, **options)
    process.stdin.write(b"# a comment\n" * 100000)
    return process


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_removes_the_partial_result(tmp_path, tmp_path_factory, number):
    (tmp_path / "U.csv").write_text("older")
    slow_to_write = [PROGRAM, "generate", "--blocks", "2^18", "--size", "4", "-o", "U.csv"]
    with subprocess.Popen(slow_to_write, cwd=tmp_path,
                          env={**os.environ, "TMPDIR": str(tmp_path_factory.mktemp("mpi"))},
                          preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as process:
        while bytes_in(tmp_path) <= len("older"):
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(number)
        assert process.wait(60) == -number
    assert names_in(tmp_path) == {"U.csv"} and (tmp_path / "U.csv").read_text() == "older"


def test_nohup_is_respected(tmp_path):
    with start_waiting_for_input(tmp_path, ["nohup"], stdout=subprocess.DEVNULL) as process:
        process.send_signal(signal.SIGHUP)
        process.communicate(b"-1\n1\n", 60)
    assert process.returncode == 0 and names_in(tmp_path) == {"A.h5"}


def test_a_reader_that_leaves_ends_the_run_quietly():
    with subprocess.Popen(SOLVE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 1)


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("words", [["--help"], SOLVE[1:], ["compare", SOLVE[2], SOLVE[2]]])
def test_standard_output_that_fails_is_reported(words, redirection):
    done = subprocess.run(["sh", "-c", f'exec "$@" {redirection}', "sh", PROGRAM, *words],
                          stderr=subprocess.PIPE, text=True, timeout=60, check=False)
    assert done.returncode == 1
    assert re.fullmatch(r"btexp: error: .*standard output.*\n", done.stderr)


def test_a_limit_on_file_size_is_reported(tmp_path):
    done = subprocess.run(
        [*SOLVE, "-o", "A.h5"], cwd=tmp_path, stderr=subprocess.PIPE, text=True, check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)), timeout=60)
    assert (done.returncode, names_in(tmp_path)) == (1, set())
    assert re.fullmatch(r"btexp: error: .*A\.h5.*\n", done.stderr)


def shown_on_terminal(command, directory):
    screen, terminal = pty.openpty()
    subprocess.run(command, cwd=directory, stdin=subprocess.DEVNULL, stderr=terminal, check=True,
                   env={**os.environ, "TERM": "xterm"}, timeout=60)
    os.close(terminal)
    shown = b""
    try:
        while chunk := os.read(screen, 4096):
            shown += chunk
    except OSError:  # Linux ends a terminal's output with EIO.
        pass
    os.close(screen)
    return shown.decode()


@pytest.mark.parametrize("launcher", LAUNCHERS)
def test_a_terminal_gets_a_bar_that_is_wiped(tmp_path, launcher):
    command = [*LAUNCHERS[launcher], *SOLVE, "-o", "A.h5", "--progress", "0"]
    shown = shown_on_terminal(command, tmp_path)
    assert re.search(r"\r[a-z ]+ \[[#.]{24}\] +\d+% ", shown)
    assert re.search(r"\r +\rinput ", shown) and "btexp: after" not in shown


def test_a_log_gets_few_lines_and_a_short_run_none(btexp):
    log = btexp(*SOLVE[1:], "-o", "A.h5", "--progress", 0).stderr
    assert "\r" not in log and 1 <= len(re.findall(r"btexp: after .*: .*, \d+%\n", log)) <= 3
    assert "btexp: after" not in btexp(*SOLVE[1:], "-o", "A.h5", "--progress", 1000).stderr


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one CPU gets one thread anyway")
def test_blas_has_one_thread_unless_told_and_no_cpu_is_lost(tmp_path):
    unset = environment_without("OPENBLAS_NUM", "GOTO_NUM", "OMP_NUM")
    for settings, threads in [({}, 1), ({"OPENBLAS_NUM_THREADS": "2"}, 2)]:
        version = subprocess.check_output([PROGRAM, "--version"], env={**unset, **settings})
        assert f"blas threads: {threads}\n".encode() in version
    with start_waiting_for_input(tmp_path, env=unset) as process:
        allowed = os.sched_getaffinity(process.pid)
        process.communicate(b"-1\n1\n", 60)
    assert allowed == os.sched_getaffinity(0)


def test_lone_runs_at_once_need_no_settings_and_leave_nothing(tmp_path):
    environment = environment_without("OMPI_", TMPDIR=str(tmp_path))
    runs = [subprocess.Popen([*SOLVE, "-q", "-o", f"{i}.h5"], cwd=tmp_path, env=environment)
            for i in range(6)]
    assert [run.wait(60) for run in runs] == [0] * 6
    assert names_in(tmp_path) == {f"{i}.h5" for i in range(6)}
