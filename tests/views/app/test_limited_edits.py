"""Edits and answers that apply to some days of the plan, and what the window says of them."""

from dataclasses import replace

import pytest

from railgui.model.clock import parse_time
from railgui.model.days.log_text import log_lines
from railgui.model.days.views import day_view, on_date
from railgui.model.edits.times import shift_trains
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calendar import Calendar
from tests.days import date, dated
from tests.railways import A, B, railway, t, with_parts, with_trains


def days(*numbers):
    return Calendar.of(map(date, numbers))


def week(works_on=None):
    """1 runs in the morning and 2 overnight. Works close the line when 1 is due."""
    project = with_trains(railway(tracks=2), "A 8:00, B 8:10, C 8:30", "C 23:00, B 25:00, A 26:00")
    works = Closure(A, B, t("7:50"), t("8:05"), repeats=True, calendar=works_on)
    return dated(with_parts(project, closures=(works,)), t1=range(7), t2=range(-1, 7))


def days_changed(user, number):
    views = {n: day_view(on_date(user.project, date(n))) for n in range(-1, 7)}
    usual = week().find_train(number).calls
    runs = ((n, run) for n, view in views.items() for run in view.trains.values() if not run.day)
    return [n for n, run in runs if run.number == number and run.calls != usual]


def resolved(user):
    user.menu("Resolve conflicts")
    user.solved((panel := user.window.solvers.current).runner)
    return panel


def test_an_answer_in_a_new_scenario_keeps_to_the_chosen_days(open_window):
    user = open_window(week())
    user.workbench.document.choose_days(days(0, 1))
    user.click(resolved(user).apply_button)
    assert (user.project.scenario.name, days_changed(user, "1")) == ("Resolved", [0, 1])
    # Compare takes the variant for the train, and leaves it out on other dates.
    compared = user.workbench.compared_scenario
    assert [each.kind for each in compared.comparison.differences] == ["retimed"]
    user.workbench.show_date(date(2))
    assert compared.comparison.differences == ()


def test_an_answer_for_dated_works_keeps_to_their_dates_and_names_them(open_window):
    user = open_window(week(days(0, 3)))
    panel = resolved(user)
    assert panel.dates.text() == "Apply changes these days: 5 January and 8 January"
    user.click(panel.apply_button)
    assert (days_changed(user, "1"), user.conflicts) == ([0, 3], [])


def test_this_date_moves_the_overnight_run_that_is_held(open_window):
    user = open_window(week(days(6)))
    user.workbench.document.choose_day_shown()
    user.look_at("0:00", "3:00")
    user.drag(user.at("1:30", "Birch", "Ash"), user.at("1:40", "Birch", "Ash"))
    assert (days_changed(user, "2"), user.project.date) == ([-1], date(0))


def test_the_window_goes_to_a_chosen_day_and_undo_takes_its_message_away(open_window):
    user = open_window(week(days(6)))
    user.workbench.document.choose_days(days(2, 4))
    user.look_at("7:30", "9:00")
    user.drag(user.on_train("1", 1), user.on_train("1", 1, later_s=300))
    assert (days_changed(user, "1"), user.project.date) == ([2, 4], date(2))
    assert user.workbench.selection.current.running_days == days(2, 4)
    user.workbench.show_date(date(0))
    user.workbench.attempt("Move", lambda plan: shift_trains(plan, [1], 60))
    assert "Show 7 January and 9 January to change that one" in user.refusals.pop()
    user.workbench.announced.emit("Made a variant")
    user.key("Ctrl+Z")
    assert user.window.status.message.text() == ""


@pytest.fixture
def running(open_window):
    user = open_window(day_view(replace(day_view(week(days(6))), now=t("8:20"))))
    user.look_at("7:30", "9:00")
    return user


def test_the_log_keeps_its_words_when_the_plan_moves(running):
    running.report("1 Birch 8:15")
    running.key("Alt+1")
    running.workbench.edit("Move", lambda plan: shift_trains(plan, [1], 1800))
    assert log_lines(running.project)[0].text == "1 passed Birch at 08:15, 5 min late"


def test_a_report_by_dragging_holds_no_train_and_a_move_does(running):
    document = running.workbench.document
    running.drag(running.at("8:20", "Birch", "Cedar"), running.at("8:25", "Birch", "Cedar"))
    assert running.train("1").actual_times
    assert not document.dragged
    running.look_at("22:00", "26:00")
    running.drag(running.on_train("2"), running.on_train("2", later_s=900))
    assert resolved(running).inputs.hold_dragged.text() == "Keep 2 as dragged"


@pytest.mark.parametrize(("typed", "meant"), [("0:10", "24:10"), ("23:50", "23:50"), ("9", "9")])
def test_a_time_typed_after_midnight_stays_in_the_night(running, typed, meant):
    for text in ("24:05", typed):
        running.window.day_bar.now.begin()
        running.type(text)
    assert running.project.now == parse_time(meant)
