"""Laying a map under a timetable."""

import math

import numpy as np
import pytest

from railgui import api
from railgui.errors import InputError
from railgui.inference.map.names import name_words
from railgui.inference.map.overlay import with_map
from tests.cli.running import run
from tests.data import data_file, opened
from tests.maps import (
    Drawing,
    broken,
    feed,
    known_rows,
    measured,
    moroccan_timetable,
    position,
    public_tracks,
    sections_of,
)

PLACES = {"A": (0, 0), "B": (10_000, 0), "C": (20_000, 0)}
ONE_TRAIN = [[("A", 480), ("B", 490), ("C", 500)]]
# Trains that meet half way between A and B, every hour.
MEETING = [
    calls
    for start in range(360, 720, 60)
    for calls in (
        [("A", start), ("B", start + 10), ("C", start + 20)],
        [("C", start - 10), ("B", start), ("A", start + 10)],
    )
]


def line(**tags):
    return Drawing().track(0, 20_000, **tags)


@pytest.fixture
def timetable(tmp_path):
    def make(trains=ONE_TRAIN, **places):
        positions = {name: position(*at) for name, at in (PLACES | places).items()}
        return feed(tmp_path / "feed", positions, trains)

    return make


@pytest.fixture
def lay(tmp_path):
    return lambda project, drawing: api.map_changes(project, drawing.save(tmp_path / "map.json"))


def route(project, train):
    return [project.network.name(key) for key in train.calls.stations]


def published(project):
    return [[c for c in t.calls if not c.estimated] for t in project.trains.values()]


def test_the_map_gives_lengths_tracks_and_speeds_which_inferring_again_keeps(timetable, lay):
    drawing = Drawing().track(10_000, 20_000, maxspeed=120).track(10_000, 20_000, y=4, maxspeed=120)
    drawing.way((0, 0), (3000, 4000), (6000, 4000), (9000, 0), (10_000, 0))
    found = lay(before := timetable(), drawing)
    project = found.project
    assert sections_of(project) == {"A–B": (14, 1), "B–C": (10, 2)}
    assert [section.speed_kmh for section in project.network.sections] == [None, 120]
    assert published(project) == published(before)
    assert [change[:4] for change in found.changes][:3] == [
        ("tracks", "B–C", "1", "2"),
        ("length", "A–B", "10.0 km", "14.0 km"),
        ("speed", "B–C", "", "120 km/h"),
    ]
    evidence = project.network.sections[1].evidence_for("tracks")
    assert (evidence.certainty, evidence.sentence) == ("mapped", "The map shows 2 running tracks")
    assert api.infer(project).network == project.network
    assert lay(project, drawing).changes == ()


def test_given_values_stay(timetable, lay):
    project = api.correct(timetable(), "A", "B", value=3)
    project = api.change_section(project, "B", "C", km=10.5, speed_kmh=90)
    project = lay(
        api.correct(project, "B", value=5), line(maxspeed=60).loop(14_500, 15_500)
    ).project
    assert list(sections_of(project).values()) == [(10, 3), (5.2, 1), (5.2, 1)]
    network = project.network
    assert sum(section.km for section in network.sections) == pytest.approx(20.5, abs=0.01)
    assert [section.speed_kmh for section in network.sections] == [60, 90, 90]
    assert project.geography.speed_limits(network, *network.lines[0].stations[-2:]) == ()
    assert network.find_station("B").tracks == 5


def test_a_mapped_loop_replaces_the_one_that_was_assumed(timetable, lay):
    before = timetable(MEETING)
    assert [station.name for station in before.network.stations if station.is_added] == ["Loop A–B"]
    project = lay(before, line().loop(4400, 5200, service="siding")).project
    assert route(project, project.trains[1]) == ["C", "B", "Loop 4.8 km from A", "A"]
    assert {section.tracks for section in project.network.sections} == {1}
    assert not api.check(project)


def test_tracks_do_not_fall_below_what_the_timetable_needs(timetable, lay):
    up = [[("A", m), ("B", m + 10), ("C", m + 20)] for m in range(360, 720, 11)]
    down = [[("C", m), ("B", m + 10), ("A", m + 20)] for m in range(360, 720, 13)]
    found = lay(timetable(up + down), line())
    assert [(s.tracks, s.certainty("tracks")) for s in found.project.network.sections] == [
        (2, "seen")
    ] * 2
    assert found.changes[0].why.startswith("More than the map shows")
    assert not api.check(found.project)


