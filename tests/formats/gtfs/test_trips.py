"""Tests of which trips a GTFS import takes, and of their times."""

import random
import re
import zipfile
from datetime import date, timedelta

import pytest

from railgui.errors import InputError
from railgui.formats import registry
from railgui.model.days.views import on_date
from tests.formats.damage import damaged
from tests.formats.gtfs.feeds import LOCAL, WEEK, feed, numbers, read, report, route
from tests.railways import t

FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
DATES = "service_id,date,exception_type\n"


def times(project, number):
    return [(call.arrival, call.departure) for call in project.find_train(number).calls]


@pytest.mark.parametrize("inner", ["", "google_transit/"])
def test_a_zip_a_folder_and_one_of_its_files_are_the_same_feed(tmp_path, inner):
    files = feed(LOCAL, agency="agency_name\nWoodland Rail\n")
    project = read(tmp_path, files)
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(inner + name, text)
    assert project.name == "Woodland Rail"
    assert registry.read(tmp_path / "feed.zip") == registry.read(tmp_path / "stops.txt") == project


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: " " + text.replace(",", " , "),
        lambda text: text.replace(",", ";"),
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    ],
)
def test_the_way_that_files_are_saved_changes_nothing(tmp_path, save):
    files = feed(LOCAL, "A 9:00, D 9:20")
    assert read(tmp_path, {n: save(text) for n, text in files.items()}) == read(tmp_path, files)


def test_numbers_from_a_data_frame_are_read(tmp_path):
    weeks = WEEK + "S,1.0,1.0,0.0,0.0,0.0,0.0,0.0,20250106.0,20250131.0\n"
    files = feed(LOCAL, calendar=weeks, calendar_dates=DATES + "S,20250106.0,2.0\n")
    assert read(tmp_path, files).date == date(2025, 1, 7)


def test_rail_is_the_default_and_routes_are_chosen_by_id_or_name(tmp_path):
    files = feed(LOCAL, ("A 9:00, D 9:20", "X,S"), ("A 10:00, B 10:30", "U,S"))
    project = read(tmp_path, files)
    assert [category.name for category in project.categories] == ["Local", "Express"]
    assert "not rail are left out: Bus" in report(project)
    assert numbers(read(tmp_path, files, routes=frozenset(["X", "bus"]))) == ["2", "3"]
    with pytest.raises(InputError, match='Unknown route "Tram"; choose among Local, Express'):
        read(tmp_path, files, routes=frozenset(["Tram"]))


