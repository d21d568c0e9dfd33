"""Tables hold the day shown as it runs, or the whole plan with its dates."""

import csv
from dataclasses import replace

import pytest

from railgui import api
from railgui.model.days.views import day_shown, day_view, plan_view
from railgui.model.measures.cutting import PartNames, cut, with_parts
from tests.cli.running import run, saved
from tests.days import date, dated, random_plan
from tests.formats.projects import without_ids
from tests.formats.timetables import by_date, running
from tests.railways import calls, railway, t, with_trains

TRAINS = "A 8:00, B 8:10-8:12, C 8:22", "C 9:00, B 9:10", "A 10:00, B 10:10"
WEEK = day_shown(dated(with_trains(railway(), *TRAINS), t1=range(5), t2=[0, 2], t3=[1]))
MONDAY = api.cancel(api.delay(WEEK, "1", 300, at="Birch"), "2")


def cells(path, *columns):
    with path.open(newline="", encoding="utf-8") as stream:
        return [" ".join(row.get(c) or "-" for c in columns) for row in csv.DictReader(stream)]


def test_the_day_is_written_as_it_runs_with_the_plan_beside_it(tmp_path):
    api.save(MONDAY, tmp_path / "day.csv")
    columns = "train", "departure", "planned_arrival", "planned_departure", "cancelled", "dates"
    assert cells(tmp_path / "day.csv", *columns) == [
        "1 08:00:00 - - - -",
        "1 08:17:00 08:10:00 08:12:00 - -",
        "1 08:27:00 08:22:00 08:22:00 - -",
        "2 09:00:00 - - 1 -",
        "2 09:10:00 - - - -",
    ]


@pytest.mark.parametrize("name", ["day.csv", "day.xlsx", "day/"])
def test_the_plan_and_the_day_are_read_apart_again(tmp_path, name):
    api.save(MONDAY, f"{tmp_path}/{name}")
    again = api.open(tmp_path / name)
    assert running(again) == running(MONDAY)
    assert api.day_delays(again) == api.day_delays(MONDAY)
    for entry in api.log(again):
        again = api.withdraw(again, entry)
    assert running(again) == running(WEEK)


def test_the_commands_write_the_date_asked_for_or_all_days(capsys, tmp_path):
    file, out = saved(MONDAY, tmp_path), tmp_path / "out.csv"
    run(capsys, "convert", file, f"{out} --date 2026-01-06")
    assert running(api.open(out)) == running(api.show_date(WEEK, date(1)))
    run(capsys, "convert", file, f"{out} --all-days")
    assert by_date(api.open(out)) == by_date(WEEK)
    assert cells(out, "train", "dates")[-2] == "3 2026-01-06"
    status, text = run(capsys, "info", file, "--date 2026-03-01")
    assert (status, "runs from 2026-01-05 to 2026-01-09" in text) == (2, True)


@pytest.mark.parametrize("seed", range(8))
def test_the_whole_plan_reads_back_with_its_dates(tmp_path, seed):
    plan = random_plan(seed)
    api.save(plan, f"{tmp_path}/", all_days=True)
    again, skipped = plan_view(api.open(tmp_path)), {"known conflicts": None}
    assert without_ids(again) | skipped == without_ids(plan) | skipped


def test_a_number_may_have_other_times_on_other_dates(tmp_path):
    (tmp_path / "timetable.csv").write_text(
        "train,station,arrival,departure,dates\n"
        "1,Ash,,8:00,Mon-Fri 2026-01-05..2026-01-11; not 2026-01-07\n1,Birch,8:10,\n"
        "1,Ash,,9:00,2026-01-07\n1,Birch,9:10,\n"
    )
    days = (api.open(tmp_path, date=date(n)) for n in (1, 2))
    assert [day.find_train("1").calls.departure for day in days] == [t("8:00"), t("9:00")]


def one_train_a_date(folder, *dates):
    rows = (f'{n},Ash,,8:00,"{text}"\n{n},Birch,8:10,\n' for n, text in enumerate(dates))
    (folder / "timetable.csv").write_text("train,station,arrival,departure,dates\n" + "".join(rows))
    return [str(train.running_days.first) for train in api.planned_trains(api.open(folder))]


@pytest.mark.parametrize(
    "dates",
    [
        ("15/01/2026", "03/02/2026"),
        ("1/15/2026", "2/3/2026"),
        ("2026/01/15", "3.2.2026"),
        ("15 Jan 2026", "February 3, 2026"),
        ("46037", "2026-02-03 00:00:00"),
    ],
)
def test_a_date_that_a_spreadsheet_has_rewritten_is_read(tmp_path, dates):
    assert one_train_a_date(tmp_path, *dates) == ["2026-01-15", "2026-02-03"]


def test_a_date_that_can_be_read_in_two_ways_is_refused(tmp_path):
    with pytest.raises(api.InputError, match='row 2: dates: "03/02/2026" may start with the day'):
        one_train_a_date(tmp_path, "03/02/2026")


def test_a_train_that_is_cut_in_two_reads_back_with_its_whole_plan(tmp_path):
    text = "A 8:00, B 8:10-8:12, C 8:22-8:23, D 8:33"
    view = day_view(with_trains(railway(4), text))
    first, later = cut(view, view.trains[1], [(0, 1), (2, 3)], PartNames(view))
    day = day_shown(with_parts(view, [[first, replace(later, calls=later.calls.shifted(120))]]))
    api.save(day, tmp_path / "day.csv")
    assert cells(tmp_path / "day.csv", "train", "part_of")[::2] == ["1 -", "1/2 1"]
    api.save(day, f"{tmp_path}/tables/")
    again = api.open(tmp_path / "tables")
    assert running(again) == running(day)
    assert api.day_delays(again).worst_s == api.day_delays(day).worst_s == 120
    assert [train.calls.stations for train in api.planned_trains(again)] == [calls(text).stations]
