"""The program under mpirun on the hosts alder, birch and cedar of private_hosts.sh."""
import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

from robustness.running import PATIENCE, state, wait_until
from support.job_site import JOBS
from support.launcher import without_launcher_noise

assert os.environ.get("BTEXP_HOSTS"), "run this through private_hosts.sh"
pytestmark = pytest.mark.unsanitized

HOSTS = ("alder", "birch", "cedar")
LOCAL = Path(os.environ["BTEXP_HOSTS"]) / "local"
EXAMPLES = JOBS / "examples"
FAILED, BAD_INPUT = 1, 2


def holder(host):
    return int((LOCAL.parent / f"{host}.pid").read_text())


def as_seen_by(host, path):
    return Path(f"/proc/{holder(host)}/root{path}")


def processes_of(host):
    network = os.readlink(f"/proc/{holder(host)}/ns/net")
    found = []
    for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
        try:
            if pid != holder(host) and os.readlink(f"/proc/{pid}/ns/net") == network:
                found.append(pid)
        except OSError:
            pass
    return found


def bytes_sent_by_hosts():
    """What the bridge's end of each host's cable has received."""
    lines = (line.replace(":", " ").split() for line in open("/proc/net/dev"))
    return sum(int(words[1]) for words in lines if words[0] in HOSTS)


def command(arguments, counts, placement):
    """With `placement` "node" the hosts get ranks in turn, and with "slot" one after another."""
    slots = ",".join(f"{host}:{count}" for host, count in zip(HOSTS, counts) if count)
    return [str(word) for word in (
        os.environ["BTEXP_MPIRUN"], "-q", "--host", slots, "--map-by", placement,
        "-n", sum(counts), os.environ["BTEXP"], *arguments)]


@pytest.fixture
def spread(tmp_path):
    def run(*arguments, counts=(1, 3, 1), placement="node", status=0, env=None):
        """Gives the report, or after a failure its one message."""
        done = subprocess.run(command([*arguments, "--json"], counts, placement), cwd=tmp_path,
                              env={**os.environ, **(env or {})}, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=PATIENCE)
        assert done.returncode == status, done.stderr
        if status == 0:
            return json.loads(done.stdout)
        message, *more = without_launcher_noise(done.stderr).splitlines()
        assert not more, done.stderr
        return message

    return run


def generate(btexp, blocks, size, name="U.h5"):
    btexp("generate", "--blocks", blocks, "--size", size, "-o", name)


def assert_same_answers(directory, names):
    with h5py.File(directory / "one.h5") as one, h5py.File(directory / "many.h5") as many:
        for name in names:
            expected, found = one[name][()], many[name][()]
            assert found.shape == expected.shape and np.abs(expected).sum() > 0
            assert np.abs(found - expected).sum() < 1e-11 * np.abs(expected).sum(), name


@pytest.mark.parametrize("blocks, size, options, routes, expected", [
    (5003, 3, ["--groups", 1], "", {"groups": 1}),
    (5003, 3, ["--groups", 2], "", {"groups": 2}),
    (5003, 3, ["--method", "avg", "--points", 4, "--groups", 3], "", {"groups": 3}),
    (50, 5, ["--method", "dense"], "", {"bytes_between_hosts": None}),
    (3, 150, [], "few-blocks", {"route": "few-blocks", "bytes_between_hosts": None}),
])
def test_exp_gives_the_answer_of_one_rank(btexp, spread, tmp_path, blocks, size, options, routes,
                                          expected):
    generate(btexp, blocks, size)
    btexp("exp", "U.h5", *options[:-2 if "--groups" in options else None], "-o", "one.h5")
    report = spread("exp", "U.h5", *options, "-o", "many.h5", env={"BTEXP_ROUTES": routes})
    assert (report["ranks"], report["hosts"]) == (5, 3)
    assert {name: report.get(name) for name in expected} == expected
    assert_same_answers(tmp_path, ["A"])


@pytest.mark.parametrize("arguments, names", [
    (["fluid", EXAMPLES / "queue.txt", "--horizon", "2,10", "--level", "1,5"], ["probability"]),
    (["level", EXAMPLES / "queue.txt", "--time", 10, "--above", 1, "--floor", 0],
     ["above", "mean"]),
    (["counts", EXAMPLES / "bursty-mmpp.txt", "--time", 300], ["pmf"]),
], ids=["fluid", "level", "counts"])
def test_models_give_the_answers_of_one_rank(btexp, spread, tmp_path, arguments, names):
    btexp(*arguments, "-o", "one.h5")
    assert spread(*arguments, "-o", "many.h5", placement="slot")["hosts"] == 3
    assert_same_answers(tmp_path, names)


def test_groups_keep_to_hosts_and_the_report_counts_what_crosses(btexp, spread, tmp_path):
    blocks, size = 1 << 16, 3
    generate(btexp, blocks, size)
    btexp("exp", "U.h5", "-o", "one.h5")

    def crossing(*options, counts):
        before = bytes_sent_by_hosts()
        report = spread("exp", "U.h5", *options, "-o", "many.h5", counts=counts)
        # The cables also carry headers, acknowledgements and the start of the job.
        extra = bytes_sent_by_hosts() - before - report["bytes_between_hosts"]
        assert 0 < extra < 0.02 * report["bytes_between_hosts"] + 150e3
        assert_same_answers(tmp_path, ["A"])
        return report["groups"], report["bytes_between_hosts"] / (8 * blocks * size ** 2)

    # In units of the input: with a group on each host, just half of each group's copy of the input
    # and of the result. The hosts get their ranks in turn, so a group is no run of ranks.
    assert crossing(counts=(3, 3, 0)) == (2, pytest.approx(2, rel=0.02))
    assert crossing("--groups", 2, counts=(2, 3, 0)) == (2, pytest.approx(2, rel=0.02))
    assert crossing("--groups", 1, counts=(2, 2, 0)) == (1, pytest.approx(5, rel=0.05))
    assert crossing("--groups", 2, counts=(1, 2, 1))[1] > 2


