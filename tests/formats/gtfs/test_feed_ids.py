"""A project knows its trips and stops by the ids of its feed, also after edits."""

import datetime
from dataclasses import replace

import pytest

from railgui.controller.jobs.project_delta import ProjectDelta
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.days.variants import only_on
from railgui.model.days.views import plan_view
from railgui.model.edits.merge_projects import add_project
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.trains import remove_trains
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.feed_ids import Agency, FeedIds
from tests.formats.gtfs.feeds import LOCAL, STOPS, WEEK, feed, read, report

MONDAY, TUESDAY, SATURDAY = (datetime.date(2025, 1, day) for day in (6, 7, 11))
AGENCY = "agency_id,agency_name,agency_url,agency_timezone,agency_lang\n"
AGENCY += "N,North,https://north.example,Europe/Oslo,no\n"
TWO_SERVICES = WEEK + "S,1,1,1,1,1,0,0,20250106,20250131\nW,0,0,0,0,0,1,1,20250106,20250131\n"


def train(project, trip_id, date=MONDAY, start=None):
    trip = project.feed.find_trip(trip_id, date, start)
    return trip and project.feed.train_of(trip, date, project.scenario)


@pytest.fixture
def project(tmp_path):
    return plan_view(read(tmp_path, feed(LOCAL, "A 9:00, D 9:20", agency=AGENCY)))


def test_the_agency_and_the_ids_are_saved(project):
    assert project.feed.agencies == (Agency("N", "North", "https://north.example", "no"),)
    assert project.feed.time_zone == "Europe/Oslo"
    assert decode_project(encode_project(project)).feed == project.feed


def test_a_service_day_starts_twelve_hours_before_noon():
    start = FeedIds("Europe/Oslo").day_start(datetime.date(2025, 3, 30))
    assert start == datetime.datetime(2025, 3, 29, 22, tzinfo=datetime.UTC).timestamp()
    assert FeedIds().day_start(MONDAY) is FeedIds("../Oslo").day_start(MONDAY) is None


def test_trips_that_became_one_train_keep_their_own_dates(tmp_path):
    trips = "trip_id,route_id,service_id,trip_short_name\n1,R,S,7\n2,R,W,7\n"
    project = read(tmp_path, feed(LOCAL, LOCAL, trips=trips, calendar=TWO_SERVICES))
    assert train(project, "1").id == train(project, "2", SATURDAY).id
    assert train(project, "2") is train(project, "1", SATURDAY) is train(project, "3") is None


def test_a_trip_that_was_split_gives_the_variant_of_the_date(tmp_path):
    calendar = WEEK + "S,1,1,1,1,1,1,1,20250106,20250131\nW,0,0,0,0,0,1,1,20250106,20250131\n"
    trips = ("A 8:00, B 8:10", "D 8:00, B 8:10", "B 8:20, C 8:30")
    links = "from_trip_id,to_trip_id,transfer_type\n1,3,4\n2,3,4\n"
    files = feed(trips[0], (trips[1], "R,W"), trips[2], calendar=calendar, transfers=links)
    project = read(tmp_path, files)
    assert [len(train(project, "1", date).calls) for date in (MONDAY, SATURDAY)] == [2, 3]


def test_a_trip_by_headway_is_found_by_its_start(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\n1,6:00:00,7:00:00,1200\n"
    project = read(tmp_path, feed(LOCAL, frequencies=frequencies))
    assert train(project, "1", start=22_800).calls.departure == 22_800
    assert train(project, "1", start=22_900).calls.departure == 22_800
    assert train(project, "1") is train(project, "1", start=40_000) is None


def test_a_sequence_number_gives_the_visit_with_passes_counted(tmp_path):
    project = read(tmp_path, feed(LOCAL, "A 9:00, C 9:10, B 9:20"))
    trip = project.feed.find_trip("2")
    birch = project.network.find_station("Birch").id
    assert trip.visit_of(trip.stop_numbered(3), train(project, "2")) == (birch, 1)
    assert trip.stop_numbered(4) is None


def test_parents_and_unused_platforms_name_their_station(tmp_path):
    stops = STOPS.replace("B,Birch,0,10.05", "P,Birch,0,10.05\nB,,,,P,1\nB2,,,,P,2\nZ,Far,1,1")
    project = read(tmp_path, feed(LOCAL, stops=stops))
    birch = project.network.find_station("Birch").id
    assert [project.feed.station_of(key) for key in ("P", "B", "B2", "Z")] == [birch] * 3 + [None]


def test_a_trip_follows_a_variant_with_another_number(project):
    old = train(project, "1")
    edited = project.with_trains([replace(old, number="1X")])
    edited = only_on(project, edited, Calendar.of([TUESDAY]))
    assert [train(edited, "1", date).number for date in (MONDAY, TUESDAY)] == ["1", "1X"]


def test_a_new_train_does_not_inherit_the_trip_of_a_removed_one(project):
    old = train(project, "2")
    project = remove_trains(project, [old.id])
    project = project.with_trains([replace(old, id=project.next_train_id(), number="New")])
    assert train(project, "2") is None


def test_a_removed_station_has_no_stop(project):
    project = remove_station(project, project.feed.station_of("B"))
    assert project.feed.station_of("B") is project.feed.find_trip("1").stop_numbered(2) is None
    assert decode_project(encode_project(project)).feed == project.feed


def test_an_added_feed_keeps_its_ids(project, tmp_path):
    files = feed(("D 12:00, C 12:10", "R,W"), calendar=TWO_SERVICES)
    merged = add_project(project, read(tmp_path, files))
    assert [train(merged, "1", d).calls.departure for d in (MONDAY, SATURDAY)] == [28_800, 43_200]
    assert merged.network.name(merged.feed.find_trip("1", SATURDAY).stops[0].station) == "Dale"


def test_a_feed_without_rail_opens_its_metros_and_trams(tmp_path):
    routes = "route_id,route_type\nR,1\nT,0\nU,3\nX,2\n"
    project = read(tmp_path, feed(LOCAL, (LOCAL, "T,S"), (LOCAL, "U,S"), routes=routes))
    assert {train.category for train in project.trains.values()} == {"R", "T"}
    assert "metro and tram routes are read" in report(project)


def test_a_worker_is_sent_the_ids_only_when_they_change(project):
    edited = remove_trains(project, [1])
    delta = ProjectDelta.between(project, edited)
    assert not delta.changes.feed.trips
    assert delta.applied_to(project).feed is project.feed
    assert ProjectDelta.between(Project(), edited).applied_to(Project()).feed == project.feed
