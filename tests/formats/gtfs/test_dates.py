"""A project keeps every date of a feed, through saving and through writing the feed again."""

import datetime

import pytest

from railgui import api
from railgui.errors import InputError
from tests.formats.gtfs.feeds import STOPS, WEEK, feed, read
from tests.formats.timetables import by_date

CALENDAR = WEEK + (
    "Fri,0,0,0,0,1,0,0,20260105,20260201\n"
    "Sat,0,0,0,0,0,1,0,20260105,20260201\n"
    "Once,0,0,0,0,0,0,0,20260105,20260105\n"
)
EXCEPTIONS = "service_id,date,exception_type\nFri,20260116,2\nFri,20260114,1\nOnce,20260301,1\n"
SLOW_AT_NIGHT, FAST_AT_NIGHT = "A 24:30, B 24:50, C 25:10", "A 0:35, B 0:45, C 0:55"
FRIDAY, SATURDAY = datetime.date(2026, 1, 9), datetime.date(2026, 1, 10)


def test_saturdays_first_train_overtakes_fridays_last(tmp_path):
    files = feed((SLOW_AT_NIGHT, "R,Fri"), (FAST_AT_NIGHT, "R,Sat"), calendar=CALENDAR)
    project = read(tmp_path, files, date=SATURDAY)
    assert [train.number for train in project.trains.values()] == ["2"]
    (conflict,) = api.check(project)
    assert "2 overtakes 1" in conflict.message


def test_trains_that_are_a_day_apart_do_not_conflict(tmp_path):
    files = feed((SLOW_AT_NIGHT, "R,Sat"), (FAST_AT_NIGHT, "R,Sat"), calendar=CALENDAR)
    project = read(tmp_path, files, date=SATURDAY)
    assert not api.check(project, tolerated=True)
    assert not api.check(project, tolerated=True, all_days=True)


@pytest.mark.parametrize("ending", [".zip", ".railml", ".railgui"])
def test_every_date_and_platform_is_written_back(tmp_path, ending):
    trips = ("A1 8:00, B2 8:10", "R,Fri"), (SLOW_AT_NIGHT, "R,Sat"), ("B 9:00, A 9:10", "R,Once")
    stops = STOPS + "A1,Ash,0,10.00,A,1\nB2,Birch,0,10.05,B,2\n"
    files = feed(*trips, calendar=CALENDAR, calendar_dates=EXCEPTIONS, stops=stops)
    project, path = read(tmp_path, files, date=SATURDAY), tmp_path / f"out{ending}"
    api.save(project, path)
    again = api.open(path, date=FRIDAY)
    assert by_date(again) == by_date(project)
    dates = {n: [f"{d:%m-%d}" for d, own in by_date(again).items() if n in own] for n in "123"}
    assert dates == {
        "1": ["01-09", "01-14", "01-23", "01-30"],
        "2": ["01-10", "01-17", "01-24", "01-31"],
        "3": ["03-01"],
    }
    assert [call.track for call in again.find_train("1").calls] == ["1", "2"]


@pytest.mark.parametrize("ending", [".zip", ".railml"])
def test_a_days_decisions_are_written_for_that_date_alone(tmp_path, ending):
    files = feed(("A 8:00, B 8:10", "R,Fri"), ("A 9:00, B 9:10", "R,Fri"), calendar=CALENDAR)
    day = api.set_mode(read(tmp_path, files, date=FRIDAY), "day")
    day = api.cancel(api.shift(day, "1", 120), "2")
    api.save(day, tmp_path / f"out{ending}")
    assert by_date(api.open(tmp_path / f"out{ending}")) == by_date(day)
    assert by_date(day)[FRIDAY] == {"1": "Ash 08:02, Birch 08:12"}


def test_a_saved_project_shows_the_date_asked_for_or_says_which_it_covers(tmp_path):
    files = feed(("A 8:00, B 8:10", "R,Fri"), ("A 9:00, B 9:10", "R,Sat"), calendar=CALENDAR)
    api.save(read(tmp_path, files, date=SATURDAY), path := tmp_path / "plan.railgui")
    assert api.open(path).date == SATURDAY
    assert [train.number for train in api.open(path, date=FRIDAY).trains.values()] == ["1"]
    assert "The plan has no trains on 2026-01-11." in api.open(path, date="2026-01-11").notes
    with pytest.raises(InputError, match=r"2027-01-10 is outside .* 2026-01-09 to 2026-01-31"):
        api.open(path, date="2027-01-10")
