"""Tests of the stations, sections, lines and assumed values that a GTFS import infers."""

import numpy as np
import pytest

from railgui.rules.checker import check
from tests.formats.gtfs.feeds import LOCAL, STOPS, feed, read, report, route
from tests.railways import t


def shapes(**corners):
    """Shapes through (latitude, longitude) corners, with a point every few hundred metres."""
    text = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n"
    for name, points in corners.items():
        steps = np.linspace(0, len(points) - 1, 40 * len(points) - 39)
        axes = (np.interp(steps, range(len(points)), axis) for axis in zip(*points, strict=True))
        for at, (latitude, longitude) in enumerate(zip(*axes, strict=True)):
            text += f"{name},{latitude:.6f},{longitude:.6f},{at}\n"
    return text


def sections(project):
    name = project.network.name
    return {"–".join(sorted((name(s.a), name(s.b)))): s for s in project.network.sections}


def test_an_express_runs_over_the_sections_of_the_stopping_train(tmp_path):
    project = read(tmp_path, feed(LOCAL, "D 9:00, A 9:15"))
    assert list(sections(project)) == ["Ash–Birch", "Birch–Cedar", "Cedar–Dale"]
    assert route(project, "2") == "Dale (Cedar) (Birch) Ash"
    passing = project.find_train("2").calls[1]
    assert (passing.arrival, passing.stop) == (t("9:05"), False)


def test_trains_that_skip_alternate_stations_share_one_line(tmp_path):
    project = read(tmp_path, feed("A 8:00, B 8:10, D 8:30", "A 9:00, C 9:20, D 9:30"))
    assert sorted(sections(project)) == ["Ash–Birch", "Birch–Cedar", "Cedar–Dale"]


def test_platforms_gather_by_parent_or_by_name(tmp_path):
    stops = STOPS + "A1,Bay,0,10.001,A,1\nB2,Birch,0,10.051\nC2,Cedar Platform 2,0,10.101\n"
    project = read(tmp_path, feed(LOCAL, "C2 9:00, B2 9:10, A1 9:20", stops=stops))
    assert len(project.network.stations) == 4
    assert route(project, "2") == "Cedar Birch Ash"
    assert project.find_train("2").calls[-1].track == "1"


def test_namesakes_that_lie_far_apart_stay_apart(tmp_path):
    project = read(tmp_path, feed(LOCAL, stops=STOPS.replace("Dale", "Ash")))
    assert route(project, "1") == "Ash Birch Cedar Ash-2"
    assert "lie far apart have a suffix: Ash-2" in report(project)


def test_a_platform_that_two_trains_share_at_once_is_no_track(tmp_path):
    stops = STOPS.replace("10.05", "10.05,,1")
    project = read(tmp_path, feed(LOCAL, "C 8:00, B 8:10-8:11, A 8:20", stops=stops))
    assert not list(check(project))
    assert "lost its platform, which another train uses at that time: 1 (Birch)" in report(project)


def test_lengths_come_from_shapes_or_coordinates_or_running_times(tmp_path):
    # Over a corner 0.025° to the side, the way is √2 times the straight 5.56 km.
    bend = shapes(bend=[(0, 10), (0.025, 10.025), (0, 10.05)])
    files = feed(("A 8:00, B 8:10", "R,S,,bend"), "B 9:00, C 9:10, D 9:30", shapes=bend)
    project = read(tmp_path, files | {"stops.txt": STOPS.replace("0,10.15", ",")})
    found = [section for _, section in sorted(sections(project).items())]
    assert [section.km for section in found] == pytest.approx([7.86, 5.56, 11.12], abs=0.06)
    assert ["km" in section.assumed for section in found] == [False, True, True]
    assert "straight line" in report(project)
    assert "spaced by running time" in report(project)


def test_a_feed_without_coordinates_still_has_one_line(tmp_path):
    stops = "stop_id,stop_name\nA,Ash\nB,Birch\nC,Cedar\nD,Dale\n"
    project = read(tmp_path, feed(LOCAL, "A 9:00, D 9:15", stops=stops))
    assert route(project, "2") == "Ash (Birch) (Cedar) Dale"


def test_a_shape_that_avoids_the_stations_is_a_line_of_its_own(tmp_path):
    paths = shapes(old=[(0, 10), (0, 10.15)], new=[(0, 10), (0.03, 10.075), (0, 10.15)])
    trips = (LOCAL, "R,S,,old"), ("A 9:00, D 9:10", "X,S,,new"), ("A 7:00, D 7:15", "X,S,,old")
    project = read(tmp_path, feed(*trips, shapes=paths))
    assert route(project, "2") == "Ash Dale"
    assert route(project, "3") == "Ash (Birch) (Cedar) Dale"


def test_each_branch_is_a_line_from_the_trunk_named_after_its_route(tmp_path):
    branch = ("E 9:00, B 9:10, A 9:20", "X,S")
    project = read(tmp_path, feed(LOCAL, branch, stops=STOPS + "E,Elm,0.05,10.06\n"))
    network = project.network
    assert {line.name: list(map(network.name, line.stations)) for line in network.lines} == {
        "Local": ["Ash", "Birch", "Cedar", "Dale"],
        "Express": ["Ash", "Birch", "Elm"],
    }


def test_a_ring_is_one_line(tmp_path):
    stops = STOPS.replace("0,10.10", "0.05,10.05").replace("0,10.15", "0.05,10")
    (line,) = read(tmp_path, feed(LOCAL + ", A 8:40", stops=stops)).network.lines
    assert len(line.stations) == 5
    assert line.stations[0] == line.stations[-1]
