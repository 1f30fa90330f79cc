"""A btexp that is still running, whose ranks a test can pause and signal by their process ids."""
import os
import signal
import subprocess
import time
from pathlib import Path

PATIENCE = 120


def command_line(arguments, ranks=1, wrapper=()):
    """`wrapper` goes before each rank's program, and not before mpirun."""
    launcher = [os.environ["BTEXP_MPIRUN"], "-q", "-n", ranks] if ranks > 1 else []
    return [str(word) for word in (*launcher, *wrapper, os.environ["BTEXP"], *arguments)]


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.001)


def stat_fields(pid):
    """Those after the name, so that the state is first; None once the process is gone."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except (FileNotFoundError, ProcessLookupError):
        return None


def state(pid):
    return (stat_fields(pid) or "Z")[0]


def cpu_seconds(pid):
    fields = stat_fields(pid)
    assert fields, "the run has ended already"
    user, system = fields[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def children(parent):
    return sorted(pid for pid in map(int, filter(str.isdigit, os.listdir("/proc")))
                  if (stat_fields(pid) or "Z0")[1] == str(parent))


def rank_of(pid):
    variables = Path(f"/proc/{pid}/environ").read_bytes()
    return int(variables.partition(b"OMPI_COMM_WORLD_RANK=")[2].partition(b"\0")[0])


class Running:
    """Starts btexp and returns once it has begun to read. `pids` are in the order of the ranks."""

    def __init__(self, directory, arguments, ranks=1, prefix=()):
        self.process = subprocess.Popen(
            [*prefix, *command_line([*arguments, "--progress", 0], ranks)], cwd=directory,
            env={**os.environ, "TMPDIR": str(directory)}, text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.log = self.process.stderr.readline()
        assert "reading" in self.log, self.log + self.process.communicate(timeout=PATIENCE)[1]
        own = self.process.pid
        self.pids = sorted(children(own), key=rank_of) if ranks > 1 else [own]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.signal_ranks(signal.SIGKILL)
            self.process.kill()
            self.process.communicate()

    def living_ranks(self):
        return [pid for pid in self.pids if state(pid) != "Z"]

    def signal_ranks(self, number):
        for pid in self.living_ranks():
            try:
                os.kill(pid, number)
            except ProcessLookupError:
                pass

    def pause(self):
        self.signal_ranks(signal.SIGSTOP)
        wait_until(lambda: all(state(pid) in "TZ" for pid in self.pids), "the ranks to stop")

    def resume(self):
        self.signal_ranks(signal.SIGCONT)

    def let_work(self, seconds):
        """Counts processor time, so a busy machine makes no difference."""
        goal = cpu_seconds(self.pids[0]) + seconds
        wait_until(lambda: cpu_seconds(self.pids[0]) >= goal, "some work to be done")

    def finish(self):
        """The exit status, once no rank is left."""
        self.process.wait(PATIENCE)
        wait_until(lambda: not self.living_ranks(), "every rank to end")
        with self.process.stderr as rest:
            self.log += rest.read()
        return self.process.returncode
