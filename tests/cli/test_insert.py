"""The insert command."""

import json
import shlex

import pytest

from railgui.cli.main import main
from railgui.formats.registry import read, write
from railgui.rules.checker import check
from tests.railways import railway, t, with_trains


@pytest.fixture
def command(tmp_path, capsys):
    """Runs `insert` from Ash to Cedar, where train 1 takes 8:02 to 8:22."""
    file = tmp_path / "line.railgui"
    write(with_trains(railway(), "A 8:02, B 8:12, C 8:22"), str(file))

    def run(options):
        try:
            status = main(["insert", str(file), "--from=Ash", "--to=Cedar", *shlex.split(options)])
        except SystemExit as refused:
            status = refused.code
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in options else out + err

    return run


@pytest.mark.parametrize(
    ("options", "departure", "arrival", "cost"),
    [
        ("--arrive-by 8:20 --speed 60", "7:59", "8:19", 1260),
        ("--arrive-by 8:20 --like 1 --method shortest-path", "7:59", "8:19", 1260),
        ("--arrive-by 8:20 --like 1 --method enumerate --rate 60", "7:59", "8:19", 21),
        ("--depart-after 8:00 --speed 60", "8:05", "8:25", 1200),
        ("--depart-after 8:00 --speed 60 --delay-price 10", "8:00", "8:20", 1220),
        ("--depart-after 8:00 --speed 60 --slow-others", "8:05", "8:25", 1200),
        ("--depart-after 8:00 --replaces 1", "8:00", "8:20", 1200),
        ("--arrive-by 8:24 --speed 60 --late-price 30", "8:05", "8:25", 1230),
        ("--arrive-by 8:24 --speed 60 --late-step 0=7 --late-step 5=99", "8:05", "8:25", 1207),
        ("--arrive-by 8:24 --speed 60 --late-limit 59s", "7:59", "8:19", 1500),
        ("--arrive-by 7:00 --speed 60 --stop Birch=2 --via Birch --length 9", "6:38", "7:00", 1320),
        ("--arrive-by 7:00 --speed 60 --depart-to 6:30", "6:30", "6:50", 1800),
    ],
)
def test_the_options_reach_the_solver(command, options, departure, arrival, cost):
    status, data = command(f"{options} --json")
    assert (status, data["status"]) == (0, "optimal")
    assert (data["departure_s"], data["arrival_s"], data["cost"]) == (
        t(departure),
        t(arrival),
        cost,
    )
    assert [call["station"] for call in data["calls"]] == ["Ash", "Birch", "Cedar"]


def test_the_picked_alternative_is_written_with_the_trains_it_slows(command, tmp_path):
    out = tmp_path / "out.railgui"
    options = "--depart-after 8:00 --speed 60 --delay-price 200 --number Z9 --alternatives 2"
    _, data = command(f"{options} --pick 2 -o '{out}' --json")
    assert (data["status"], len(data["alternatives"])) == ("feasible", 2)
    assert data["slowed"] == [{"train": "1", "forced_s": 120, "delay_s": 60, "cost": 400}]
    project = read(out)
    assert project.find_train("Z9").calls[0].departure == t("8:00")
    assert project.find_train("1").calls[0].departure == t("8:03")
    assert not check(project)


def test_the_report_has_the_path_the_methods_and_the_profile(command):
    status, text = command("--arrive-by 8:20 --speed 60 --compare --profile")
    lines = text.splitlines()
    assert (status, lines[0]) == (0, "Ash 07:59 → Cedar 08:19 (optimal)")
    methods = [line.split()[0] for line in lines if line.endswith("ms  21 min")]
    assert methods == ["dp", "shortest-path", "enumerate"]
    assert lines[-1] == "07:59:00  21 min"


def test_no_path_exits_with_1_and_writes_nothing(command, tmp_path):
    out = tmp_path / "out.railgui"
    status, data = command(f"--arrive-by 8:22 --depart-from 8:00 --speed 60 -o '{out}' --json")
    assert (status, data["status"], data["cost"]) == (1, "infeasible", None)
    assert data["nearest_deadline_s"] == t("8:25")
    assert data["blockers"][0]["place"] == "Ash–Birch"
    assert not out.exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--arrive-by 9:00 --speed 60 --to Oak", 'Unknown station "Oak"'),
        ("--arrive-by 9:00 --like 77", 'Unknown train "77"'),
        ("--arrive-by 9:00", "needs one of"),
        ("--arrive-by 9:00 --speed 60 --number 1", "already a train 1"),
        ("--arrive-by 9:00 --speed 60 --late-step 5", "is not a step"),
        ("--arrive-by 9:00 --speed 60 --stop Birch=soon", "is not a duration"),
        ("--arrive-by 9:00 --speed 60 --pick 2", "no alternative 2"),
        ("--depart-after 9:00 --speed 60 --late-price 1", "needs a deadline"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(command, options, message):
    status, text = command(options)
    assert status == 2
    assert message in text