def test_a_speed_that_the_timetable_exceeds_is_no_rule(timetable, lay):
    project = lay(timetable(), line(maxspeed=30)).project
    assert [section.speed_kmh for section in project.network.sections] == [None, None]
    assert not api.check(project)


def test_an_express_on_the_stopping_trains_track_passes_their_stations(timetable, lay):
    """The timetable alone suggests a direct line, since B lies far off the straight one."""
    trains = [[("A", 480), ("B", 500), ("C", 520)], [("A", 600), ("C", 620)]]
    before = timetable(trains, B=(5000, 12_000), C=(10_000, 0))
    assert route(before, before.trains[2]) == ["A", "C"]
    bend = (4000, 11_000), (4500, 11_800), (5000, 12_000), (5500, 11_800), (6000, 11_000)
    project = lay(before, Drawing().way((0, 0), *bend, (10_000, 0))).project
    assert route(project, project.trains[2]) == ["A", "B", "C"]
    assert set(sections_of(project)) == {"A–B", "B–C"}


def test_a_through_train_takes_no_sharp_angle_into_a_branch(timetable, lay):
    trains = [[("A", 480), ("B", 490)], [("B", 500), ("C", 510)], [("A", 600), ("C", 620)]]
    before = timetable(trains, B=(10_000, 2500))
    assert route(before, before.trains[3]) == ["A", "B", "C"]
    drawing = line().way((6000, 0), (7000, 300), (9900, 1900), (10_000, 2300), (10_000, 2500))
    drawing.way((14_000, 0), (13_000, 300), (10_100, 1900), (10_000, 2300))
    found = lay(before, drawing)
    names = route(found.project, found.project.trains[3])
    assert [name.split()[0] for name in names] == ["A", "Junction", "Junction", "C"]
    assert ("route", "A–C", "via B", "direct") in [change[:4] for change in found.changes]


def test_a_timetable_without_positions_is_matched_by_name(tmp_path, lay):
    rows = "1,Koeln Hbf,8:00,8:00", "1,Nowhere,8:04,8:04", "1,Brühl,8:09,8:09", "1,Bonn,8:20,8:20"
    (tmp_path / "t.csv").write_text("\n".join(["train,station,arrival,departure", *rows]), "utf-8")
    drawing = line().stops(**{"Köln Hauptbahnhof": 0, "Brühl (Rheinland)": 8, "Bonn Bahnhof": 20})
    found = lay(before := api.open(tmp_path / "t.csv"), drawing)
    lengths = [section.km for section in found.project.network.sections]
    assert lengths[:2] == [section.km for section in before.network.sections[:2]]
    assert lengths[2] == pytest.approx(12, abs=0.01)
    assert [each.place for each in found.unmatched] == ["Nowhere"]
    assert name_words("Łódź Gł.") == name_words("Lodz glowny")


def test_a_stop_far_from_the_track_keeps_its_earlier_values(timetable, lay):
    found = lay(before := timetable(C=(20_000, 4000)), line().track(0, 20_000, y=4))
    assert sections_of(found.project)["A–B"] == (10, 2)
    assert found.project.network.sections[1] == before.network.sections[1]
    assert found.unmatched == (("C", "It is 4.0 km from the track"),)
    assert "Not matched" in found.project.notes[0]


def test_a_map_of_another_place_is_refused(timetable, lay):
    with pytest.raises(InputError, match=r"map\.json has no railway near"):
        lay(timetable(), Drawing().track(500_000, 505_000))


def test_two_maps_add_up(timetable, lay):
    project = lay(timetable(), Drawing().track(0, 10_500)).project
    project = lay(project, Drawing().track(9500, 20_000)).project
    assert len(project.geography.paths) == len(project.geography.map.tracks.ways) == 2


def test_a_days_delay_and_closure_move_to_the_new_sections(timetable, lay):
    project = timetable()
    number = project.trains[1].number
    project = api.close(api.delay(project, number, 300), "A", "B", "12:00", "13:00")
    after = lay(project, line().loop(4400, 5200)).project
    assert after.trains[1].expected.arrival == project.trains[1].expected.arrival
    assert len(after.closures) == 2
    assert len(api.log(after)) == len(api.log(project))


