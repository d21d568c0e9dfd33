"""Tests that edits of stations, sections and lines keep the trains that use them valid."""

from dataclasses import replace

import pytest

from railgui.bundled import EXAMPLE
from railgui.errors import InputError
from railgui.formats.project_file.reader import read_project
from railgui.formats.tables.station_list import parse_station_list
from railgui.model.edits import scenarios
from railgui.model.edits.lines import ListedStation, add_listed_line, line_between
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.sections import remove_section, update_section
from railgui.model.edits.stations import insert_station, move_station, new_station
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.train import Delay, Link
from railgui.model.validation import validate
from railgui.rules.checker import check
from tests.railways import A, B, C, D, calls, railway, t, with_parts, with_trains


def inserted(project, km):
    network = project.network
    return validate(insert_station(project, network.lines[0], new_station(network, "New"), km))


def test_a_station_inside_a_section_is_passed_in_every_scenario():
    project = with_trains(railway(3), "A 8:00, B 8:10-8:12, C 8:22", delays=(Delay(1, 60),))
    project = with_parts(project, closures=(Closure(A, B, t("9:00"), t("10:00")),))
    project = inserted(scenarios.branch(project, "Other"), 4)
    assert project.network.kilometres(project.network.lines[0]) == [0, 4, 10, 20]
    base, other = project.scenarios
    assert base.trains[1].calls == calls("A 8:00, D ~8:04, B 8:10-8:12, C 8:22")
    assert base.trains[1].delays == (Delay(2, 60),)
    assert other.trains[1] is base.trains[1]
    assert [(c.a, c.b) for c in base.closures] == [(A, D), (D, B)]


def test_a_station_beyond_an_end_extends_the_line():
    network = inserted(railway(2, tracks=1), -3).network
    assert network.kilometres(network.lines[0]) == [-3, 0, 10]
    assert network.section(A, C).tracks == 1


def test_a_new_station_makes_no_train_of_the_example_too_fast():
    project = read_project(EXAMPLE)
    for km in (2.0, 13.3, 41.0):
        assert not [c.message for c in check(inserted(project, km)) if c.kind == "running"]


def test_removing_a_station_joins_its_sections_and_cuts_the_trains_that_end_there():
    project = with_trains(
        railway(4),
        "A 8:00, B 8:10-8:12, C 8:22, D 8:32",
        "B 9:00, C 9:10-9:11, D 9:21",
        "A 10:00, B 10:10",
        "D 11:00, C 11:10, B 11:20-11:25, C 11:35, D 11:45",
    )
    project = validate(remove_station(with_parts(project, links=(Link(1, 2, B),)), B))
    assert project.network.section(A, C).km == 20
    assert {key: train.calls for key, train in project.trains.items()} == {
        1: calls("A 8:00, C 8:22, D 8:32"),
        2: calls("C 9:11, D 9:21"),
        4: calls("D 11:00, C 11:10-11:35, D 11:45"),
    }
    assert not project.links


def test_moving_a_station_moves_the_estimated_times_only():
    project = with_trains(railway(3), "A 8:00, B ~8:10, C 8:20", "A 9:00, B 9:10, C 9:20")
    project = move_station(project, project.network.lines[0], 1, 5)
    assert [train.calls[1].arrival for train in project.trains.values()] == [t("8:05"), t("9:10")]
    with pytest.raises(InputError, match=r"Birch must stay between its neighbours: .* of 2 "):
        move_station(project, project.network.lines[0], 1, 25)


def test_a_station_that_no_time_depends_on_can_change_places():
    project = railway(4)
    network = move_station(project, project.network.lines[0], 1, 25).network
    assert network.lines[0].stations == (A, C, B, D)
    assert network.kilometres(network.lines[0]) == [0, 20, 25, 30]


def test_a_changed_value_is_no_longer_assumed():
    project = railway(2, assumed=frozenset({"tracks", "headway_s"}))
    project = update_section(project, replace(project.network.sections[0], tracks=1))
    assert project.network.sections[0].assumed == {"headway_s"}


def test_a_section_goes_only_when_no_train_uses_it():
    project = with_trains(railway(5), "A 8:00, B 8:10")
    with pytest.raises(InputError, match="Ash–Birch is used by 1"):
        remove_section(project, A, B)
    lines = remove_section(project, B, C).network.lines
    assert [(x.name, x.stations, x.start_km) for x in lines] == [
        ("Main", (A, B), 0),
        ("Main-2", (C, D, 5), 20),
    ]


def test_a_branch_joins_at_a_known_station_and_the_stopping_service_stops_on_it():
    project = add_listed_line(Project(), "Main", parse_station_list("Ash 0\nBirch 5\nCedar 9"), 2)
    project = validate(
        add_listed_line(
            project, "Branch", [ListedStation("birch", 5), ListedStation("Dale", 12)], 1
        )
    )
    assert (project.network.section(B, D).km, project.network.section(B, D).tracks) == (7, 1)
    assert [len(category.stops) for category in project.categories] == [4, 0, 0]
    assert line_between(project, D, A).network.lines[-1].stations == (D, B, A)
    with pytest.raises(InputError, match="Birch is a junction"):
        remove_station(project, B)


@pytest.mark.parametrize(
    "text",
    [
        "Ash 0\nPost 12 7.5",
        "Station\tkm\nAsh\t0\n\nPost 12\t7,5\n",
        "0;Ash\r\n7,5;Post 12",
        "Ash, 0\nPost 12, 7.5 km",
        "Ash,0\nPost 12,7.5",
        "km 0\tAsh\nkm 7.5\tPost 12",
    ],
)
def test_a_list_of_stations_as_people_write_it(text):
    assert parse_station_list(text) == [ListedStation("Ash", 0), ListedStation("Post 12", 7.5)]


def test_a_bad_list_names_the_row():
    with pytest.raises(InputError, match='Row 2: "Birch" needs a name and a kilometre'):
        parse_station_list("Ash 0\nBirch\nCedar 9")
    with pytest.raises(InputError, match="Cedar is at km 4, which does not lie beyond Birch"):
        add_listed_line(Project(), "Main", parse_station_list("Ash 0\nBirch 5\nCedar 4\nDale 9"), 1)
