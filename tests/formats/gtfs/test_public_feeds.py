"""Published feeds, with counts that were taken independently."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from railgui.formats import registry
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.days.views import plan_view
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.rules.checker import check
from tests import data
from tests.data import data_file
from tests.formats.gtfs.direct_count import departures_by_date
from tests.formats.projects import without_ids


def opened(name):
    return data.opened(f"gtfs/{name}.zip")


@pytest.mark.parametrize(
    ("name", "date", "trains", "stations"),
    [
        ("caltrain-2017", "2017-07-17", 92, 31),
        ("lirr", "2025-10-17", 957, 126),
        ("wkd-warsaw", "2023-05-08", 170, 26),
        ("sao-paulo-cptm", "2008-01-01", 2324, 93),
    ],
)
def test_the_busiest_day_opens_without_a_flood_of_conflicts(name, date, trains, stations):
    project = opened(name)
    assert str(project.date) == date
    listed = [station for station in project.network.stations if not station.is_added]
    assert (len(project.trains), len(listed)) == (trains, stations)
    conflicts = list(check(project))
    assert all(conflict.possible for conflict in conflicts)
    assert len(conflicts) < 100


@pytest.mark.parametrize("name", ["caltrain-2017", "wkd-warsaw"])
def test_a_plain_railway_is_one_unbranched_line(name):
    network = opened(name).network
    (line,) = network.lines
    assert len(line.stations) == len(network.stations) == len(network.sections) + 1


def test_the_lines_of_a_branching_network_cover_it():
    network = opened("lirr").network
    assert len(network.sections) == 127 + sum(station.is_added for station in network.stations)
    assert len({s for line in network.lines for s in line.stations}) == len(network.stations)
    line = network.line("Port Washington Branch")
    assert [network.name(line.stations[end]) for end in (0, -1)] == [
        "Penn Station",
        "Port Washington",
    ]


def test_a_branching_network_survives_tables(tmp_path):
    registry.write(opened("lirr"), f"{tmp_path}/", all_days=True)
    assert without_ids(plan_view(registry.read(tmp_path))) == without_ids(plan_view(opened("lirr")))


def passed_between(name, a, b):
    """Return the stations passed by the trains that run from `a` to `b` without a call."""
    project, ways = opened(name), []
    for train in project.trains.values():
        names = [project.network.name(station) for station in train.calls.stations]
        timed = [at for at, call in enumerate(train.calls) if not call.estimated]
        ways += [names[i + 1 : j] for i, j in pairwise(timed) if {names[i], names[j]} == {a, b}]
    assert ways
    return {station for way in ways for station in way}


@pytest.mark.parametrize(
    ("a", "b", "avoided"),
    [
        ("Frankfurt(M) Flughafen Fernbf", "Siegburg/Bonn", "Wiesbaden Hbf"),
        ("Frankfurt(M) Flughafen Fernbf", "Mannheim Hbf", "Frankfurt(Main)Süd"),
        ("Erfurt Hbf", "Leipzig Hbf", "Weimar"),
        ("Hannover Hbf", "Göttingen", "Kreiensen"),
        ("Hannover Hbf", "Berlin-Spandau", "Braunschweig Hbf"),
        ("Hamburg Hbf", "Berlin-Spandau", "Stendal"),
        ("Karlsruhe Hbf", "Mannheim Hbf", "Heidelberg Hbf"),
    ],
)
def test_german_expresses_keep_to_their_own_lines(a, b, avoided):
    assert avoided not in passed_between("germany-2019", a, b)


def test_expresses_still_share_the_lines_that_have_no_bypass():
    assert "Geislingen(Steige)" in passed_between("germany-2019", "Stuttgart Hbf", "Ulm Hbf")
    assert "Boppard Hbf" in passed_between("germany-2019", "Koblenz Hbf", "Mainz Hbf")
    assert "Periş" in passed_between("romania", "Bucureşti Nord Gr.A", "Ploieşti Vest")


@pytest.mark.parametrize(
    ("name", "terminus"), [("romania", "Bucureşti Nord Gr.A"), ("germany-2019", "Stuttgart Hbf")]
)
def test_no_train_passes_through_a_terminus(name, terminus):
    project = opened(name)
    calls = [call for train in project.trains.values() for call in train.calls]
    there = [call for call in calls if project.network.name(call.station) == terminus]
    assert there
    assert not any(call.estimated for call in there)


@pytest.mark.parametrize(
    "name",
    ["caltrain-2017", "germany-2019", "lirr", "morocco", "romania", "sao-paulo-cptm", "wkd-warsaw"],
)
def test_the_saved_project_has_the_feeds_trains_on_thirty_dates(name):
    expected = departures_by_date(data_file(f"gtfs/{name}.zip"), 30)
    assert len(expected) == 30
    saved = decode_project(encode_project(opened(name)))
    for date, departures in expected.items():
        trains = trains_of_the_day(replace(saved, date=date))
        assert Counter(train.calls.departure for train in trains) == departures, date
