"""The network of an extract that is opened alone."""

from itertools import pairwise

import numpy as np
import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.split_section import split_section
from railgui.model.edits.stations import new_station
from railgui.model.infrastructure.router import Router
from railgui.model.map.positions import offsets_m
from railgui.model.station.edits import busiest_station
from tests.data import opened
from tests.maps import Drawing, known_rows, measured, position, sections_of


@pytest.fixture
def open_map(tmp_path):
    return lambda drawing: api.open(drawing.save(tmp_path / "map.json"))


def test_a_single_line_has_its_halts_its_loops_and_its_lengths(open_map):
    drawing = Drawing().track(0, 12_000).stops(A=0, B=3, C=8, D=12)
    drawing.loop(2600, 3400).loop(5000, 5600, service="siding")
    drawing.way((9000, 0), (9100, 5), (9800, 5), service="siding")  # a dead end is no loop
    project = open_map(drawing)
    assert sections_of(project) == {
        "A–B": (3, 1),
        "B–Loop 2.3 km from B": (2.3, 1),
        "C–Loop 2.3 km from B": (2.7, 1),
        "C–D": (4, 1),
    }
    assert {s.name[0]: s.tracks for s in project.network.stations} == {
        "A": 1,
        "B": 2,
        "L": 2,
        "C": 1,
        "D": 1,
    }
    assert [len(line.stations) for line in project.network.lines] == [5]
    assert project.network.sections[0].certainty("tracks") == "mapped"


def test_a_branch_leaves_a_double_line_at_a_junction(open_map):
    drawing = Drawing().track(0, 10_000).track(0, 10_000, y=5).stops(A=0, B=10)
    drawing.way((4000, 0), (4100, -20), (4200, -100), (7200, -4100))
    project = open_map(drawing.node(7200, -4100, railway="stop", name="C"))
    sections = sections_of(project)
    assert [tracks for _, tracks in sections.values()] == [2, 2, 1]
    assert [km for km, _ in sections.values()] == pytest.approx([4.1, 5.9, 5.1], abs=0.15)
    assert [s.name.split()[0] for s in project.network.stations if s.is_from_map] == ["Junction"]
    assert [set(line.name.split(" – ")) for line in project.network.lines] == [{*"AB"}, {*"AC"}]


def test_a_section_is_divided_where_double_track_ends(open_map):
    drawing = Drawing().track(0, 10_000).stops(A=0, B=10).way((0, 5), (6900, 5), (7000, 0))
    assert list(sections_of(open_map(drawing)).values()) == [(7, 2), (3, 1)]


def test_other_tracks_nearby_make_no_double_track(open_map):
    drawing = Drawing().track(0, 5000).stops(A=0, B=5).track(0, 5000, y=9, usage="industrial")
    drawing.way((0, -9), (1500, -9), railway="subway").track(2500, 3000, y=-6)
    assert sections_of(open_map(drawing)) == {"A–B": (5, 1)}


def test_a_line_whose_tracks_part_for_a_while_stays_double(open_map):
    drawing = Drawing().track(0, 6000).stops(A=0, B=6)
    drawing.way((0, 5), (2000, 5), (2500, 90), (3500, 90), (4000, 5), (6000, 5))
    assert sections_of(open_map(drawing)) == {"A–B": (6, 2)}


def test_a_station_beside_the_track_is_found_and_gaps_are_closed(open_map):
    drawing = Drawing().track(0, 2000).way((2010, 0), (3000, 0)).track(3400, 5000)
    drawing.node(0, 30, railway="station", name="A").node(5000, -60, railway="halt", name="B")
    assert sections_of(open_map(drawing)) == {"A–B": (5, 1)}
    drawing.node(2000, railway="buffer_stop")
    assert "A–B" not in sections_of(open_map(drawing))


def test_a_yard_alone_is_refused(open_map):
    with pytest.raises(InputError, match="has no line"):
        open_map(Drawing().track(0, 900, service="yard"))


def test_the_course_and_the_limits_follow_edits_and_are_saved(open_map, tmp_path):
    drawing = Drawing().track(0, 1000, maxspeed=40).track(1000, 4000, maxspeed=100)
    project = open_map(drawing.stops(A=0, B=4))
    network = project.network
    assert network.sections[0].speed_kmh == 100
    assert project.geography.speed_limits(network, 2, 1) == ((0, 100), (3000, 40))
    split = split_section(project, 1, 2, new_station(network, "M"), 3.0)
    assert split.geography.points[3] == pytest.approx(position(3000, 0), abs=1e-5)
    assert split.geography.speed_limits(split.network, 3, 2) == ((0, 100),)
    assert remove_station(split, 3).geography.path(1, 2).metres[-1] == pytest.approx(4000, abs=1)
    api.save(split, tmp_path / "a.railgui")
    assert api.open(tmp_path / "a.railgui").geography == split.geography


