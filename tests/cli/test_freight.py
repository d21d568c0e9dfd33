"""The select and locos commands."""

from railgui.cli.main import main
from railgui.formats.registry import read
from railgui.model.freight.edits import add_demand
from railgui.rules.checker import check
from tests.cli.running import run, saved
from tests.railways import A, C, railway, with_trains

LINE = with_trains(railway(tracks=1), "A 8:00, B 8:10, C 8:20", "A 12:00, B 12:10, C 12:20")


def test_select_adds_the_demand(capsys, tmp_path):
    file, out = saved(add_demand(LINE, C, A, 4), tmp_path), tmp_path / "out.railgui"
    status, answer = run(capsys, "select", file, f"--json -o {out}")
    assert (status, answer["status"], answer["selected"], answer["bound"]) == (0, "optimal", 4, 4)
    assert answer["candidates"] > 4 and "energy_kwh" in answer
    assert (len(read(out).trains), list(check(read(out)))) == (6, [])


def test_select_names_an_unknown_line(capsys, tmp_path):
    status, text = run(capsys, "select", saved(LINE, tmp_path), "--line Coast")
    assert status == 2 and 'Unknown line "Coast"' in text


def test_locos_finds_the_least_fleet(capsys, tmp_path):
    file, out = saved(LINE, tmp_path), tmp_path / "out.railgui"

    def counts(options):
        answer = run(capsys, "locos", file, f"--json {options}")[1]
        return [answer[key] for key in ("covered", "uncovered", "locomotives", "light_moves")]

    assert counts(f"-o {out}") == [2, 0, 1, 1]
    assert (len(read(out).trains), list(check(read(out)))) == (3, [])
    assert counts("--no-light-moves") == counts("--turnaround 9000") == [2, 0, 2, 0]
    assert counts("--repeat") == [2, 0, 1, 2]


def test_a_locomotive_at_an_unknown_station_is_named(capsys, tmp_path):
    saved(LINE, tmp_path, "")
    (tmp_path / "locomotives.csv").write_text("locomotive,station,available\nL1,Nowhere,0:00\n")
    main(["locos", str(tmp_path)])
    text = capsys.readouterr().err
    assert 'locomotives.csv, row 2: Locomotive L1: Unknown station "Nowhere"' in text
