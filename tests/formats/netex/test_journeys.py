import zipfile

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from railgui.formats.netex import read
from tests.data import opened as public
from tests.formats.netex.deliveries import (
    dated,
    day_type,
    delivery,
    interchange,
    journey,
    period,
    ref,
    sample,
    service_link,
    shared,
    stop_place,
    tag,
)
from tests.formats.plans import report, running, ties, timings

MONDAY, SHORT = "2026-06-01", "Ash 08:00, Birch 08:10"


@pytest.fixture
def opened(tmp_path):
    def of(*objects, **options):
        (path := tmp_path / "line.xml").write_text(delivery(shared(), *objects), "utf-8")
        return read(Source(path), ReadOptions(**options))

    return of


def days(project, number="1"):
    """The days of the first ten of June on which a train runs."""
    return [day for day in range(1, 11) if number in running(project, f"2026-06-{day:02}")]


def test_the_public_lines_match_their_counts_and_lengths():
    flam, bergen = public("netex/flam.zip"), public("netex/oslo-bergen.zip")
    assert [len(running(flam, f"2021-10-{day}")) for day in range(12, 19)] == [8] * 7
    assert [len(running(bergen, f"2021-11-0{day}")) for day in (2, 5, 6)] == [8, 9, 6]
    # The Flåm line is 20.2 km long. Its file's distances add up to 28 km.
    assert sum(s.km for s in flam.network.sections) == pytest.approx(20.2, abs=0.3)
    assert [len(each.network.lines) for each in (flam, bergen)] == [1, 1]


@pytest.mark.parametrize("offset", ["+1", ""])
def test_times_pass_midnight_with_or_without_a_day_offset(opened, offset):
    project = opened(
        journey("1", f"Ash 23:40, Birch 23:59-00:01{offset}, Cedar, Dale 00:21{offset}")
    )
    assert timings(project, running(project, MONDAY)["1"]) == [
        *("Ash 23:40", "Birch 23:59-24:01", "Cedar ~24:11", "Dale 24:21")
    ]


def test_a_journey_of_the_evening_before_moves_to_that_day(opened):
    text = journey("1", "Ash 23:40+X, Birch 00:10", days=[]).replace(">X<", ">-1<")
    project = opened(text, dated("1", "2026-06-02"))
    assert timings(project, running(project, MONDAY)["1"]) == ["Ash 23:40", "Birch 24:10"]


@pytest.mark.parametrize(
    ("calendar", "expected"),
    [
        (day_type("a", "Weekend Tuesday", "June"), [2, 6, 7, 9]),
        (day_type("a", "Weekend", "-2026-06-06", "June", "2026-06-03"), [3, 7]),
        (period("b", bits="0110001") + day_type("a", "Monday", "b"), [2, 3, 7]),
        (period("b", "2026-06-02", "2026-06-09") + day_type("a", "", "June", "-b"), [1, 10]),
        (day_type("a", "Monday"), [1, 8]),
    ],
)
def test_day_types_give_dates(opened, calendar, expected):
    assert days(opened(calendar, journey("1", SHORT, days=["a"]))) == expected


def test_a_day_type_that_only_excludes_applies_to_the_others(opened):
    types = day_type("a", "Weekend", "June") + day_type("b", "", "-2026-06-06")
    assert days(opened(types, journey("1", SHORT, days="ab"))) == [7]


def test_an_availability_condition_gives_dates(opened):
    own = tag("FromDate", "2026-06-03") + tag("ToDate", "2026-06-09") + tag("ValidDayBits", "101")
    condition = tag("validityConditions", ref("AvailabilityCondition", "A"))
    objects = tag("AvailabilityCondition", own, id="A"), journey("1", SHORT, condition, days=[])
    assert days(opened(*objects)) == [3, 5]


def test_dated_journeys_add_and_cancel_dates(opened):
    project = opened(
        journey("1", SHORT, days=[]),
        journey("2", "Ash 09:00, Birch 09:10"),
        journey("3", "Ash 10:00, Birch 10:10", tag("ServiceAlteration", "cancellation")),
        dated("1", "2026-06-01") + dated("1", "2026-06-02", "extraJourney"),
        dated("1", "2026-06-03") + dated("1", "2026-06-03", "replaced"),
        dated("2", "2026-06-10", "cancellation"),
    )
    assert [days(project, number) for number in "123"] == [[1, 2], [*range(1, 10)], []]
    assert "cancelled or replaced on some dates, and do not run then: 1, 2 and 3" in report(project)


def call(stop, order, time, *more):
    point = tag(
        "ScheduledStopPointView", ref("ScheduledStopPoint", stop), tag("Name", stop.upper())
    )
    return tag("Call", point, tag("Departure", tag("Time", time)), *more, order=order)