def test_the_running_solver_keeps_to_each_limit_along_a_section(timetable, lay):
    def least_time_s(middle_kmh):
        drawing = Drawing().track(0, 4000, maxspeed=120).track(4000, 6000, maxspeed=middle_kmh)
        project = lay(
            timetable([[("A", 480), ("B", 500)]]), drawing.track(6000, 10_000, maxspeed=120)
        )
        result = api.run(project.project, project.project.trains[1].number)
        return api.report(result).data["least_time_s"]

    # At 30 km/h in place of 120, those 2 km alone take three minutes longer.
    assert 180 < least_time_s(30) - least_time_s(120) < 300


def test_a_command_reports_the_changes(timetable, tmp_path, capsys):
    timetable()
    extract = line().track(0, 20_000, y=4).save(tmp_path / "map.json")
    status, printed = run(capsys, "check", tmp_path / "feed", f"--json --map {extract}")
    assert (status, printed["maps"][0]["matched"]) == (0, 2)
    assert printed["maps"][0]["changes"][0]["after"] == "2"
    assert "A–B, tracks: 1 → 2" in run(capsys, "info", tmp_path / "feed", f"--add {extract}")[1]
    assert run(capsys, "info", tmp_path / "feed", f"--map {tmp_path}/feed/stops.txt")[0] == 2


@pytest.mark.parametrize("is_broken", [False, True])
def test_morocco_has_the_known_tracks_and_lengths(tmp_path, is_broken):
    tracks = public_tracks("morocco.overpass.json")
    tracks = broken(tracks, seed=1) if is_broken else tracks
    network = with_map(moroccan_timetable(tmp_path), tracks, "map", "credit").project.network
    for row in known_rows("morocco"):
        error, has_right_tracks = measured(network, row)
        assert has_right_tracks, row
        assert error <= 0.1, row


def test_the_moroccan_timetable_gains_no_conflict_and_loses_its_false_bypasses():
    project = api.add_map(opened("gtfs/morocco.zip"), data_file("osm/morocco.overpass.json"))
    assert not api.check(project)
    express = next(t for t in project.trains.values() if t.category == "Al Boraq")
    assert {"Mohammedia", "Rabat-Ville"} < set(route(project, express))
    assert len(project.network.neighbours(project.network.find_station("Casa-Port").id)) == 1


def test_a_stop_that_is_far_from_the_track_is_put_at_the_loop_nearby(timetable, lay):
    before = timetable(A=(0, 900), B=(10_000, 2000), C=(20_000, 900))
    project = lay(before, line().loop(10_600, 11_200, service="siding")).project
    assert [tracks for _, tracks in sections_of(project).values()] == [1, 1]
    assert 10.6 <= sections_of(project)["A–B"][0] <= 11.2
    assert project.network.find_station("B").tracks == 2


@pytest.mark.parametrize(
    ("place", "why"), [((10_000, 2500), "would lie 0.0 km from B"), ((15_000, 1200), "would pass")]
)
def test_a_terminus_whose_branch_is_not_on_the_map_keeps_its_values(timetable, lay, place, why):
    trains = [*ONE_TRAIN, [("A", 600), ("T", 620)]]
    before = timetable(trains, A=(0, 600), B=(10_000, 600), C=(20_000, 600), T=place)
    found = lay(before, line())
    assert [(each.place, why in each.why) for each in found.unmatched] == [("T", True)]
    assert sections_of(found.project)["A–T"] == sections_of(before)["A–T"]
    assert route(found.project, found.project.trains[1]) == [*"ABC"]
    assert sorted(found.uncertain) == [*"ABC"]


def test_the_summary_says_when_more_trains_are_excused(timetable, lay):
    # The express had a line of its own. On the map it runs a minute behind the stopping train.
    trains = [[("A", 480), ("B", 500)], [("A", 481), ("C", 521)]]
    before = timetable(trains, B=(10_000, 10_000))
    curve = (
        (round(10_000 - 10_000 * math.cos(a)), round(10_000 * math.sin(a)))
        for a in np.linspace(0, math.pi, 41)
    )
    found = lay(before, Drawing().way(*curve))
    assert found.excused_pairs == (0, 1)
    assert "excused as published: 1 instead of 0." in api.report(found).text


def test_the_usual_speed_does_not_hide_a_faster_stretch_from_the_running_solver(timetable, lay):
    drawing = Drawing().track(0, 6000, maxspeed=40).track(6000, 10_000, maxspeed=120)
    project = lay(timetable([[("A", 480), ("B", 500)]]), drawing).project
    assert project.network.sections[0].speed_kmh == 55
    result = api.run(project, project.trains[1].number)
    assert api.report(result).data["least_time_s"] < 6 / 40 * 3600 + 4 / 55 * 3600
