"""Feeds as railways write them: numbers in odd fields, odd platform codes, distances and faults."""

import re

import pytest

from railgui import progress
from railgui.model.clock import parse_time
from tests.formats.gtfs.feeds import LOCAL, STOPS, WEEK, feed, numbers, read, report, route

LATER = "A 9:00, D 9:20"
TIMES = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,shape_dist_traveled\n"
LONG_ID = "OP:2026-01-02T23:15:10Z:"


def with_long_ids(files):
    files["stop_times.txt"] = re.sub(r"\n(?=\d)", f"\n{LONG_ID}", files["stop_times.txt"])
    return files


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("trip_headsign", ("4711", "4713"), None),
        ("trip_headsign", ("ICE 12", "1A23"), None),
        ("trip_headsign", ("RE 4711 to Dale", "Dale (4713)"), ["RE 4711", "4713"]),
        ("trip_headsign", ("Pier 39", "242 St"), [f"{LONG_ID}1", f"{LONG_ID}2"]),
        ("train_number", ("12", "14"), None),
        ("block_id", ("3801", "3803"), None),
        ("trip_short_name", ("Night Owl", "14"), None),
    ],
)
def test_the_number_comes_from_the_field_that_holds_it(tmp_path, column, values, expected):
    rows = "".join(f"{LONG_ID}{n},R,S,{value}\n" for n, value in enumerate(values, 1))
    files = feed(LOCAL, LATER, trips=f"trip_id,route_id,service_id,{column}\n{rows}")
    assert numbers(read(tmp_path, with_long_ids(files))) == (expected or list(values))


def test_a_route_for_each_train_gives_the_number_and_the_category(tmp_path):
    routes = "route_id,route_long_name,route_type\nR,ICE 1672,2\nX,IC 2375,2\n"
    project = read(tmp_path, feed(LOCAL, (LATER, "X,S"), routes=routes))
    assert numbers(project) == ["ICE 1672", "IC 2375"]
    assert [category.name for category in project.categories] == ["ICE", "IC"]


@pytest.mark.parametrize(("name", "category"), [("IR", "IR"), ("S1", "Local")])
def test_a_short_name_that_all_trains_share_is_not_their_number(tmp_path, name, category):
    rows = "".join(f"{n},R,S,{name}\n" for n in range(1, 6))
    trips = f"trip_id,route_id,service_id,trip_short_name\n{rows}"
    project = read(tmp_path, feed(*(f"A {n}:00, B {n}:10" for n in range(5)), trips=trips))
    assert (numbers(project), project.trains[1].category) == (list("12345"), category)


@pytest.mark.parametrize(
    ("stop", "track"),
    [
        *((f"Birch,0,10.05,,{code}", code) for code in ("II", "13/14", "7AB", "5 A-C", "3 Nord")),
        *((f"Birch,0,10.05,,{code}", "") for code in ("NB", "Southbound", "?", "NULL")),
        ("Birch,0,10.05,,Gleis 2", "2"),
        ("Birch Platform 4,0,10.05", "4"),
    ],
)
def test_a_platform_code_is_kept_or_named(tmp_path, stop, track):
    project = read(tmp_path, feed(LOCAL, stops=STOPS.replace("Birch,0,10.05", stop)))
    assert project.trains[1].calls[1].track == track
    assert ("name no track" in report(project)) == (not track)


@pytest.mark.parametrize(
    ("per_km", "stops", "km"),
    [
        *((per_km, STOPS, [9, 3]) for per_km in (1, 1000, 1 / 1.609344, 1 / 0.0003048)),
        *((per_km, "stop_id\nA\nB\nC\n", [9, 3]) for per_km in (1, 1000)),
        (1 / 12, STOPS, [8.34, 2.78]),
    ],
)
def test_distances_give_lengths_and_blank_times_in_any_unit(tmp_path, per_km, stops, km):
    rows = f"1,1,A,8:00:00,,0\n1,2,B,,,{9 * per_km}\n1,3,C,8:40:00,,{12 * per_km}\n"
    project = read(tmp_path, feed(LOCAL, stop_times=TIMES + rows, stops=stops))
    calls = project.trains[1].calls
    assert list(project.network.lengths_km(calls.stations)) == pytest.approx(km, abs=0.01)
    assert calls[1].arrival == parse_time("8:30")