def test_calls_stand_for_passing_times(opened):
    passing = tag("StopUse", "passthrough")
    calls = (
        call("far", 10, "08:20:30Z")
        + call("Ash", 1, "08:00:00")
        + call("Birch", 2, "08:10:00", passing)
    )
    own = tag("trainNumbers", ref("TrainNumber", "N")), tag("calls", calls), period(bits="11")
    number = tag("TrainNumber", tag("ForProduction", "4711"), id="N")
    project = opened(tag("DatedServiceJourney", *own, id="J"), number)
    assert days(project, "4711") == [1, 2]
    assert timings(project, project.trains[1]) == ["Ash 08:00", "(Birch 08:10)", "FAR 08:20:30"]


def test_a_time_demand_type_gives_the_times(opened):
    points = (
        tag(
            "StopPointInJourneyPattern",
            ref("ScheduledStopPoint", stop),
            ref("OnwardTimingLink", stop),
        )
        for stop in ("Ash", "Birch", "Cedar")
    )
    runs = (
        tag("JourneyRunTime", ref("TimingLink", link), tag("RunTime", time))
        for link, time in (("Ash", "PT10M"), ("Birch", "PT330S"))
    )
    wait = tag("JourneyWaitTime", ref("ScheduledStopPoint", "Birch"), tag("WaitTime", "PT1M"))
    own = ref("JourneyPattern", "P") + ref("TimeDemandType", "T") + tag("DepartureTime", "08:00:00")
    project = opened(
        tag("JourneyPattern", tag("pointsInSequence", *points), id="P"),
        tag("TimeDemandType", tag("runTimes", *runs), tag("waitTimes", wait), id="T"),
        tag(
            "ServiceJourney", own, tag("dayTypes", ref("DayType", "daily")), id="X:ServiceJourney:7"
        ),
    )
    train = running(project, MONDAY)["7"]
    assert timings(project, train) == ["Ash 08:00", "Birch 08:10-08:11", "Cedar 08:16:30"]


def test_a_headway_gives_a_train_for_each_departure(opened):
    ends = tag("FirstDepartureTime", "06:00:00") + tag("LastDepartureTime", "07:00:00")
    group = tag("HeadwayJourneyGroup", ends, tag("ScheduledHeadwayInterval", "PT30M"))
    project = opened(journey("1", SHORT, tag("frequencyGroups", group)))
    assert list(running(project, MONDAY)) == ["1@06:00", "1@06:30", "1@07:00"]


def test_stop_places_give_stations_platforms_and_positions(opened):
    project = opened(
        stop_place("Town", 60, {"Ash": "1", "Birch": "2"}),
        stop_place("Town", 60.1, {"Cedar": "A"}),
        journey("1", "Ash 08:00, Cedar 08:10"),
        journey("2", "Cedar 09:00, Birch 09:10"),
    )
    assert [(s.name, s.latitude) for s in project.network.stations] == [
        ("Town", 60),
        ("Town-2", 60.1),
    ]
    assert [train.calls.tracks for train in project.trains.values()] == [("1", "A"), ("A", "2")]
    assert project.network.sections[0].km == pytest.approx(11.1, abs=0.05)


def test_links_give_distances_unless_their_drawing_contradicts_them(opened):
    line = " ".join(f"{60 + step / 200} 10" for step in range(11))
    project = opened(
        service_link("Ash", "Birch", 7250),
        service_link("Birch", "Cedar", 9000, line),
        journey("1", "Ash 08:00, Birch 08:10, Cedar 08:20"),
    )
    lengths = project.network.lengths_km(project.trains[1].calls.stations)
    assert lengths == pytest.approx([7.25, 5.56], abs=0.01)
    assert "measured instead: Birch–Cedar" in report(project)


def test_buses_are_left_out_unless_their_line_is_chosen(opened):
    bus = tag("TransportSubmode", tag("BusSubmode", "railReplacementBus"))
    objects = (
        tag("Line", tag("TransportMode", "tram"), tag("PublicCode", "T5"), id="T"),
        journey("1", SHORT),
        journey("2", SHORT, bus),
        journey("3", "Dale 08:00, Elm 08:10").replace('"L"', '"T"'),
    )
    project = opened(*objects)
    assert list(running(project, MONDAY)) == ["1"]
    assert "2 journeys of other modes or lines are left out: R1 (bus) and T5 (tram)" in report(
        project
    )
    assert list(running(opened(*objects, routes={"t5", "R1"}), MONDAY)) == ["1", "3"]
    assert list(running(opened(objects[0], *objects[2:]), MONDAY)) == ["3"]
    with pytest.raises(InputError, match=r"no rail journey.*R1 \(bus\)"):
        opened(objects[2])


def test_a_dead_run_without_a_mode_is_a_train_only_if_it_meets_one(opened):
    def dead_run(number, calls):
        return (
            journey(number, calls)
            .replace("ServiceJourney", "DeadRun")
            .replace(ref("Line", "L"), "")
        )

    bus = journey("2", "Dale 08:00, Elm 08:10", tag("TransportMode", "bus"))
    runs = dead_run("3", "Birch 09:00, Cedar 09:10") + dead_run("4", "Elm 09:00, Dale 09:10")
    assert list(running(opened(journey("1", SHORT), bus, runs), MONDAY)) == ["1", "3"]