def test_cologne_has_the_known_tracks_and_lengths():
    network = opened("osm/cologne.osm.pbf").network
    for row in known_rows("cologne"):
        error, has_right_tracks = measured(network, row)
        assert has_right_tracks, row
        assert error <= max(0.05, 0.1 / float(row["km"])), row  # a row is given to 0.1 km


def test_a_half_hourly_service_on_the_branch_to_bedburg_crosses_at_its_loops():
    project = opened("osm/cologne.osm.pbf")
    for minute in range(360, 480, 30):
        for ends in (("Horrem", "Bedburg (Erft)"), ("Bedburg (Erft)", "Horrem")):
            project = api.add_train(project, *ends, 60 * minute, "Stopping")
    route = next(iter(project.trains.values())).calls.stations
    loops = [s.name for s in map(project.network.station, route[1:-1]) if s.tracks > 1]
    assert loops == ["Loop 0.9 km from Horrem", "Bergheim (Erft)"]
    assert {project.network.section(*step).tracks for step in pairwise(route)} == {1}
    assert api.check(project)
    assert not api.check(api.apply(project, api.resolve(project, time_limit_s=2)))


def test_each_side_of_a_triangle_near_a_station_is_kept(open_map):
    drawing = Drawing().track(0, 6000).stops(A=0, B=6)
    north = [(3000, y) for y in range(400, 4001, 100)]
    drawing.way((2400, 0), (2600, 40), (2900, 250), *north)
    drawing.way((3600, 0), (3400, 40), (3100, 250), north[0])
    drawing.node(3000, 600, railway="stop", name="C").node(3000, 4000, railway="stop", name="D")
    network = open_map(drawing).network
    for ends, km in (("AB", 6), ("AC", 3.35), ("BC", 3.35)):
        route = Router(network).shortest(*(network.find_station(end).id for end in ends))
        assert sum(network.lengths_km(route)) == pytest.approx(km, abs=0.15)


def test_a_branch_that_faces_away_from_a_station_gets_a_junction(open_map):
    drawing = Drawing().track(0, 5000).stops(A=0, B=5)
    drawing.way((4300, 0), (4500, 40), (4900, 300), (6900, 1800))
    sections = sections_of(open_map(drawing.node(6900, 1800, railway="stop", name="C")))
    assert sorted(km for km, _ in sections.values()) == pytest.approx([0.7, 3.2, 4.3], abs=0.25)
    assert all("Junction" in name for name in sections)


def test_a_park_railway_is_no_line(open_map):
    drawing = Drawing().track(0, 5000).stops(A=0, B=5).track(0, 3000, 500, railway="narrow_gauge")
    assert list(sections_of(open_map(drawing))) == ["A–B"]


def test_the_speed_is_the_usual_one_on_the_tracks_with_the_platforms(open_map):
    drawing = Drawing().track(0, 6000, y=10, maxspeed=250).stops(A=0, B=6)
    drawing.track(0, 5700, maxspeed=100).track(5700, 6000, maxspeed=160)
    assert open_map(drawing).network.sections[0].speed_kmh == 105


def test_a_yard_beside_a_station_adds_no_tracks_to_it(open_map):
    drawing = Drawing().track(0, 6000).stops(A=0, B=3, C=6).loop(2600, 3400, service="siding")
    drawing.track(0, 6000, y=-45, usage="industrial")
    for y in (-15, -25, -35):
        drawing.way((2500, -45), (2600, y), (3400, y), (3500, -45), service="siding")
    assert open_map(drawing).network.find_station("B").tracks == 2


def test_cologne_has_its_main_lines_and_no_section_that_doubles_back():
    project = opened("osm/cologne.osm.pbf")
    network = project.network
    assert network.name(busiest_station(project)) == "Köln Hauptbahnhof"
    ends = (network.find_station(name).id for name in ("Horrem", "Köln Hauptbahnhof"))
    route = Router(network).shortest(*ends)
    assert "Köln-Nippes" not in map(network.name, route)
    assert min(network.section(*step).tracks for step in pairwise(route)) >= 2
    for ends, path in project.geography.paths.items():
        points = path.at(np.linspace(0, 1, 2 + int(path.metres[-1] / 100)))
        steps = offsets_m(points[:-1], points[1:])
        assert ((steps[:-1] * steps[1:]).sum(axis=1) > 0).all(), network.section_name(*ends)
