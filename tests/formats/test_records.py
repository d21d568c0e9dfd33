"""A table of records opens as a project with its days, and a day is written as one."""

import csv

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.clock import parse_time
from tests.data import data_file
from tests.days import date, dated
from tests.formats.timetables import by_date, running
from tests.railways import railway, t, with_trains

RECORDS = """\
date,train,station,planned_arrival,planned_departure,actual_arrival,actual_departure
2026-01-05,1,Ash,,8:00,,8:02
2026-01-05,1,Birch,8:10,8:12,8:13,8:14
2026-01-05,1,Cedar,8:22,,8:25,
2026-01-06,1,Ash,,8:00,,8:00
2026-01-06,1,Birch,8:10,8:12,8:09,8:12
2026-01-06,1,Cedar,8:22,,8:21,
2026-01-06,9,Cedar,,23:50,,0:05
2026-01-06,9,Birch,0:01,,0:17,
"""


def opened(folder, text=RECORDS, **options):
    (folder / "records.csv").write_text(text)
    return api.open(folder / "records.csv", **options)


def test_each_date_runs_as_recorded_and_counts_against_one_plan(tmp_path):
    project = opened(tmp_path, date=date(0))
    assert len(api.planned_trains(project)) == 2
    assert by_date(project) == {
        date(0): {"1": "Ash 08:02, Birch 08:14, Cedar 08:25"},
        date(1): {"1": "Ash 08:00, Birch 08:12, Cedar 08:21", "9": "Cedar 24:05, Birch 24:17"},
    }
    assert project.find_train("1").planned.departure == t("8:00")
    assert api.day_delays(project).worst_s == 180


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.railgui"])
def test_all_days_are_written_and_read_again(tmp_path, name):
    project = opened(tmp_path)
    save = api.save if name.endswith("railgui") else api.save_records
    save(project, tmp_path / name, all_days=True)
    assert by_date(api.open(tmp_path / name)) == by_date(project)


def test_a_day_is_written_with_what_was_reported(tmp_path):
    day = dated(with_trains(railway(), "A 8:00, B 8:10-8:12, C 8:22"), t1=range(5))
    day = api.report_time(day, "1", "Ash", departure="8:04")
    api.save_records(day, tmp_path / "day.csv")
    assert (tmp_path / "day.csv").read_text("utf-8-sig").splitlines()[1:] == [
        "2026-01-05,1,Ash,08:00:00,08:00:00,,08:04:00",
        "2026-01-05,1,Birch,08:10:00,08:12:00,,",
        "2026-01-05,1,Cedar,08:22:00,08:22:00,,",
    ]
    assert running(api.open(tmp_path / "day.csv")) == running(day)


def test_a_bad_cell_is_reported_and_the_rest_is_read(tmp_path):
    project = opened(tmp_path, RECORDS.replace("8:13", "8:73"), date=date(0))
    assert any('row 3: actual_arrival: "8:73"' in note for note in project.notes)
    assert running(project) == {"1": "Ash 08:02, Birch 08:14, Cedar 08:25"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2026-01-0", "2026-13-0", 'row 2: date: "2026-13-05" is not a date'),
        ("planned_arrival", "due", "planned_arrival"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_the_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, RECORDS.replace(old, new))


@pytest.mark.parametrize("name", ["caltrain-2026.csv", "norwich-london-2018.csv"])
def test_published_records_keep_their_actual_times(name):
    path = data_file(f"records/{name}")
    project = api.open(path)
    with path.open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    dates = sorted({row["date"] for row in rows})
    assert sorted(map(str, project.scenario.days)) == dates
    for day in (api.show_date(project, each) for each in dates[:: len(dates) // 3]):
        given = {
            (row["train"], row["station"], parse_time(row["actual_departure"]))
            for row in rows
            if row["date"] == str(day.date) and row["actual_departure"]
        }
        found = {
            (train.number, day.network.name(train.calls[event // 2].station), time)
            for train in day.trains.values()
            for event, time in train.actual_times.items()
            if event % 2
        }
        assert found <= given
        # Only a run whose published times contradict each other may lose some.
        for number in {number for number, _, _ in given - found}:
            own = (row for row in rows if (row["date"], row["train"]) == (str(day.date), number))
            texts = (row[key] for row in own for key in ("actual_arrival", "actual_departure"))
            times = list(map(parse_time, filter(None, texts)))
            assert times != sorted(times)
