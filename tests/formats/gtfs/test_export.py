"""A written feed keeps what its source said, and meets the reference's requirements."""

import csv
import datetime
import io
import zipfile
from dataclasses import replace

import pytest

from railgui import api
from railgui.cli.main import main
from railgui.errors import InputError
from railgui.model.days.views import plan_view
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Link
from tests.data import opened
from tests.formats.gtfs.feeds import LOCAL, STOPS, feed, read
from tests.railways import railway, with_trains

AGENCIES = """agency_id,agency_name,agency_url,agency_timezone,agency_lang
N,North,https://north.example.org,Europe/Oslo,no
S,South,https://south.example.org,Europe/Oslo,
"""
ROUTES = "route_id,agency_id,route_short_name,route_type\nR,S,S1,109\nX,N,Express,2\n"


def written(project, folder, **options):
    """Return the rows of each file, and the warnings. References and ids are checked."""
    warnings = api.save(project, folder / "out.zip", **options)
    with zipfile.ZipFile(folder / "out.zip") as archive:
        files = {
            name.removesuffix(".txt"): list(
                csv.DictReader(io.StringIO(archive.read(name).decode()))
            )
            for name in archive.namelist()
        }
    for name, key, user in (
        ("agency", "agency_id", "routes"),
        ("routes", "route_id", "trips"),
        ("trips", "trip_id", "stop_times"),
        ("stops", "stop_id", "stop_times"),
    ):
        assert all(ids := column(files[name], key))
        assert len(set(ids)) == len(ids)
        usable = {row[key] for row in files[name] if row.get("location_type") != "1"}
        assert usable == set(column(files[user], key))
    return files, warnings


def column(rows, name):
    return [row[name] for row in rows]


def test_the_source_keeps_its_agencies_ids_platforms_and_distances(tmp_path):
    stops = STOPS.replace("B,Birch,0,10.05", "P,Birch,0,10.05\nB,Birch,0,10.05,P,Gleis 2")
    files = feed(LOCAL, ("A 9:00, B 9:20", "X,S"), agency=AGENCIES, routes=ROUTES, stops=stops)
    out, warnings = written(read(tmp_path, files), tmp_path)
    assert not warnings
    assert [list(row.values())[:5] for row in out["agency"]] == [
        line.split(",") for line in AGENCIES.splitlines()[:0:-1]
    ]
    assert [list(row.values())[:5] for row in out["routes"]] == [
        ["R", "S", "S1", "", "109"],
        ["X", "N", "Express", "", "2"],
    ]
    assert [list(row.values())[:3] for row in out["trips"]] == [["R", "S", "1"], ["X", "S", "2"]]
    assert column(out["stop_times"], "stop_id") == list("ABCDAB")
    assert column(out["stop_times"], "shape_dist_traveled")[:3] == ["0.0", "5.56", "11.12"]
    assert list(out["stops"][2].values())[-3:] == ["0", "P", "Gleis 2"]


def test_a_platform_that_trains_share_is_written_although_it_is_no_track(tmp_path):
    stops = STOPS.replace("10.05", "10.05,,2")
    project = read(tmp_path, feed(LOCAL, "C 8:00, B 8:10, A 8:20", stops=stops))
    assert sorted(train.calls[1].track for train in project.trains.values()) == ["", "2"]
    out, _ = written(project, tmp_path)
    assert column(out["stop_times"], "stop_id").count("B") == 2
    assert "2" in column(out["stops"], "platform_code")


def test_an_edited_train_gets_a_route_a_platform_and_an_end(tmp_path):
    project = plan_view(read(tmp_path, feed(LOCAL, ("A 9:00, B 9:20", "X,S"), routes=ROUTES)))
    train = replace(project.trains[1], category="Express", number="two\nlines")
    calls = type(train.calls).of(call._replace(track="7") for call in train.calls)
    endless = Calendar.weekly(first=datetime.date(2025, 1, 6))
    out, warnings = written(
        project.with_trains([replace(train, calls=calls, calendar=endless)]), tmp_path
    )
    assert column(out["trips"], "route_id") == ["X", "X"]
    assert out["trips"][0]["trip_short_name"] == "two lines"
    assert column(out["stops"], "platform_code").count("7") == 4
    assert max(column(out["calendar"], "end_date")) == "20260130"
    assert "run until 2026-01-30" in warnings[-1]


@pytest.mark.parametrize(("leaves", "block"), [("8:15", "1"), ("8:05", "")])
def test_trips_of_a_block_never_overlap(tmp_path, leaves, block):
    project = with_trains(railway(), "A 8:00, B 8:10", f"B {leaves}, A 8:30")
    link = Link(1, 2, project.trains[1].calls.destination)
    project = project.with_scenario(replace(project.scenario, links=(link,)))
    assert column(written(project, tmp_path)[0]["trips"], "block_id") == [block] * 2


