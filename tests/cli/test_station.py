"""The station command."""

from railgui.formats.registry import read
from tests.cli.running import run, saved
from tests.data import data_file
from tests.railways import railway, with_trains
from tests.station_maps import LOOP, main_track, mapped
from tests.stations import loop, untied_loop

STANDING = ("A 8:00, B 8:10-8:30, C 8:40", "C 8:00, B 8:10-8:36, A 8:46")


def test_a_plan_is_counted_and_written(capsys, tmp_path):
    file = saved(with_trains(loop(), *STANDING), tmp_path)
    options = f"--station birch --json -o {tmp_path}/out.railgui --plan {tmp_path}/plan.csv"
    status, found = run(capsys, "station", file, options)
    assert (status, [found[key] for key in ("status", "transits", "routed", "unrouted")]) == (
        0,
        ["optimal", 12, 4, 0],
    )
    assert read(tmp_path / "out.railgui").trains[1].calls[1].track
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 5


def test_an_impossible_day_exits_with_one(capsys, tmp_path):
    file = saved(with_trains(loop(tracks=2), *STANDING, "A 8:10, B 8:20"), tmp_path)
    status, found = run(capsys, "station", file, "--json")
    assert (status, found["status"], found["routed"], found["unrouted"]) == (1, "infeasible", 4, 1)


def test_a_layout_without_trains_has_its_transits_counted(capsys):
    status, found = run(capsys, "station", data_file("railml/eidsvoll.railml"), "--json")
    assert (status, found["transits"], found["routed"]) == (0, 46, 0)


def test_a_station_without_a_layout_is_bad_input(capsys, tmp_path):
    assert run(capsys, "station", saved(railway(), tmp_path))[0] == 2
    assert run(capsys, "station", saved(loop(), tmp_path), "--station Ash") == (
        2,
        "railgui: Ash has no layout. These have one: Birch\n",
    )


def test_check_does_not_pass_a_layout_that_routes_no_train(capsys, tmp_path):
    file = saved(with_trains(untied_loop(), *STANDING), tmp_path)
    status, text = run(capsys, "check", file)
    assert status == 1 and "No conflicts" not in text
    assert "2 trains have no route at Birch: no entry" in text
    status, text = run(capsys, "station", file)
    assert status == 1 and text.startswith("Birch: The layout has a route for no train")
    assert "transit" not in text


def test_a_station_on_the_map_gets_its_layout_from_there(capsys, tmp_path):
    project = mapped(with_trains(railway(tracks=1), *STANDING), main_track(-300, 300), LOOP)
    file, out = saved(project, tmp_path), tmp_path / "out.railgui"
    status, text = run(capsys, "station", file, f"--station Birch -o {out}")
    assert status == 0 and "Birch: 2 platforms were assumed." in text
    assert [track.name for track in read(out).network.station(2).named_tracks] == ["1", "2"]
    assert run(capsys, "station", file, "--station Ash") == (
        2,
        "railgui: Ash has no switches on the map, so it needs no layout\n",
    )
