"""info, check and convert, and what all commands share."""

import json
import subprocess
import sys

import pytest

from railgui import api
from railgui.bundled import EXAMPLE
from railgui.cli import percentage
from railgui.cli.main import main
from railgui.formats import registry
from tests.formats.samples import QETRC

TIMETABLE = """train,station,arrival,departure
1,Ash,,8:00
1,<b>Birch,8:10,
2,Ash,,8:01
2,<b>Birch,8:12,
"""


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "timetable.csv").write_text(TIMETABLE)
    return tmp_path


def run(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def test_info_counts(capsys):
    status, out, _ = run(capsys, "info", EXAMPLE, "--json")
    found = json.loads(out)
    assert status == 0
    assert [found[key] for key in ("stations", "sections", "trains", "warnings")] == [
        15,
        14,
        80,
        [],
    ]


def test_check_lists_conflicts_and_exits_with_one(capsys, tables):
    status, out, _ = run(capsys, "check", tables, "--json")
    (conflict,) = json.loads(out)["conflicts"]
    assert status == 1
    assert {key: conflict[key] for key in ("kind", "trains", "place", "possible")} == {
        "kind": "headway",
        "trains": ["1", "2"],
        "place": "Ash–<b>Birch",
        "possible": False,
    }
    assert conflict["message"] in run(capsys, "check", tables)[1]
    assert run(capsys, "check", EXAMPLE)[0] == 0


def test_check_marks_new_conflicts_and_lists_accepted_ones_on_request(capsys, tables):
    assert run(capsys, "check", tables)[1].endswith("(imported)\n1 conflict\n")
    project, path = api.shift(api.open(tables), "2", -10), tables / "closer.railgui"
    api.save(project, path)
    assert run(capsys, "check", path)[1].endswith("(new)\n1 new conflict\n")
    found = json.loads(run(capsys, "check", path, "--json")[1])
    assert (found["new"], found["conflicts"][0]["new"]) == (1, True)
    api.save(api.accept(project, api.check(project), "agreed"), path)
    assert run(capsys, "check", path)[:2] == (0, "No conflicts\n")
    status, out, _ = run(capsys, "check", path, "--tolerated", "--json")
    (conflict,) = json.loads(out)["conflicts"]
    assert (status, conflict["standing"], conflict["note"]) == (0, "accepted", "agreed")


@pytest.mark.parametrize("target", ["out.railgui", "out.xlsx", "out/"])
def test_convert_keeps_the_conflict(capsys, tables, target):
    assert run(capsys, "convert", tables, f"{tables}/{target}")[0] == 0
    assert run(capsys, "check", tables / target)[:2] == run(capsys, "check", tables)[:2]


@pytest.mark.parametrize(
    ("name", "start"), [("g.pdf", b"%PDF"), ("g.svg", b"<?xml"), ("g.png", b"\x89PNG")]
)
def test_a_graph_is_drawn_with_no_display(tables, name, start):
    command = [sys.executable, "-m", "railgui", "convert", tables, tables / name]
    subprocess.run(command, env={}, check=True, capture_output=True)
    content = (tables / name).read_bytes()
    assert content.startswith(start)
    assert name != "g.svg" or b"&lt;b&gt;Birch" in content


def test_bad_input_names_file_row_and_cause(capsys, tables):
    (tables / "timetable.csv").write_text(TIMETABLE.replace("8:12", "8:72"))
    status, out, err = run(capsys, "check", tables, "--json")
    assert status == 0
    assert all(part in err for part in ("timetable.csv", "row 5", '"8:72" is not a time'))
    (tables / "timetable.csv").write_text(TIMETABLE.replace("8:1", "8:7"))
    status, out, err = run(capsys, "info", tables, "--json")
    assert (status, out) == (2, "")
    assert all(part in err for part in ("timetable.csv", "row 3", '"8:70" is not a time'))
    assert run(capsys, "info", tables / "missing")[0] == run(capsys, "chekc")[0] == 2


def test_commands_that_draw_nothing_import_no_qt():
    script = (
        "import sys; from railgui.cli.main import main; from railgui.bundled import EXAMPLE;"
        "main(['info', str(EXAMPLE)]); main(['check', str(EXAMPLE)]);"
        "sys.exit(bool({'PySide6', 'ortools', 'numba', 'llvmlite'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_date_for_a_file_without_dates_is_not_ignored_silently(capsys):
    assert main(["info", str(EXAMPLE), "--date", "2026-01-05"]) == 0
    assert "The date 2026-01-05 is ignored" in capsys.readouterr().err


def test_a_failure_of_the_program_has_an_exit_status_of_its_own(capsys, tables, monkeypatch):
    monkeypatch.setattr(api, "info", lambda *_, **__: 1 / 0)
    status, out, err = run(capsys, "info", tables, "--json")
    assert (status, out) == (3, "") and "ZeroDivisionError" in err and "not of your file" in err


def test_a_long_import_shows_its_percentage_on_standard_error(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(percentage, "QUIET_S", 0)
    (tmp_path / "a.json").write_text(QETRC)
    status, out, err = run(capsys, "info", tmp_path / "a.json", "--json")
    shown = [int(line.removeprefix("Reading a.json: ")[:-1]) for line in err.splitlines()]
    assert status == 0 and json.loads(out) and len(shown) > 3 and shown == sorted(shown)


def test_the_limit_on_stations_holds_for_tables_too(capsys, tables, monkeypatch):
    monkeypatch.setattr(registry, "MOST_STATIONS", 1)
    status, _, err = run(capsys, "info", tables)
    assert status == 2 and "2 stations; the limit is 1" in err