def test_the_day_follows_both_calendars(tmp_path):
    exceptions = DATES + "S,20250107,2\nS,20250111,1\nE,20250109,1\nE,20250107,1\n"
    files = feed(LOCAL, ("A 9:00, D 9:20", "R,E"), calendar_dates=exceptions)
    assert read(tmp_path, files).date == date(2025, 1, 9)
    for day, trains in {6: ["1"], 7: ["2"], 9: ["1", "2"], 11: ["1"]}.items():
        assert numbers(read(tmp_path, files, date=date(2025, 1, day))) == trains
    with pytest.raises(InputError, match=r"on 2025-01-12\. The feed covers 2025-01-06 to 2025-01"):
        read(tmp_path, files, date=date(2025, 1, 12))
    survey = registry.survey(tmp_path)
    assert (survey.busiest(), survey.trips_on(date(2025, 1, 9))) == (date(2025, 1, 9), 2)
    assert [(r.name, r.is_rail, r.trips) for r in survey.routes][::2] == [
        ("Local", True, 2),
        ("Bus", False, 0),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_the_calendar_equals_a_walk_over_every_day(tmp_path, seed):
    rng, days = random.Random(seed), [date(2025, 1, 1) + timedelta(n) for n in range(400)]
    weeks, dates, expected = WEEK, "service_id,date,exception_type\n", {day: [] for day in days}
    for name in "123":
        (first, last), added, removed = (sorted(rng.sample(days[30:-30], 2)) for _ in range(3))
        flags = f"{rng.randint(1, 127):07b}"
        weeks += f"{name},{','.join(flags)},{first:%Y%m%d},{last:%Y%m%d}\n"
        for kind, own in enumerate((added, removed), 1):
            dates += "".join(f"{name},{day:%Y%m%d},{kind}\n" for day in own)
        for day in days:
            usual = first <= day <= last and flags[day.weekday()] == "1"
            expected[day] += [name] * ((usual or day in added) and day not in removed)
    trips = ((f"A {n}:00, B {n}:10", f"R,{n}") for n in "123")
    project = read(tmp_path, feed(*trips, calendar=weeks, calendar_dates=dates))
    assert {day: numbers(on_date(project, day)) for day in days} == expected
    assert project.date == max(days, key=lambda day: len(expected[day]))


def test_frequencies_run_up_to_but_not_at_their_end(tmp_path):
    periods = FREQUENCIES + "1,06:00:00,07:00:00,1800\n1,23:50:00,24:20:00,1200\n"
    project = read(tmp_path, feed("A 0:00, B 0:10", frequencies=periods))
    assert numbers(project) == ["1@06:00", "1@06:30", "1@23:50", "1@24:10"]
    assert times(project, "1@24:10")[-1][0] == t("24:20")


@pytest.mark.parametrize("arrival", ["24:10", "0:10"])
def test_times_run_on_past_midnight(tmp_path, arrival):
    project = read(tmp_path, feed(f"A 23:50, B {arrival}"))
    assert times(project, "1")[-1][0] == t("24:10")


def test_a_blank_time_is_estimated_by_distance(tmp_path):
    project = read(tmp_path, feed("A 8:00, B, D 8:30"))
    assert route(project, "1") == "Ash (Birch) Dale"
    assert times(project, "1")[1] == (t("8:10"), t("8:10"))
    assert project.trains[1].calls[1].stop


def test_rows_follow_their_sequence_and_a_timing_point_is_a_pass(tmp_path):
    rows = """\
trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type
1,8:20:00,,C,100
1,8:10:00,8:10:00,B,20,1,1
1,,8:00:00,A,3
"""
    project = read(tmp_path, feed(LOCAL, stop_times=rows))
    assert route(project, "1") == "Ash Birch Cedar"
    assert [call.stop for call in project.trains[1].calls] == [True, False, True]


def test_a_repeated_number_gets_a_suffix(tmp_path):
    trips = "trip_id,route_id,service_id,trip_short_name\n1,R,S,70\n2,R,S,70\n3,R,S,70-2\n"
    project = read(tmp_path, feed(LOCAL, "A 9:00, D 9:20", "A 10:00, D 10:20", trips=trips))
    assert numbers(project) == ["70", "70-3", "70-2"]


def test_a_block_links_each_train_to_the_next_where_they_meet(tmp_path):
    workings = ("D 9:00, A 9:20", LOCAL, "B 10:00, C 10:10")
    project = read(tmp_path, feed(*((calls, "R,S,set") for calls in workings)))
    (link,) = project.links
    assert [project.trains[key].number for key in (link.first, link.second)] == ["2", "1"]
    assert project.network.name(link.station) == "Dale"
    assert re.search("not linked .*: 1 → 3", report(project))


@pytest.mark.parametrize(
    ("trip", "place", "cause"),
    [
        ("A 9:00", "stop_times.txt, row 6", "fewer than two"),
        ("A 9:00, Z 9:10", "stop_times.txt, row 7", 'no stop "Z"'),
        ("A 9:00, B 8:50", "stop_times.txt, row 7", "backwards, from 09:00 to 08:50"),
        ("A 9:00, B 9:75", "stop_times.txt, row 7", '"9:75:00" is not a time'),
        ("A 9:00, B", "stop_times.txt, row 7", "need a time"),
        ((LOCAL, "Q,S"), "trips.txt, row 3", 'no route "Q"'),
        ((LOCAL, "R,Q"), "trips.txt, row 3", 'service "Q"'),
    ],
)
def test_a_faulty_trip_is_left_out_with_its_row_and_cause(tmp_path, trip, place, cause):
    project = read(tmp_path, feed(LOCAL, trip))
    assert numbers(project) == ["1"]
    assert re.search(f"{place}: Trip 2 is left out: .*{cause}", report(project))


@pytest.mark.parametrize(
    ("name", "row", "note"),
    [
        ("stops.txt", "A,Alder,1,1", "stops.txt, row 6 is left out: row 2 has the stop_id A"),
        ("routes.txt", "R,Other,3", "routes.txt, row 5 is left out: row 2 has the route_id R"),
        ("trips.txt", "1,X,S", "trips.txt, row 3 is left out: row 2 has the trip_id 1"),
        ("stop_times.txt", "9,8:00:00,8:00:00,A,1", "stop_times.txt, row 6: .* left out: 9"),
        ("frequencies.txt", "9,8:00:00,9:00:00,600", "frequencies.txt, row 2: .* left out: 9"),
    ],
)
def test_no_row_is_dropped_in_silence(tmp_path, name, row, note):
    files = feed(LOCAL, frequencies=FREQUENCIES)
    project = read(tmp_path, files | {name: files[name] + row})
    assert route(project, "1") == "Ash Birch Cedar Dale"
    assert re.search(note, report(project))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"stops": None}, "lacks stops.txt"),
        ({"calendar": None}, "lacks calendar.txt"),
        ({"stops": ""}, "stops.txt: No row names the columns stop_id"),
        ({"trips": "trip_id,route_id\n1,R\n"}, "trips.txt, row 1: The header lacks service_id"),
        ({"calendar": WEEK + "S,1,1,1,1,1,1,1,20250230,20251231"}, "txt, row 2 .*: start"),
        ({"trips": "trip_id,route_id,service_id\n1,R,Q\n"}, 'any day: no calendar has service "Q"'),
        ({"routes": "route_id,route_type\nR,3\n"}, "No rail, metro or tram route; choose among R"),
        ({"frequencies": FREQUENCIES + "1,0:00:00,99:00:00,1"}, "too many"),
    ],
)
def test_a_feed_that_cannot_be_read_names_the_place_and_cause(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, feed(LOCAL, **files))


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_feed_is_read_or_refused_by_name(tmp_path, seed):
    rng = random.Random(seed)
    files = feed(
        (LOCAL, "R,S,set,line"),
        ("D 9:00, B, A 9:20", "X,S,set,line"),
        "B 0:00, C 0:10",
        frequencies=FREQUENCIES + "3,06:00:00,07:00:00,1800\n",
        calendar_dates=DATES + "S,20250107,2\n",
        shapes="shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nline,0,10,1\nline,0,10.15,2\n",
    )
    for name in rng.choices(list(files), k=35):
        try:
            assert read(tmp_path, files | {name: damaged(rng, files[name])}).trains
        except InputError as error:
            assert re.match(rf"\w+\.txt|{tmp_path.name}", str(error))
