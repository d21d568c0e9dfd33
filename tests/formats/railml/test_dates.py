"""The dates of railML's trains, in a timetable period from Monday 5 to Sunday 11 January 2026."""

import pytest

from railgui import api
from railgui.errors import InputError
from tests.formats.timetables import by_date

DAILY, WORKDAYS, WEEKEND = 'bitMask="1111111">', 'bitMask="1111100">', 'bitMask="0000011">'
FIRST_LEG, SECOND_LEG = "A 08:00, B 08:10", "B 08:12, C 08:20"


def part(key, calls):
    rows = (call.split() for call in calls.split(", "))
    points = "".join(
        f'<ocpTT ocpRef="{at}" ocpType="stop">'
        f'<times scope="scheduled" departure="{time}:00"/></ocpTT>'
        for at, time in rows
    )
    period = f'<operatingPeriodRef ref="d{key}"/>'
    return f'<trainPart id="p{key}">{period}<ocpsTT>{points}</ocpsTT></trainPart>'


def opened(folder, parts, *trains, **options):
    """Each part is its period and its calls. A train lists its parts, with + for coupled ones."""
    periods = "".join(
        f'<operatingPeriod id="d{n}" timetablePeriodRef="y" {period}</operatingPeriod>'
        for n, (period, _) in enumerate(parts, 1)
    )
    listed = ""
    for number, text in enumerate(trains, 1):
        listed += f'<train id="t{number}" type="operational" trainNumber="{number}">'
        for n, step in enumerate(text.split(), 1):
            refs = "".join(f'<trainPartRef ref="p{key}"/>' for key in step.split("+"))
            listed += f'<trainPartSequence sequence="{n}">{refs}</trainPartSequence>'
        listed += "</train>"
    (folder / "t.railml").write_text(
        '<railml version="2.4"><infrastructure><operationControlPoints>'
        + "".join(f'<ocp id="{name}" name="{name}"/>' for name in "ABC")
        + "</operationControlPoints></infrastructure><timetable><timetablePeriods>"
        '<timetablePeriod id="y" startDate="2026-01-05" endDate="2026-01-11"/></timetablePeriods>'
        f"<operatingPeriods>{periods}</operatingPeriods><trainParts>"
        + "".join(part(n, calls) for n, (_, calls) in enumerate(parts, 1))
        + f"</trainParts><trains>{listed}</trains></timetable></railml>"
    )
    return api.open(folder / "t.railml", **options)


def days_of(project, number):
    return {date.day: own[number] for date, own in by_date(project).items() if number in own}


def test_each_part_of_a_train_has_its_own_days(tmp_path):
    project = opened(tmp_path, [(WORKDAYS, FIRST_LEG), (DAILY, SECOND_LEG)], "1 2")
    whole = dict.fromkeys(range(5, 10), "A 08:00, B 08:12, C 08:20")
    assert days_of(project, "1") == whole | {10: SECOND_LEG, 11: SECOND_LEG}


def test_a_train_runs_whenever_one_of_its_coupled_parts_does(tmp_path):
    project = opened(tmp_path, [(WORKDAYS, FIRST_LEG), (WEEKEND, FIRST_LEG)], "1+2")
    assert days_of(project, "1") == dict.fromkeys(range(5, 12), FIRST_LEG)


def test_two_seasons_of_a_train_do_not_conflict(tmp_path):
    seasons = ('endDate="2026-01-07">', FIRST_LEG), ('startDate="2026-01-08">', FIRST_LEG)
    project = opened(tmp_path, seasons, "1", "2", date="2026-01-06")
    assert [train.number for train in project.trains.values()] == ["1"]
    assert not api.check(project, tolerated=True, all_days=True)


@pytest.mark.parametrize(
    ("period", "days"),
    [
        ('bitMask="0101001">', [6, 8, 11]),
        ('><operatingDay operatingCode="0000001"/>', [11]),
        ('startDate="2026-01-06" endDate="2026-01-08">', [6, 7, 8]),
        ('startDate="2026-01-08"><operatingDay operatingCode="1111100"/>', [8, 9]),
        ('><operatingDay operatingCode="1111111" endDate="2026-01-06"/>', [5, 6]),
        ('><specialService type="include" singleDate="2026-01-07"/>', [7]),
        ('><specialService type="exclude" startDate="2026-01-06" endDate="2026-01-10"/>', [5, 11]),
    ],
    ids=range(7),
)
def test_a_period_may_be_given_in_any_way_and_is_written_back(tmp_path, period, days):
    project = opened(tmp_path, [(WORKDAYS, SECOND_LEG), (period, FIRST_LEG)], "1", "2")
    assert list(days_of(project, "2")) == days
    for name in ("out.railml", "out.zip"):
        api.save(project, tmp_path / name)
        assert by_date(api.open(tmp_path / name)) == by_date(project)


def test_a_date_outside_the_file_is_refused_with_those_that_it_covers(tmp_path):
    with pytest.raises(InputError, match=r"2027-01-10.* covers 2026-01-05 to 2026-01-11"):
        opened(tmp_path, [(DAILY, FIRST_LEG)], "1", date="2027-01-10")