def test_added_loops_are_not_published(tmp_path):
    project = opened("gtfs/morocco.zip")
    assert any(station.is_added for station in project.network.stations)
    out, warnings = written(project, tmp_path)
    assert all(column(out["stops"], "stop_lat"))
    assert not warnings


def test_what_is_missing_is_warned_of_or_given(tmp_path):
    project = with_trains(railway(), "A 8:00, B 8:10")
    text = " ".join(written(project, tmp_path)[1])
    assert all(word in text for word in ("no name", "web address", "time zone", "Ash and Birch"))
    out, warnings = written(
        project,
        tmp_path,
        agency="North",
        agency_url="north.example.org",
        time_zone="Asia/Tokyo",
        coordinates={"Ash": (35, 139), "birch": (35.1, 139)},
    )
    assert list(out["agency"][0].values())[1:4] == [
        "North",
        "https://north.example.org",
        "Asia/Tokyo",
    ]
    assert column(out["stops"], "stop_lat") == ["35", "35.1"]
    assert [warning[:24] for warning in warnings] == ["The project has no dates"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_zone": "Oslo"}, "not a time zone"),
        ({"agency_url": "our site"}, "not a web address"),
        ({"coordinates": {"Ash": (95, 0)}}, "Ash: .*between"),
        ({"coordinates": {"Elm": (5, 0)}}, "Elm"),
    ],
)
def test_a_wrong_value_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        api.save(with_trains(railway(), "A 8:00, B 8:10"), tmp_path / "out.zip", **options)


def test_the_command_takes_the_values_and_warns_of_the_rest(tmp_path, capsys):
    api.save(with_trains(railway(), "A 8:00, B 8:10"), source := tmp_path / "in.railgui")
    (places := tmp_path / "places.csv").write_text("Station;Latitude;Longitude\nAsh;50,5;8\n")
    options = ["--time-zone", "Europe/Oslo", "--coordinates", str(places)]
    assert main(["convert", str(source), str(tmp_path / "out.zip"), *options]) == 0
    warnings = capsys.readouterr().err
    assert "coordinates of Birch." in warnings
    assert "time zone" not in warnings
    assert api.open(tmp_path / "out.zip").network.find_station("Ash").latitude == 50.5


def test_rules_for_boarding_survive_saving_and_export(tmp_path):
    files = feed(LOCAL)
    rules = ["pickup_type,drop_off_type", "0,1", "1,1", "3,3", "1,0"]
    lines = zip(files["stop_times.txt"].splitlines(), rules, strict=True)
    files["stop_times.txt"] = "\n".join(map(",".join, lines))
    api.save(read(tmp_path, files), tmp_path / "p.railgui")
    rows = written(api.open(tmp_path / "p.railgui"), tmp_path)[0]["stop_times"]
    assert [f"{row['pickup_type']},{row['drop_off_type']}" for row in rows] == rules[1:]


def boarding(out, number):
    """Map the stations of a number's first trip to its pickup_type and drop_off_type."""
    trip = next(row["trip_id"] for row in out["trips"] if row["trip_short_name"] == number)
    names = {row["stop_id"]: row["stop_name"] for row in out["stops"]}
    rows = (row for row in out["stop_times"] if row["trip_id"] == trip)
    return {names[row["stop_id"]]: row["pickup_type"] + row["drop_off_type"] for row in rows}


def test_netex_keeps_where_passengers_only_get_on_or_off(tmp_path):
    stops = boarding(written(opened("netex/oslo-bergen.zip"), tmp_path)[0], "61")
    assert [stops[name] for name in ("Asker", "Voss", "Arna")] == ["01", "00", "10"]


def test_the_sleepers_keep_their_stops_and_name_their_lost_divides(tmp_path):
    out, warnings = written(opened("cif/sleepers-2026.zip"), tmp_path)
    stops = boarding(out, "1B16")  # a portion, which is extended from Edinburgh
    assert [stops[name] for name in ("Dundee", "Edinburgh", "Crewe")] == ["01", "11", "10"]
    assert "1S25 → 1A25 (Edinburgh) and 1S25 → 1Y11 (Edinburgh)" in warnings[-1]


def test_only_the_calls_that_clash_lose_their_platform(tmp_path):
    stops = STOPS.replace("10.05", "10.05,,2")
    trips = LOCAL, LOCAL, "C 8:00, B 8:11-8:12, A 8:20", "A 9:00, B 9:10"
    project = read(tmp_path, feed(*trips, stops=stops))
    assert [project.find_train(n).calls[1].track for n in "1234"] == ["2", "2", "", "2"]
