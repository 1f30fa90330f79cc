"""A study's table and the cost model, on records whose figures are known."""
import json
import math

import pytest

from plotting import plot, read_rows, run_script

pytestmark = pytest.mark.unsanitized


def write_study(directory, kind, runs):
    directory.mkdir()
    lines = ["study,result,fingerprint"]
    for number, run in enumerate(runs):
        record = directory / f"{number}.h5.record"
        record.mkdir()
        (record / "finished").write_text("mark\n")
        (record / "summary.json").write_text(f"a launcher's line\n{json.dumps(run)}\n")
        lines.append(f"{kind},{number}.h5,mark")
    (directory / "runs.csv").write_text("\n".join(lines))
    return directory


def summary(ranks, groups, blocks=1024, **stages):
    stages = {"plan": 0, "fft": 0, "communication": 0, "exponential": 0, "other": 0, **stages}
    return {"ranks": ranks, "groups": groups, "blocks": blocks, "length": blocks, "block_size": 2,
            "points": 2, "peak_memory_bytes": 10 ** 9 + 1, "seconds_read": 0.5,
            "seconds_write": 1.5, "seconds_solve": sum(stages.values()),
            **{f"seconds_{stage}": seconds for stage, seconds in stages.items()}}


@pytest.mark.parametrize("kind, speedups", [("strong", [2, 1, 4]), ("weak", [8, 4, 16])])
def test_speedup_efficiency_and_shares(tmp_path, kind, speedups):
    runs = [summary(2, 1, fft=seconds) for seconds in (6, 7, 9, 30)]
    runs += [summary(8, 2, fft=seconds / 2, communication=seconds / 2) for seconds in (4, 2, 8)]
    figure = plot(write_study(tmp_path / "study", kind, runs))
    base, row = read_rows(tmp_path / "study" / "scaling.csv")
    assert (base["speedup"], base["efficiency"], base["share_io_max"]) == ("1", "1", "0.25")
    assert 2 * float(row["share_fft"]) + float(row["share_io"]) == pytest.approx(1, abs=1e-4)
    assert [float(row[f"speedup{end}"]) for end in ("", "_min", "_max")] == speedups
    assert float(row["efficiency"]) == speedups[0] / 4
    assert (row["share_communication_min"], row["share_communication_max"]) == ("0.25", "0.4")
    assert row["peak_memory_bytes"] == "1000000001"
    for drawn in (figure, plot(tmp_path / "study" / "scaling.csv")):
        assert drawn.axes[1].containers[1][0].get_xydata().tolist() == [[8, speedups[0]]]


def modelled(ranks, groups, blocks):
    """At 4 Gflop/s in the FFT, 20 in the exponentials, 2 GB/s sent, and 1 GB/s for the rest."""
    members, entries = ranks // groups, 4 * blocks
    sent = 2 * 2 * 16 * entries * (1 - 1 / members) + 2 * groups * 8 * entries * (1 - 1 / ranks)
    return summary(ranks, groups, blocks, fft=4 * 5 * entries * math.log2(blocks) / ranks / 4e9,
                   exponential=2 * blocks * 10 * 64 / ranks / 20e9,
                   communication=sent / ranks / 2e9, other=8 * entries / ranks / 1e9)


def test_the_model_recovers_a_machine_and_shows_a_misfit(tmp_path, capsys):
    first = write_study(tmp_path / "a", "strong", [modelled(1, 1, 4096), modelled(4, 1, 4096)])
    slow = modelled(16, 1, 2 ** 20)
    slow["seconds_solve"] *= 2
    second = write_study(tmp_path / "b", "weak", [modelled(8, 2, 2 ** 19), slow])
    assert run_script("cost_model", first, second, "--latency", 1e-9) == 0
    _, rates, check, _, projection = capsys.readouterr().out.strip().split("\n\n")
    assert "FFT 4 Gflop/s, exponentials 20 Gflop/s, communication 2 GB/s, the rest 1 GB/s" in rates
    errors = [float(line.split("|")[-2].strip(" %")) for line in check.splitlines()[2:]]
    assert errors == [0, 0, 0, -50]
    ranks, groups, *_, seconds, _, _ = projection.splitlines()[-1].strip("| ").split(" | ")
    assert (ranks, groups) == ("4096", "2")
    assert seconds == f"{modelled(4096, 2, 2 ** 32)['seconds_solve']:.3g}"


def test_the_model_finds_the_rate_between_hosts(tmp_path, capsys):
    def on_hosts(hosts, ranks, groups, blocks, crossed_shares):
        """Bytes between hosts, in units of the input, go at 0.25 GB/s and not at 2."""
        run, crossed = modelled(ranks, groups, blocks), crossed_shares * 32 * blocks
        for name in ("seconds_communication", "seconds_solve"):
            run[name] += crossed / ranks * (1 / 0.25e9 - 1 / 2e9)
        return {**run, "hosts": hosts, "bytes_between_hosts": crossed}

    runs = [modelled(4, 1, 4096), on_hosts(2, 8, 1, 4096, 5), on_hosts(2, 8, 2, 4096, 2)]
    study = write_study(tmp_path / "a", "strong", runs)
    assert run_script("cost_model", study, "--latency", 1e-9, "--ranks", 16) == 0
    _, rates, check, _, projection = capsys.readouterr().out.strip().split("\n\n")
    assert "communication 2 GB/s (0.25 between hosts)" in rates
    assert [float(line.split("|")[-2].strip(" %")) for line in check.splitlines()[2:]] == [0] * 3
    # Four hosts: 3/4 of two copies go out and back, and half of four complex transposes.
    seconds = on_hosts(4, 16, 2, 2 ** 32, 3 + 4)["seconds_solve"]
    assert projection.splitlines()[-1].split(" | ")[-3] == f"{seconds:.3g}"


@pytest.mark.parametrize("ranks, groups", [(4, 1), (6, 2)])
def test_the_model_sends_the_bytes_that_plan_counts(btexp, ranks, groups):
    from cost_model import Solve
    btexp("generate", "--blocks", 4096, "--size", 3, "-o", "U.h5")
    plan = json.loads(btexp("plan", "U.h5", "--ranks", ranks, "--groups", groups, "--json").stdout)
    sent = Solve.of({"live_fraction": 1, "bytes_between_hosts": 0, **plan}).work()["communication"]
    assert ranks * sent == pytest.approx(plan["bytes_exchanged"], rel=1e-6)


def test_bad_studies(tmp_path, capsys):
    study = write_study(tmp_path / "study", "strong", [summary(1, 1, fft=1, exponential=1)])
    assert run_script("cost_model", study) == 2
    assert "more than one rank" in capsys.readouterr().err
    record = study / "0.h5.record"
    for name, text, cause in (("summary.json", "{}", "summary.json: ranks is missing"),
                              ("summary.json", "{", "is no JSON summary"),
                              ("finished", "other", "none of the study's 1 runs")):
        (record / name).write_text(text)
        assert run_script("plot", study) == 2
        assert cause in capsys.readouterr().err
