"""The plan and the day, as scripts and commands meet them."""

import csv
import datetime
from dataclasses import replace

import pytest

from railgui import api
from railgui.model.days.views import day_shown
from tests.days import MONDAY, date, dated
from tests.railways import calls, railway, t, with_trains

UP, DOWN = "A 8:00, B 8:10-8:12, C 8:22", "C 8:00, B 8:10-8:12, A 8:22"
NIGHT = "A 23:50, B 24:20-24:22, C 24:50"
PLAN = with_trains(railway(tracks=1, station={"tracks": 2}), UP, DOWN, NIGHT)
WEEK = day_shown(dated(PLAN, t1=range(7), t2=range(5), t3=[4]))


def departure(project, number):
    return project.find_train(number).expected.departure


def resolved(project):
    return api.apply(project, api.resolve(project))


def test_the_trains_are_those_of_the_date_shown():
    counts = [api.info(api.show_date(WEEK, date(n))).data["trains"] for n in range(8)]
    assert counts == [2, 2, 2, 2, 3, 1, 1, 0]
    assert api.info(WEEK, all_days=True).data["trains"] == len(api.planned_trains(WEEK)) == 3
    with pytest.raises(api.InputError, match="Train 3 does not run on 2026-01-05"):
        api.delay(WEEK, "3", 60)


def test_a_resolved_monday_leaves_the_other_days_and_counts_against_the_plan():
    monday = resolved(api.delay(WEEK, "1", 300))
    assert not api.check(monday)
    assert departure(monday, "1") == t("8:05")
    assert api.show_date(monday, "2026-01-06").trains == api.show_date(WEEK, date(1)).trains
    again = api.resolve(later := api.delay(monday, "1", 420))
    assert api.day_delays(api.apply(later, again)) == (
        again.total_delay_s,
        again.weighted_delay_s,
        again.worst_delay_s,
    )
    assert again.worst_delay_s == 420


def test_resolving_gives_the_time_back_when_the_delay_is_taken_back():
    monday = resolved(api.delay(resolved(api.delay(WEEK, "1", 300)), "1", 0))
    assert [train.expected for train in monday.trains.values()] == [calls(UP), calls(DOWN)]


def test_the_log_keeps_reports_and_decisions_through_saving(tmp_path):
    day = api.delay(WEEK, "1", 300)
    day = api.cancel(day, "2")
    api.save(day, tmp_path / "day.railgui")
    opened = api.open(tmp_path / "day.railgui")
    report, decision = api.log(opened)
    assert (report.is_decision, decision.is_decision, decision.text) == (False, True, "Cancel 2")
    restored = api.withdraw(api.withdraw(opened, decision), report.number)
    assert restored.trains == WEEK.trains
    api.save_log(restored, tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig") as file:
        assert [row["State"] for row in csv.DictReader(file)] == ["withdrawn", "withdrawn", "", ""]


def test_fridays_night_train_is_reported_on_saturday():
    saturday = api.report_time(
        api.show_date(WEEK, date(5)), "3", "Birch", departure="0:30", days_ago=1
    )
    assert saturday.now == t("0:30")
    assert api.show_date(saturday, date(4)).find_train("3").expected[-1].arrival == t("24:58")
    assert api.day_delays(saturday).worst_s == 480


def test_a_typed_report_moves_the_present_time():
    day = api.enter_report(api.set_now(WEEK, "8:05"), "1 Ash 8:04")
    assert departure(day, "1") == t("8:04")
    with pytest.raises(api.InputError, match="Only a report changes the past"):
        api.shift(day, "2", 60)


def test_an_edit_goes_to_the_plan_or_the_day_or_the_chosen_dates():
    def departures(project):
        return [departure(api.show_date(project, date(n)), "1") - t("8:00") for n in range(3)]

    assert departures(api.shift(WEEK, "1", 60)) == [60, 60, 60]
    assert departures(api.shift(api.set_mode(WEEK, "day"), "1", 60)) == [60, 0, 0]
    varied = api.shift(WEEK, "1", 60, dates="2026-01-06")
    assert departures(varied) == [0, 60, 0]
    assert api.running_days(api.show_date(varied, date(1)), "1") == "6 January"
    assert departures(api.shift(varied, "1", 5, dates=[date(1), date(2)])) == [0, 65, 5]


def test_works_have_dates_and_the_plan_is_checked_on_all_of_them():
    project = api.close(WEEK, "Ash", "Birch", "7:00", "8:05", dates="Sat,Sun")
    assert not api.check(project)
    (conflict,) = api.check(project, all_days=True)
    assert list(conflict.dates.between(MONDAY, date(30))) == [date(5), date(6)]


def test_giving_dates_makes_a_project_dated():
    project = api.set_running_days(PLAN, "1", "Tue 2026-03-03..2026-03-31")
    assert (project.date, len(project.trains)) == (datetime.date(2026, 3, 3), 3)
    assert len(api.show_date(project, "2026-03-04").trains) == 2


def test_a_script_may_still_change_trains_directly():
    moved = replace(WEEK.find_train("2"), calls=calls(DOWN).shifted(300))
    for project in (WEEK, api.delay(WEEK, "1", 1)):
        assert {each.trains for each in api.check(project.with_trains([moved]))} <= {
            ("1", "2"),
            ("2", "1"),
        }
        assert api.check(project.with_trains([moved]))


def test_the_next_days_delay_and_its_answer_count_for_that_day_alone():
    tuesday = api.delay(day_shown(replace(WEEK, date=date(1))), "1", 1500)
    for project in (tuesday, resolved(tuesday)):
        assert api.day_delays(project).worst_s >= 1500
        assert api.day_delays(day_shown(replace(project, date=MONDAY))).worst_s == 0


def test_resolving_a_day_leaves_the_next_days_own_conflicts_to_that_day():
    early = with_trains(PLAN, "A 0:30, B 0:50", "B 0:35, A 0:55")
    monday = api.delay(day_shown(dated(early, t1=[0], t2=[0], t3=[0], t4=[1], t5=[1])), "1", 60)
    assert not {"4", "5"} & {train.number for train in api.resolve(monday).proposal.trains}
    assert api.resolve(day_shown(replace(monday, date=date(1)))).proposal.trains
