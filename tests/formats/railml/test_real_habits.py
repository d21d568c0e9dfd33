"""railML as programs write it: each thing in any of the places that the schema has for it."""

import datetime
import re

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.clock import format_time
from tests.formats.timetables import by_date

FILE = """<railml version="2.4"><infrastructure>
<tracks><track id="k" name="Gleis 3"><trackTopology><trackBegin pos="0"/><trackEnd pos="400"/>
</trackTopology><trackElements><platformEdges><platformEdge id="e" name="3b" pos="9"/>
</platformEdges></trackElements></track></tracks><operationControlPoints>
<ocp id="A" name="Ash"></ocp><ocp id="B" name="Birch"></ocp><ocp id="C" name="Cedar"></ocp>
</operationControlPoints></infrastructure><timetable>
<operatingPeriods><operatingPeriod id="d" startDate="2026-01-06" bitMask="1"/></operatingPeriods>
<categories><category id="c" code="IC"/></categories><trainParts>
<trainPart id="p1"><operatingPeriodRef ref="d"/><ocpsTT>
<ocpTT ocpRef="A"><times departure="08:00:00"/></ocpTT>
<ocpTT ocpRef="B"><times arrival="08:10:00"/></ocpTT></ocpsTT></trainPart>
<trainPart id="p2"><operatingPeriodRef ref="d"/><ocpsTT>
<ocpTT ocpRef="B"><times departure="08:12:00"/></ocpTT>
<ocpTT ocpRef="C"><times arrival="08:20:00"/></ocpTT></ocpsTT></trainPart>
<trainPart id="p3"><operatingPeriodRef ref="d"/><ocpsTT>
<ocpTT ocpRef="C" ><times departure="00:02:00"/></ocpTT>
<ocpTT ocpRef="B" ><times arrival="00:12:00"/></ocpTT></ocpsTT></trainPart></trainParts><trains>
<train id="t1" trainNumber="1"><trainPartSequence sequence="1"><trainPartRef ref="p1"/>
</trainPartSequence><trainPartSequence sequence="2"><trainPartRef ref="p2"/></trainPartSequence>
</train><train id="t2" trainNumber="2"><trainPartSequence><trainPartRef ref="p3"/>
</trainPartSequence></train></trains></timetable></railml>"""


@pytest.fixture
def opened(tmp_path):
    def with_changes(*changes):
        text = FILE
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "t.railml").write_text(text)
        return api.open(tmp_path / "t.railml")

    return with_changes


def route(project, number):
    return " ".join(map(project.network.name, project.find_train(number).calls.stations))


@pytest.mark.parametrize(
    ("marked", "runs"),
    [
        (['id="t1"'], None),
        (['id="p1"', 'id="p2"'], None),
        (['id="p1"'], "Birch Cedar"),
        (['id="p2"'], "Ash Birch"),
    ],
)
@pytest.mark.parametrize("true", ["true", "1"])
def test_what_is_cancelled_does_not_run(opened, marked, runs, true):
    project = opened(*(text for at in marked for text in (at, f'{at} cancellation="{true}"')))
    assert project.find_train("1").cancelled == (runs is None)
    assert route(project, "1") == (runs or "Ash Birch Cedar")
    assert any("is cancelled" in note for note in project.notes) == bool(runs)
    assert not project.find_train("2").cancelled


@pytest.mark.parametrize(
    "point",
    [
        'coord="50.0 9.0" epsgCode="urn:ogc:def:crs:EPSG::4326"',
        'coord="50.0 9.0 112" epsgCode="4326"',
        'coord="9.0 50.0" epsgCode="urn:ogc:def:crs:OGC:1.3:CRS84"',
        'coord="500000 5538631" epsgCode="EPSG:25832"',
        'coord="50.0 9.0"',
    ],
)
def test_coordinates_are_read_in_their_own_system(opened, point):
    ash = opened('"Ash">', f'"Ash"><geoCoord {point}/>').network.find_station("Ash")
    assert (ash.latitude, ash.longitude) == pytest.approx((50, 9), abs=1e-4)


def test_coordinates_give_assumed_lengths(opened):
    point = '><geoCoord coord="{} 9" epsgCode="4326"/>'
    project = opened(
        '"Ash">', '"Ash"' + point.format(50), '"Birch">', '"Birch"' + point.format(50.2)
    )
    section = project.network.section(1, 2)
    assert (round(section.km), "km" in section.assumed) == (22, True)


