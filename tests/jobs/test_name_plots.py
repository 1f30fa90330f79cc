"""The names of phases in pictures."""
import pytest

from plotting import plot

NAMES = ["_idle", r"$\bad{$", "busy"]
SHOWN = ["_idle", r"\$\bad{\$", "busy"]


@pytest.mark.parametrize("line, name, panel", [
    ("fluid --horizon 2 --level 1", "F.h5", 0), ("fluid --horizon inf --level 1,2", "F.mat", 0),
    ("level --time 1,2 --above 0,1", "L.h5", 1)])
def test_names_stay_text(btexp, tmp_path, line, name, panel):
    rows = ("-3,1,2,-2", "1,-2,1,1", "2,2,-4,0.5")
    (tmp_path / "m.csv").write_text(f"phase,{','.join(NAMES)},rate\n" + "".join(
        f"{phase},{row}\n" for phase, row in zip(NAMES, rows)))
    btexp(*line.split(), "m.csv", "-o", name)
    figure = plot(tmp_path / name)
    assert [text.get_text() for text in figure.axes[panel].get_legend().get_texts()] == SHOWN
    assert line.startswith("fluid") or figure.axes[0].get_title() == "law, from _idle"