def put_on_hosts(source, name, hosts=HOSTS):
    for host in hosts:
        shutil.copy(source, as_seen_by(host, LOCAL / name))
    return LOCAL / name


@pytest.mark.parametrize("hosts, cause", [
    (["alder", "birch"], "rank 2 on cedar cannot read it: No such file"),
    (["birch", "cedar"], "cannot open it on alder: No such file")])
def test_an_input_that_a_host_lacks(btexp, spread, tmp_path, hosts, cause):
    generate(btexp, 5000, 2)
    path = put_on_hosts(tmp_path / "U.h5", f"{hosts[0]}.h5", hosts)
    message = spread("exp", path, "-o", "A.h5", counts=(1, 1, 1), status=BAD_INPUT)
    assert str(path) in message and cause in message
    assert not list(tmp_path.glob("*A.h5*"))


@pytest.mark.parametrize("name", ["U.h5", "U.npy"])
def test_copies_of_an_input_serve_until_one_number_differs(btexp, spread, tmp_path, name):
    generate(btexp, 5000, 2, name)
    btexp("exp", name, "-o", "one.h5")
    path = put_on_hosts(tmp_path / name, name)
    spread("exp", path, "-o", "many.h5", counts=(1, 1, 1))
    assert_same_answers(tmp_path, ["A"])

    if name == "U.h5":
        with h5py.File(tmp_path / name, "r+") as file:
            file["U"][2500, 1, 0] *= 2
    else:
        np.load(tmp_path / name, mmap_mode="r+")[-1, 1, 1] *= 2
    put_on_hosts(tmp_path / name, name, ["birch"])
    message = spread("exp", path, "-o", "many.h5", counts=(1, 1, 1), status=BAD_INPUT)
    assert f"{path}: rank 1 on birch must see the same file as rank 0" in message


def test_an_output_directory_that_is_not_shared(spread, tmp_path):
    words = ["exp", EXAMPLES / "bursty-mmpp.txt", "--blocks", 64, "-o"]
    as_seen_by("alder", LOCAL / "A.h5").write_text("earlier")
    message = spread(*words, LOCAL / "A.h5", counts=(2, 1, 1), placement="slot", status=FAILED)
    assert f"cannot write {LOCAL}/A.h5: rank 2 on birch cannot write there" in message
    assert as_seen_by("alder", LOCAL / "A.h5").read_text() == "earlier"
    assert not list(as_seen_by("alder", LOCAL).glob(".*partial"))

    # Other formats go through rank 0.
    spread(*words, LOCAL / "A.npy", counts=(1, 1, 1))
    assert np.load(as_seen_by("alder", LOCAL / "A.npy")).shape == (64, 2, 2)


@pytest.mark.parametrize("victim", ["alder", "cedar"])
def test_a_host_that_dies_fails_the_job_and_spares_the_earlier_result(btexp, tmp_path, victim):
    generate(btexp, 30000, 4)
    btexp("exp", "U.h5", "-o", "A.h5")
    earlier = (tmp_path / "A.h5").read_bytes()
    words = ["exp", "U.h5", "--method", "avg", "--points", 60000, "--progress", 0, "-o", "A.h5"]
    with subprocess.Popen(command(words, (1, 2, 1), "slot"), cwd=tmp_path, text=True,
                          stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as job:
        try:
            assert any("exponentiating" in line for line in job.stderr)
            for pid in processes_of(victim):
                os.kill(pid, signal.SIGKILL)
            job.communicate(timeout=PATIENCE)
        finally:
            job.kill()
    assert job.returncode != 0
    wait_until(lambda: all(state(pid) == "Z" for host in HOSTS for pid in processes_of(host)),
               "the other hosts' ranks to end")
    assert (tmp_path / "A.h5").read_bytes() == earlier
    assert sorted(os.listdir(tmp_path)) == ["A.h5", "U.h5"]


def test_a_limit_on_a_host_is_shared_by_its_own_ranks(btexp, spread):
    words = [EXAMPLES / "bursty-mmpp.txt", "--blocks", 1 << 21, "--method", "epc"]
    plan = spread("plan", *words, counts=(1, 4, 1))
    assert (plan["hosts"], plan["ranks_per_host"]) == (3, 4)
    assert plan["memory_per_host_bytes"] == 4 * plan["memory_per_rank_bytes"]

    ahead = json.loads(btexp("plan", *words, "--ranks", 6, "--hosts", 3, "--json").stdout)
    assert ahead["memory_per_host_bytes"] == 2 * plan["memory_per_rank_bytes"]

    limit = {"SLURM_MEM_PER_NODE": f"{0.7 * plan['memory_per_host_bytes'] / 2 ** 20:.0f}"}
    spread("exp", *words, "-o", "A.h5", counts=(2, 2, 2), env=limit)
    message = spread("exp", *words, "-o", "A.h5", counts=(1, 4, 1), env=limit, status=FAILED)
    assert "the SLURM job's --mem" in message