@pytest.mark.parametrize(
    ("name", "old", "new", "note"),
    [
        ("stops", "B,Birch,0,", "B,Birch,NULL,", 'row 3: stop_lat: "NULL" is not a number'),
        ("stops", "B,Birch,0,", "B,Birch,91,", "row 3: stop_lat: .* between -90 and 90"),
        ("stops", "0,10.15", "0,-160", "another continent are ignored: Dale"),
        ("stops", "B,Birch", 'B,"Birch', "row 3: A quotation mark"),
        ("stops", "D,", ",Elm\nZ,Bus stop,NULL,NULL\nD,", "(?s)stop_id. is blank.*left out: Bus s"),
        ("routes", "Bus,3", "Bus,", 'row 4: "route_type" is blank'),
        ("routes", "Local,2", "Local,rail", 'row 2: route_type: "rail"'),
        ("calendar", "S,", "Z,1,1,1,1,1,1,1,20250230,20251231\nS,", "row 2 is left out: start_d"),
        ("calendar_dates", "", "service_id,date,exception_type\nS,20250106,3", "exception_type"),
        ("calendar_dates", "", "service,day\nS,20250106", "The file is left out"),
        ("trips", "1,R,S", ",R,S\n1,R,S", 'row 2 is left out: "trip_id" is blank'),
        ("stop_times", "B,2", "B,two", 'row 3: stop_sequence: "two"'),
        ("stop_times", "8:10:00,8:11", "8:70:00,8:11", 'row 3: "8:70:00" is not a time'),
        ("stop_times", "C,3\n", "C,3\n1,8:20:00,8:21:00,C,3\n1,,,Q,3\n", 'row 6 .* no stop "Q"'),
        ("transfers", "", "from_stop_id,to_stop_id,transfer_type\nA,B,2", "One passenger transfer"),
        ("stops", "platform_code\nA,Ash,0,10.00", "zone_id\nA,Ash,0,10.00,,1", "read: zone_id"),
        ("pathways", "", "pathway_id\n1", "not read: pathways.txt"),
    ],
)
def test_one_fault_is_named_and_the_train_is_read(tmp_path, name, old, new, note):
    files = feed(LOCAL)
    files[f"{name}.txt"] = files.get(f"{name}.txt", "").replace(old, new, 1)
    project = read(tmp_path, files)
    assert route(project, "1") == "Ash Birch Cedar Dale"
    assert re.search(note, report(project))


@pytest.mark.parametrize(
    ("files", "note"),
    [
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\n2,6:00,700:00,1800"}, "5 days"),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\n2,6:00,7:00,x"},
            "Trip 2 is left",
        ),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\n2,743:59,0:00,99999"},
            "Trip 2 is left",
        ),
        (
            {"calendar": WEEK + "S,1,1,1,1,1,1,1,20250106,20250131\nT,,,,,,,,20250106,20250131"},
            "no day are left out: 2",
        ),
    ],
)
def test_a_trip_that_cannot_run_is_named(tmp_path, files, note):
    project = read(tmp_path, feed(LOCAL, (LATER, "R,T" if "calendar" in files else "R,S"), **files))
    assert numbers(project) == ["1"]
    assert re.search(note, report(project))


def test_a_long_list_of_faults_says_how_many_more_there_are(tmp_path):
    text = report(read(tmp_path, feed(LOCAL, *["A 9:00"] * 57)))
    assert text.count("fewer than two stations") == 50
    assert "Not listed: 7 more trips that are left out." in text


def test_an_import_reports_how_far_it_has_come(tmp_path):
    seen = []
    with progress.reported_to(seen.append):
        read(tmp_path, feed(LOCAL, LATER))
    assert len(seen) > 8
    assert seen[-1] > 80
