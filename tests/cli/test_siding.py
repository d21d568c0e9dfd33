"""The siding command."""

import subprocess
import sys

import pytest

from railgui.formats.registry import read
from railgui.model.edits.times import shift_trains
from railgui.rules.checker import check
from railgui.solvers.siding.new_project import NewTrain, siding_project
from tests.cli.running import run, saved
from tests.railways import railway, with_trains

# Train 102 waits in the loop and arrives after 1200 s; train 101 runs through in 1020 s.
PAIR = siding_project(600, 420, 120, [NewTrain(1000, 9)], [NewTrain(1150, 7)])


@pytest.mark.parametrize("name", ["line.railgui", "tables/"])
@pytest.mark.parametrize(("objective", "value"), [("lateness", 50), ("weighted", 17580)])
def test_solves_and_writes(capsys, tmp_path, name, objective, value):
    options = f"--objective {objective} --json -o {tmp_path}/out.railgui"
    status, data = run(capsys, "siding", saved(PAIR, tmp_path, name), options)
    assert (status, data["status"], data["objective"]) == (0, "optimal", value)
    assert data["meets"] == [{"waiting": "102", "passing": "101", "time_s": 22200}]
    assert not check(read(tmp_path / "out.railgui"))


def test_the_report(capsys, tmp_path):
    _, text = run(capsys, "siding", saved(PAIR, tmp_path))
    assert "Largest lateness: 50 s (optimal)" in text
    assert "102  06:01:00 → 06:20:00  waits 2 min in the loop, lateness +50 s" in text


def test_a_misfit_names_the_assumption_and_the_way_out(capsys, tmp_path):
    file = saved(PAIR, tmp_path)
    status, data = run(capsys, "siding", file, "--now 6:01 --json")
    assert (status, data["objective"], data["assumption"]) == (1, None, "ready")
    assert "railgui resolve" in run(capsys, "siding", file, "--now 6:01")[1]


def test_a_train_leaves_early_only_if_all_are_released_together(capsys, tmp_path):
    file = saved(shift_trains(PAIR, [2], 300), tmp_path)
    assert run(capsys, "siding", file, "--release-together --json")[1]["objective"] == 50
    # Train 102 leaves as planned, and passes train 101 in the loop 720 s after time zero.
    status, data = run(capsys, "siding", file, "--json")
    assert (status, data["objective"], data["changed"]) == (0, 170, ["101"])
    assert data["total_delay_s"] == 120


def test_the_report_says_what_was_taken(capsys, tmp_path):
    _, text = run(capsys, "siding", saved(PAIR, tmp_path), "--beta 180")
    assert "(optimal for the values taken below)" in text
    assert "Trains are kept 3 min apart everywhere" in text


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("", 2, "--stations"),
        ("--stations Ash Birch Cedar", 1, "no further"),
        ("--stations Ash Cedar Dale", 2, "No section joins Ash and Cedar"),
        ("--stations Ash Birch Cedar --train 9", 2, 'Unknown train "9"'),
        ("--beta soon", 2, "not a number"),
    ],
)
def test_a_longer_line(capsys, tmp_path, options, status, words):
    file = saved(with_trains(railway(4), "A 8:00, B 8:10, C 8:20, D 8:30"), tmp_path)
    answer = run(capsys, "siding", file, options)
    assert answer[0] == status
    assert words in answer[1]


def test_neither_command_imports_what_it_does_not_need(tmp_path):
    code = (
        "import sys; from railgui.cli.main import main\n"
        "assert main(['siding', sys.argv[1], '-o', sys.argv[1]]) == 0\n"
        "assert main(['resolve', sys.argv[1]]) == 0\n"
        "assert not {'ortools', 'PySide6'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code, saved(PAIR, tmp_path)], check=True)
