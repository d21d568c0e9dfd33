"""The mode switch and the date picker, and what the lists and edits do in each mode."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QDate, QPoint

from railgui.model.days.views import day_view, on_date, plan_view
from railgui.model.edits.trains import renumber, repeat, report_delay
from railgui.model.operations.closure import Closure
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Link
from tests.days import date, dated
from tests.railways import A, B, C, railway, t, with_parts, with_trains


def days(*numbers):
    return Calendar.of(map(date, numbers))


def week():
    """1 and 2 run Monday to Friday, 3 on Saturday, and 4 over midnight on every day."""
    project = with_trains(
        railway(tracks=2),
        "A 8:00, B 8:10-8:12, C 8:30",
        "C 9:00, B 9:10, A 9:20",
        "A 10:00, B 10:10",
        "A 23:40, B 23:50-23:52, C 24:20",
    )
    project = with_parts(project, links=(Link(1, 2, C),))
    return dated(project, t1=range(5), t2=range(5), t3=[5], t4=range(7))


@pytest.fixture
def user(open_window):
    return open_window(week())


def listed(user):
    return [row[0] for row in user.window.browser.trains.rows_of_text()[1:]]


def leaves(user, number, day):
    train = day_view(on_date(user.project, date(day))).find_train(number)
    return train.expected.departure


def show_train(user, key):
    user.workbench.selection.select([key])
    user.window.show_detail(user.window.details.timetable)
    user.settle()
    return user.window.details.timetable


def test_looking_is_no_edit_and_undo_returns_to_where_the_edit_was_made(user):
    window, document = user.window, user.workbench.document
    user.key("Alt+Right")
    user.click(window.day_bar.mode_buttons[Mode.DAY])
    assert "Day, Tuesday 6 January 2026" in window.windowTitle()
    assert window.status.day.text() == "Day, Tuesday 6 January 2026"
    assert (document.undo_stack.count(), document.modified) == (0, False)
    user.workbench.selection.select([1])
    user.menu("Nudge later")
    user.key("Alt+Right")
    user.menu("Nudge later")
    assert [leaves(user, "1", day) for day in range(3)] == [t("8:00"), t("8:01"), t("8:01")]
    user.key("Alt+1", "Alt+Right", "Ctrl+Z")
    assert (user.project.mode, user.project.date) == (Mode.DAY, date(2))
    assert window.day_bar.mode_buttons[Mode.DAY].isChecked()
    assert [leaves(user, "1", day) for day in range(3)] == [t("8:00"), t("8:01"), t("8:00")]


def test_the_calendar_marks_trains_and_records_and_shows_a_date(user):
    user.workbench.edit("Delay", lambda p: report_delay(p, 1, 0, 300))
    assert user.window.status.message.text().startswith("Switched from Plan to Day")
    picker = user.window.day_bar.date
    user.menu("Go to a date")
    assert (picker.calendar.with_trains, picker.calendar.with_records) == (days(*range(7)), days(0))
    picker.calendar.clicked.emit(QDate(2026, 1, 10))
    assert (user.project.date, picker.popup.isVisible()) == (date(5), False)


def test_the_clock_stays_on_its_own_date(user):
    user.workbench.show_mode(Mode.DAY)
    user.workbench.document.set_clock(t("7:00"), date(0))
    user.workbench.step_day(1)
    user.workbench.document.set_clock(t("7:01"), date(0))
    assert user.project.now is None
    user.workbench.step_day(-1)
    assert user.project.now == t("7:01")
    assert list(plan_view(user.project).scenario.days) == [date(0)]


def test_the_lists_follow_the_day_and_the_finder_goes_to_a_trains_day(user):
    window = user.window
    assert listed(user) == ["1", "2", "4"]
    user.key("Ctrl+F")
    user.type("3")
    assert (user.project.date, user.workbench.selection.ids) == (date(5), (3,))
    assert window.status.message.text().endswith("It runs: 10 January")
    window.show_detail(window.details.links)
    user.settle()
    assert (listed(user), window.details.links.sheet.rows_of_text()[1:]) == (["3", "4"], [])
    user.click(window.browser.whole_plan)
    assert listed(user) == ["1", "2", "3", "4"]
    assert window.details.links.sheet.rows_of_text()[1][:2] == ["1", "2"]
    user.key("Alt+2")
    rows = window.browser.trains.rows_of_text()[1:]
    assert [row[:2] for row in rows] == [["4", "23:40⁻¹"], ["3", "10:00"], ["4", "23:40"]]


def test_an_edit_on_one_date_makes_a_variant_which_stays_selected(user):
    user.choose(user.window.day_bar.scope, "this date")
    user.key("Alt+Right")
    tab = show_train(user, 1)
    user.enter(tab.calls, 0, 2, "+5")
    assert user.window.status.message.text().startswith("Made a variant of 1 for 6 January")
    user.enter(tab.calls, 0, 2, "+5")
    assert [leaves(user, "1", day) for day in range(3)] == [t("8:00"), t("8:10"), t("8:00")]
    assert len(user.project.trains) == 5
    assert tab.properties.source.cell(3, 0).text.startswith("08:00")
    user.menu("Go to the next variant")
    assert (user.project.date, user.workbench.selection.ids) == (date(2), (1,))


def test_running_days_are_set_for_several_trains_and_typed_in_the_table(user):
    user.workbench.selection.select([1, 2])
    user.menu("Running days")
    user.click(user.dialog.editor.weekdays[2])
    user.fill()
    assert {user.project.trains[key].running_days for key in (1, 2)} == {days(0, 1, 3, 4)}
    sheet = show_train(user, 3).properties
    user.enter(sheet, 2, 0, "2026-01-10, 2026-01-11")
    assert user.project.trains[3].running_days == days(5, 6)
    corner = sheet.visualRect(sheet.model().index(2, 0)).topLeft()
    user.click(user.inside(sheet.viewport(), corner + QPoint(10, 8)))
    user.set(user.dialog.editor.last, "2026-01-10")
    user.fill()
    assert user.project.trains[3].running_days == days(5)
    user.key("Alt+2")
    show_train(user, 1)
    assert not sheet.source.editable(2, 0)
    assert not user.window.action_registry.named["Running days"].isEnabled()


def test_a_time_typed_on_a_day_is_the_time_that_is_then_expected(user):
    user.key("Alt+2")
    calls = show_train(user, 1).calls
    user.enter(calls, 0, 3, "10")
    assert calls.rows_of_text()[2][:5] == ["Birch", "08:20", "08:22", "+10 min", "08:10–08:12"]
    user.enter(calls, 1, 2, "8:25")
    assert calls.rows_of_text()[3][:5] == ["Cedar", "08:43", "", "+13 min", "08:30"]
    assert [entry.is_decision for entry in user.project.operating_day.log] == [False, True]
    assert plan_view(user.project).trains == week().trains


def test_delete_on_a_day_cancels_a_planned_train_and_removes_an_extra_one(user):
    user.key("Alt+2")
    user.menu("New trains")
    user.fill({"Number": "77"})
    user.workbench.selection.select([1, user.train("77").id])
    user.graph.setFocus()
    user.key("Del")
    assert listed(user) == ["1 ✕", "2", "4"]
    assert plan_view(user.project).trains == week().trains


def test_works_get_dates_and_a_day_changes_only_its_own(user):
    editor = user.window.details.restrictions
    user.window.show_detail(editor)
    user.click(editor.add_button)
    user.dialog.days.set(days(1, 2))
    user.fill()
    works = Closure(A, B, t("10:00"), t("12:00"), True, calendar=days(1, 2))
    assert (user.project.mode, user.project.closures) == (Mode.PLAN, (works,))
    assert "6–7 January" in editor.sheet.rows_of_text()[1]
    user.key("Alt+2")
    assert editor.sheet.rows_of_text()[1:] == []
    user.key("Alt+Right")
    user.enter(editor.sheet, 0, 3, "13:00")
    assert [row[3] for row in editor.sheet.rows_of_text()[1:]] == ["13:00"]
    user.key("Alt+Right")
    assert [row[3] for row in editor.sheet.rows_of_text()[1:]] == ["12:00"]
    assert plan_view(user.project).closures == (works,)


def test_the_plan_cannot_take_the_number_of_a_days_extra_train(open_window):
    user = open_window(dated(with_trains(railway(), "A 8:00, B 8:10"), t1=range(7)))
    user.key("Alt+2")
    user.workbench.edit("Extra", lambda project: repeat(project, [1], 3600, 1))
    extra = user.workbench.selection.current.number
    user.key("Alt+1")
    assert not user.workbench.attempt("Renumber", lambda project: renumber(project, [1], extra))
    assert user.refusals == [f"Day 2026-01-05: There is already a train {extra}"]
    user.workbench.edit("Repeat", lambda project: repeat(project, [1], 7200, 1))
    assert user.workbench.selection.current.number != extra


def test_a_project_without_dates_has_weekdays_until_a_train_gets_a_date(open_window):
    project = with_trains(railway(), "A 8:00, B 8:10", "A 9:00, B 9:10")
    user = open_window(project.with_trains([replace(project.trains[2], days=0b10)]))
    bar = user.window.day_bar
    user.choose(bar.weekday, "Monday")
    assert (listed(user), bar.date.isVisible()) == (["1"], False)
    assert not user.workbench.document.modified
    user.enter(show_train(user, 1).properties, 2, 0, "Mon-Fri 2026-01-05..2026-01-30")
    assert (user.project.date, bar.date.isVisible(), bar.weekday.isVisible()) == (
        date(0),
        True,
        False,
    )
    assert "has dates" in user.window.status.message.text()


def test_each_mode_shows_only_its_own_panels_and_tabs(open_window):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10"))
    solvers, details = user.window.solvers, user.window.details

    def shown():
        tabs = (details.tabText(n) for n in range(details.count()) if details.isTabVisible(n))
        return {*tabs, *map(solvers.picker.itemText, range(solvers.picker.count()))}

    planning, dispatching = {"Requests", "Choose freight paths"}, {"Forecast", "Log"}
    user.window.show_panel("select")
    user.window.show_detail(details.requests)
    assert shown() >= planning and not shown() & dispatching
    user.workbench.show_mode(Mode.DAY)
    assert shown() >= dispatching and not shown() & planning
    assert (solvers.picker.value, details.currentWidget()) == ("resolve", details.conflict_list)
    user.window.show_detail(details.requests)
    assert details.requests.isVisible() and "Requests" in shown()