def test_interchanges_give_workings_joins_and_connections(opened):
    project = opened(
        journey("1", "Ash 23:00, Birch 23:10-23:15, Cedar 23:50"),
        journey("2", "Elm 23:00, Birch 23:12"),
        journey("3", "Cedar 00:05, Dale 00:30"),
        journey("4", "Birch 23:20, Elm 23:30"),
        interchange("2", "1", "Birch") + interchange("1", "3", "Cedar"),
        interchange("1", "4", "Birch", "Guaranteed") + interchange("2", "4", "Birch", "Planned"),
    )
    assert ties(project, MONDAY) == {
        *("1 with 2 Birch-Cedar", "1 working 3 at Cedar", "1 connection 4 at Birch")
    }
    assert "ServiceJourneyInterchange that is not guaranteed (1)" in report(project)


def test_coupled_parts_give_a_coupling(opened):
    def part(key):
        return tag("parts", tag("JourneyPart", ref("JourneyPartCouple", "C"), id=key))

    project = opened(
        journey("1", "Ash 08:00, Birch 08:05-08:10, Cedar 08:20", part("a")),
        journey("2", "Ash 08:00, Birch 08:05-08:12, Elm 08:25", part("b")),
    )
    assert ties(project, MONDAY) == {"1 with 2 Ash-Birch"}


def test_a_block_links_its_journeys_on_its_own_days(opened):
    members = tag("journeys", ref("ServiceJourney", "1"), ref("DeadRun", "2"))
    project = opened(
        journey("1", SHORT),
        journey("2", "Birch 08:30, Ash 08:40").replace("ServiceJourney", "DeadRun"),
        day_type("a", "Monday", "June"),
        tag("TrainBlock", tag("dayTypes", ref("DayType", "a")), members, id="B"),
    )
    assert ties(project, MONDAY) == {"1 working 2 at Birch"}
    assert not ties(project, "2026-06-02")
    assert running(project, MONDAY)["2"].category == "Empty stock"


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("09:10", "09:70", 'ServiceJourney 2 is left out: "09:70:00" is not a time'),
        ("09:10", "08:50", "Journey 2 is left out: its times run backwards"),
        ('"daily"', '"none"', 'Journey 2 is left out: there is no day type "none"'),
        ('ref="P2"', 'ref="P9"', 'Journey 2 is left out: there is no journey pattern "P9"'),
        ('ref="2-2"', 'ref="9-9"', 'Journey 2 is left out: its pattern has no point "9-9"'),
    ],
)
def test_a_faulty_journey_is_named_and_the_others_are_read(opened, old, new, fault):
    project = opened(journey("2", "Ash 09:00, Birch 09:10").replace(old, new), journey("1", SHORT))
    assert list(running(project, MONDAY)) == ["1"]
    assert f"line.xml, line 3: {fault}" in report(project)


def test_files_refer_to_each_other_and_a_damaged_one_is_named(tmp_path):
    files = {
        "a.xml": delivery(journey("1", SHORT)),
        "b.xml": delivery(journey("2", "Ash 09:00, Birch 09:10"), "<oops>"),
        "_shared.xml": delivery(shared(), tag("Notice", id="N")),
    }
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(f"export/{name}", text)
            (tmp_path / name).write_text(text)
    project = api.open(tmp_path / "all.zip")
    assert list(running(project, MONDAY)) == ["1", "2"]
    assert "b.xml, line 3: The XML is damaged" in report(project)
    assert "not read: Notice (1)" in report(project)
    assert timings(project, api.open(tmp_path / "a.xml").trains[1]) == SHORT.split(", ")


def test_entities_and_deep_nesting_are_refused(tmp_path):
    path = tmp_path / "a.xml"
    path.write_text(delivery("&a;").replace("\n", '<!DOCTYPE x [<!ENTITY a "b">]>'))
    with pytest.raises(InputError, match="declares XML entities"):
        api.open(path)
    path.write_text(delivery(shared(), journey("1", SHORT), "<a>" * 200))
    with pytest.raises(InputError, match="nested more than 100 deep"):
        api.open(path)


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_names_survive_other_encodings(tmp_path, encoding):
    text = sample().decode().replace("Elm", "Ål").replace("UTF-8", encoding)
    (path := tmp_path / "a.xml").write_text(text, encoding)
    assert "Ål" in [station.name for station in api.open(path).network.stations]


def test_a_gtfs_export_keeps_the_operator_and_the_time_zone(opened, tmp_path):
    api.save(opened(journey("1", SHORT)), tmp_path / "feed.zip")
    with zipfile.ZipFile(tmp_path / "feed.zip") as archive:
        assert "O,Wend Rail,https://example.org,Europe/Oslo" in archive.read("agency.txt").decode()
