"""The resolve command."""

import json

import pytest

from railgui.formats.registry import read
from railgui.rules.checker import check
from tests.cli.running import run, saved
from tests.railways import t
from tests.solvers.dispatch.cases import crossing, edited
from tests.solvers.dispatch.displib_verifier import verified_cost


@pytest.mark.parametrize("out", ["out.railgui", "out/"])
def test_resolves_a_delay_and_writes_the_day(capsys, tmp_path, out):
    options = f"--delay 1=1500 --time-limit 60 --json -o {tmp_path}/{out}"
    status, data = run(capsys, "resolve", saved(crossing(), tmp_path), options)
    assert (status, data["status"], data["objective"], data["bound"]) == (0, "optimal", 3300, 3300)
    after = read(tmp_path / out)
    assert not check(after)
    assert after.find_train("1").calls[0].departure == t("8:25")
    assert after.find_train("2").expected[-1].arrival == t("8:46")


def test_the_report(capsys, tmp_path):
    _, text = run(capsys, "resolve", saved(crossing(1500), tmp_path), "--time-limit 60")
    assert "Delay at destinations: 30 min\nWorst delay: 25 min" in text
    assert "First come, first served would give 1 h 24 min" in text
    order = "08:31  Hold 2 at Birch until 1 has arrived, about 5 min, though booked to pass"
    assert f"{order} (they meet here instead of at Cedar; 1 is 25 min late)" in text


def test_no_answer_names_the_locked_trains(capsys, tmp_path):
    file = saved(edited(crossing(), 1, 2, locked=True), tmp_path)
    status, data = run(capsys, "resolve", file, f"--delay 1=1500 --json -o {tmp_path}/out.railgui")
    assert (status, data["status"], data["locked"]) == (1, "infeasible", ["1", "2"])
    assert not (tmp_path / "out.railgui").exists()


def test_a_conflict_in_the_past_is_left_and_reported(capsys, tmp_path):
    status, text = run(capsys, "resolve", saved(crossing(1500), tmp_path), "--now 12:00")
    assert status == 1
    assert "No order can clear this: 1 and 2 meet head-on" in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--delay 9=60", 'Unknown train "9"'),
        ("--delay 60", "4712=600"),
        ("--delay 1=soon", "not a number"),
        ("--delay 1=-5", "--delay 1: A delay in seconds must be between"),
        ("--time-limit -1", "time limit"),
    ],
)
def test_bad_input(capsys, tmp_path, options, words):
    status, text = run(capsys, "resolve", saved(crossing(), tmp_path), options)
    assert status == 2
    assert words in text


def two_trains(folder, **entry):
    """Both need one block for 5 s, so the cheaper one exits at 10 s."""
    block = {"min_duration": 5, "resources": [{"resource": "block"}], "successors": [1], **entry}
    problem = {
        "trains": [[block, {"successors": []}]] * 2,
        "objective": [
            {"type": "op_delay", "train": n, "operation": 1, "coeff": n + 1} for n in (0, 1)
        ],
    }
    (folder / "case.json").write_text(json.dumps(problem))
    return problem


def test_a_displib_problem_gives_a_displib_solution(capsys, tmp_path):
    problem, out = two_trains(tmp_path), tmp_path / "solution.json"
    answer = run(capsys, "resolve", tmp_path / "case.json", f"--time-limit 60 --json -o {out}")
    assert answer == (0, {"status": "optimal", "objective": 20, "bound": 20})
    assert verified_cost(problem, json.loads(out.read_text())) == 20
    assert run(capsys, "resolve", tmp_path / "case.json", "--delay 1=60")[0] == 2


def test_an_infeasible_displib_problem(capsys, tmp_path):
    two_trains(tmp_path, start_ub=0)
    status, data = run(capsys, "resolve", tmp_path / "case.json", "--time-limit 60 --json")
    assert (status, data["status"]) == (1, "infeasible")