@pytest.mark.parametrize(
    ("point", "track"),
    [
        (' trackRef="k">', "3"),
        (' trackRef="k" trackInfo="3 Nord">', "3 Nord"),
        ('><stopDescription><trackInfo track="7"/></stopDescription>', "7"),
        ('><stopDescription><platformEdgeRef ref="e"/></stopDescription>', "3b"),
    ],
)
def test_the_track_is_read_wherever_it_is_named(opened, point, track):
    project = opened('ocpRef="A">', f'ocpRef="A"{point}')
    assert project.find_train("1").calls[0].track == track


@pytest.mark.parametrize("place", ['id="p1"', 'id="p2"', 'sequence="1"', 'sequence="2"'])
def test_the_category_is_read_wherever_it_is_named(opened, place):
    assert opened(place, f'{place} categoryRef="c"').find_train("1").category == "IC"


@pytest.mark.parametrize(
    ("times", "day", "departure"),
    [
        ('arrival="23:58:00" arrivalDay="-1" departure="00:02:00"', 6, "00:02"),
        ('arrival="09:00:00" arrivalDay="-1" departure="00:02:00"', 6, "00:02"),
        ('departure="23:50:00" departureDay="-1"', 5, "23:50"),
    ],
)
def test_a_train_may_start_on_the_day_before_its_own(opened, times, day, departure):
    project = opened('departure="00:02:00"', times)
    assert [date.day for date, trains in by_date(project).items() if "2" in trains] == [day]
    (train,) = project.scenario.plan.by_number["2"]
    assert format_time(train.calls.departure) == departure
    assert train.running_days.first == datetime.date(2026, 1, day)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"C" >', '"Q" >', 'no timing point "Q"'),
        ('"C" >', '"C" sequence="x">', '"x" is not a number'),
        ('<trainPartRef ref="p3"/>', '<trainPartRef ref="p3"/><trainPartRef ref="p9"/>', '"p9"'),
        ('p3"><operatingPeriodRef', 'p3"><operatingPeriodRef endDate="soon"', "not a date"),
        ("00:12:00", "00:72:00", "fewer than two"),
    ],
)
def test_a_faulty_train_is_left_out_and_named(opened, old, new, cause):
    project = opened(old, new)
    assert [train.number for train in project.trains.values()] == ["1"]
    assert re.search(f"Train 2 is left out: .*{cause}", "\n".join(project.notes))


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("08:10:00", "08:70:00", '"08:70:00" is not a time'),
        ('"A">', '"A" trackRef="z">', 'no track "z"'),
        ('"A">', '"A"><sectionTT distance="far"/>', '"far" is not a number'),
        ('"A">', '"A"><times scope="other:x" departure="08:00:00"/>', "not read: "),
        ('"Ash">', '"Ash"><geoCoord coord="95 9" epsgCode="4326"/>', "no place on earth"),
        ('"Ash">', '"Ash"><geoCoord coord="5 9" epsgCode="1"/>', "is unknown"),
        ('"Ash">', '"Ash"><geoCoord coord="700 9"/>', "are not degrees"),
        ('<ocp id="C"', '<ocp id="B" name="Beech"/><ocp id="C"', "another has the same id"),
        ('id="p1"', 'id="p1" categoryRef="z"', 'no category "z"'),
        ('id="p1">', 'id="p1"><formationTT formationRef="z"/>', 'no formation "z"'),
        (
            "<timetable>",
            '<formations><formation id="f" length="x"/></formations><timetable>',
            "part",
        ),
        ("</trains>", '<train id="t" trainNumber="9"/></trains>', "9 is left out: it has no parts"),
        ("</trains>", "</trains><rosterings><rostering/></rosterings>", "not read: .*<rosterings>"),
        ('pos="400"', 'pos="x"', "tracks were not read"),
    ],
)
def test_one_fault_is_named_and_the_train_is_read(opened, old, new, note):
    project = opened(old, new)
    assert route(project, "1") == "Ash Birch Cedar"
    assert re.search(note, "\n".join(project.notes))


def test_a_file_with_no_sound_train_is_refused_with_the_cause(opened):
    with pytest.raises(InputError, match=r'No train can be used.*no timing point "B"'):
        opened('<ocp id="B"', '<ocp id="Z"')
