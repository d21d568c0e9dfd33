from dataclasses import replace

import pytest

from railgui import api
from tests.cli.running import run, saved
from tests.railways import railway
from tests.solvers.simulation.cases import two_trains


def test_it_prints_the_figures_of_the_saved_assumptions(capsys, tmp_path):
    project = two_trains(longest_wait_s=200)
    status, data = run(capsys, "simulate", saved(project, tmp_path), "--days 80 --seed 4 --json")
    assert (status, data) == (0, api.report(api.simulate(project, 80, 4)).data)
    assert [each["train"] for each in data["trains"]] == ["1", "2"]
    (station,), (hour,) = data["stations"], data["hours"]
    assert (station["station"], hour["hour"]) == ("Birch", 8)
    low, high = data["punctuality_interval"]
    assert low < station["punctuality"] == pytest.approx(data["punctuality"]) and high <= 1


def test_it_writes_the_shifts_and_the_figures(capsys, tmp_path):
    project = two_trains()
    project = project.with_trains([replace(project.trains[1], locked=True)])
    options = f"--largest-shift 45 -o {tmp_path}/out.railgui --figures {tmp_path}/figures.csv"
    status, text = run(capsys, "simulate", saved(project, tmp_path), options)
    assert status == 0 and "2 runs 45 s later (08:05 Ash: 2 follows 1)" in text
    assert api.open(tmp_path / "out.railgui").trains[2].calls == project.trains[2].calls.shifted(45)
    assert "station,Birch,2," in (tmp_path / "figures.csv").read_text()


@pytest.mark.parametrize(
    ("project", "options", "message"),
    [
        (two_trains(), "--days 0", "The number of days must be between 1 and"),
        (two_trains(), "--compare Other", "Other"),
        (two_trains(), "--history missing.csv", "missing.csv"),
        (two_trains(), "--scheduler bogus://x", "write tcp://HOST:PORT"),
        (railway(), "", "nothing to simulate"),
    ],
)
def test_bad_input_is_named(capsys, tmp_path, project, options, message):
    status, text = run(capsys, "simulate", saved(project, tmp_path), options)
    assert status == 2 and message in text
