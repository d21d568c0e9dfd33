from dataclasses import replace

import pytest

from railgui import api
from railgui.inference.plausibility import with_plausibility_notes
from tests.data import data_file, opened
from tests.railways import railway, with_trains

STOPPING = "A 8:00, B 8:10, C 8:20, D 8:30"


def notes(*trains, places=()):
    project = with_trains(railway(4), *trains)
    stations = zip(project.network.stations, places, strict=False)
    placed = [
        replace(station, latitude=north, longitude=east) for station, (north, east) in stations
    ]
    return with_plausibility_notes(project.with_places(placed) if placed else project).notes


@pytest.mark.parametrize(
    ("train", "note"),
    [
        ("A 9:00, B 9:00", "Train 2 runs the 10.0 km from Ash to Birch in 0 min, leaving at 09:00"),
        ("A 1:05, B 13:15", "Train 2 runs the 10.0 km from Ash to Birch in 12 h 10 min"),
        ("A 9:00, B 9:10-19:10, C 19:20", "Train 2 stands at Birch for 10 h, from 09:10"),
    ],
)
def test_an_impossible_run_or_stand_names_the_train_and_the_place(train, note):
    [found] = notes(STOPPING, train)
    assert found.startswith(note)


def test_trains_with_the_same_fault_share_a_note():
    [found] = notes(*(f"A {hour}:00, B {hour}:00" for hour in range(6, 16)), STOPPING)
    assert found.endswith("The same goes for trains 2, 3, 4 and 6 more.")


@pytest.mark.parametrize(
    ("at", "place", "note"),
    [
        (1, (8, 50.08), "Its latitude and longitude seem to be swapped."),
        (3, (0, 0), "Check its coordinates."),
        (2, (50.16, 9), "Check its coordinates."),
    ],
)
def test_a_misplaced_station_is_named_and_its_neighbours_are_not(at, place, note):
    places = [(50 + 0.08 * n, 8) for n in range(4)]
    assert not notes(STOPPING, places=places)
    places[at] = place
    [found] = notes(STOPPING, places=places)
    assert found.startswith(railway(4).network.stations[at].name + " lies") and note in found


def test_the_checks_run_on_whatever_is_imported(tmp_path):
    (tmp_path / "a.csv").write_text("km,Station,1\n0,Ash,8:00\n800,Birch,8:10\n810,Cedar,8:20\n")
    assert api.open(tmp_path / "a.csv").notes[0].startswith("Ash lies 800 km from its nearest")
    assert api.open(data_file("faults/gtfs-swapped-coord")).notes[0].startswith("Birch lies")
    assert "t1 runs the 11.1 km" in api.open(data_file("faults/gtfs-first-12h")).notes[0]


@pytest.mark.parametrize("name", ["gtfs/morocco.zip", "gtfs/lirr.zip", "oudia/obama.oud"])
def test_a_sound_timetable_gets_no_note(name):
    assert not with_plausibility_notes(replace(opened(name), notes=())).notes
