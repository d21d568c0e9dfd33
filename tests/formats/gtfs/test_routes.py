"""Tests of the way that a train takes between two calls: bypasses, dead ends and shared lines."""

import pytest

from railgui.formats import registry
from railgui.model.timetable.calls import interpolated
from tests.data import data_file
from tests.formats.gtfs.feeds import LOCAL, feed, read, route
from tests.formats.gtfs.test_network import sections, shapes

KM = 1 / 111.195  # in degrees, at the equator


def stops(**places):
    """Stops at (east, north) kilometres, each named after its id."""
    rows = (f"{name},{name},{y * KM:.6f},{10 + x * KM:.6f}\n" for name, (x, y) in places.items())
    return "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(rows)


def spur(x, y):
    """A line from A by J to D, with T at (x, y) from J."""
    return stops(A=(-30, 0), J=(0, 0), T=(x, y), D=(30, 0))


ENDING = "A 8:00, J 8:20, T 8:25", "T 9:00, D 9:22"
THROUGH = "A 10:00, J 10:20, D 10:43"


@pytest.mark.parametrize(("place", "way"), [((1, 3), "A J D"), ((3, 0.5), "A J (T) D")])
def test_a_terminus_is_bypassed_only_if_it_lies_off_the_line(tmp_path, place, way):
    assert route(read(tmp_path, feed(*ENDING, THROUGH, stops=spur(*place))), "3") == way


def test_a_long_run_takes_the_same_bypass(tmp_path):
    project = read(tmp_path, feed(*ENDING, THROUGH, "D 7:00, A 7:40", stops=spur(1, 3)))
    assert route(project, "4") == "D (J) A"


def test_a_bend_that_a_calling_train_runs_through_is_no_dead_end(tmp_path):
    trips = "A 8:00, J 8:20, T 8:25-8:26, D 8:48", THROUGH
    assert route(read(tmp_path, feed(*trips, stops=spur(1, 3))), "2") == "A J (T) D"


@pytest.mark.parametrize(("leaves", "way"), [("8:31", "A (J) D"), ("8:26", "A (J) (T) D")])
def test_a_sharp_turn_is_a_dead_end_if_calling_trains_stand_to_reverse(tmp_path, leaves, way):
    trips = f"A 8:00, J 8:20, T 8:25-{leaves}, D 8:55", "A 10:00, D 10:45"
    assert route(read(tmp_path, feed(*trips, stops=spur(-3, 3))), "2") == way


def test_a_turn_that_no_calling_train_makes_at_a_junction_is_cut_off(tmp_path):
    places = stops(A=(-30, 0), J=(0, 0), T=(6, 0), U=(20, 0), D=(5, 8))
    trips = "A 8:00, J 8:20, T 8:25, U 8:40", "D 9:00, T 9:25, U 9:40", "A 10:00, D 10:45"
    assert route(read(tmp_path, feed(*trips, stops=places)), "3") == "A (J) D"


def test_a_shape_through_the_terminus_overrules_the_geometry(tmp_path):
    corners = [(y * KM, 10 + x * KM) for x, y in [(-30, 0), (0, 0), (1, 3), (30, 0)]]
    trips = [(trip, "R,S,,all") for trip in (*ENDING, THROUGH)]
    project = read(tmp_path, feed(*trips, stops=spur(1, 3), shapes=shapes(all=corners)))
    assert route(project, "3") == "A J (T) D"


@pytest.mark.parametrize(("arrives", "way"), [("10:41", "A J D"), ("10:45", "A J (T) D")])
def test_without_coordinates_running_times_show_a_dead_end(tmp_path, arrives, way):
    trips = *ENDING, f"A 10:00, J 10:20, D {arrives}"
    names = "stop_id,stop_name\n" + "".join(f"{name},{name}\n" for name in "AJTD")
    assert route(read(tmp_path, feed(*trips, stops=names)), "3") == way
    rows = [
        f"{number},{call.replace(' ', ',,')}\n"
        for number, trip in enumerate(trips, 1)
        for call in trip.split(", ")
    ]
    for header in "train,station,arrival,departure\n", "Zug,Bahnhof,Ankunft,Abfahrt\n":
        (path := tmp_path / f"{header[:3]}.csv").write_text(header + "".join(rows))
        assert route(registry.read(path), "3") == way


@pytest.mark.parametrize(
    ("aside", "minutes", "way"),
    [
        (0, 25, "A D"),
        (0, 40, "A (B) (C) D"),  # much faster than the stopping train, but an ordinary line's speed
        (25, 50, "A D"),
        (25, 70, "A (B) (C) D"),
    ],
)
def test_a_run_too_fast_for_the_old_line_has_its_own(tmp_path, aside, minutes, way):
    places = stops(A=(0, 0), B=(30, aside), C=(60, aside), D=(90, 0))
    express = f"A 12:00, D {12 + minutes // 60}:{minutes % 60:02}"
    project = read(tmp_path, feed("A 8:00, B 8:30, C 9:00, D 9:30", express, stops=places))
    assert route(project, "2") == way
    assert route(project, "1") == "A B C D"


def test_the_time_saved_by_not_stopping_does_not_make_a_new_line(tmp_path):
    places = stops(A=(0, 0), B=(30, 0), C=(60, 0), D=(90, 0))
    trips = "A 8:00, B 8:11-8:13, C 8:24-8:26, D 8:37", "A 9:00, D 9:26"
    assert route(read(tmp_path, feed(*trips, stops=places)), "2") == "A (B) (C) D"


def test_an_express_to_another_terminus_branches_off_at_the_last_shared_station(tmp_path):
    places = stops(A=(0, 0), B=(15, 1), C=(30, 0), D=(45, 1), P=(50, 5), V=(51, -3))
    trips = "A 8:00, B 8:12, C 8:24, D 8:36, P 8:44", "A 9:00, V 9:35"
    assert route(read(tmp_path, feed(*trips, stops=places)), "2") == "A (B) (C) (D) V"


def test_the_order_of_calls_overrules_misplaced_coordinates(tmp_path):
    places = stops(A=(0, 0), B=(9, 0), C=(7, 0.1), D=(20, 25), E=(-10, 25))
    trips = "A 8:00, B 8:08-8:09, C 8:14-8:15, D 8:40", "D 9:00, E 9:30, A 10:00"
    project = read(tmp_path, feed(*trips, stops=places))
    assert route(project, "1") == "A B C D"
    assert len(sections(project)) == 5


def test_trips_of_one_pattern_each_get_their_own_estimates(tmp_path):
    trips = LOCAL, "A 9:00, B, D 9:15", "A 10:00, B 10:07, D 10:15", "A 11:00, B, D 11:31"
    project = read(tmp_path, feed(*trips))
    assert [route(project, n) for n in "23"] == [
        "Ash (Birch) (Cedar) Dale",
        "Ash Birch (Cedar) Dale",
    ]
    for train in project.trains.values():
        assert train.calls == interpolated(project.network, train.calls)
    assert [call.stop for call in project.find_train("2").calls] == [True, True, False, True]


def test_a_terminus_just_off_a_junction_is_bypassed():
    project = registry.read(data_file("faults/gtfs-spur"))
    assert route(project, "t3") == "Ash Junction Dale"
