"""The graph of an operating day, and of the hours around midnight."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from railgui.model.clock import DAY
from railgui.model.days.reports import report_time
from railgui.model.days.views import day_view, on_date, with_mode
from railgui.model.edits.trains import remove_trains, set_cancelled
from railgui.model.operations.closure import Closure
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import run_id
from railgui.views.graph.day_words import delay_label
from railgui.views.graph.export import export_project
from railgui.views.graph.layers.restrictions import boxes
from railgui.views.widgets.theme import LIGHT
from tests.days import date, dated
from tests.railways import B, C, calls, railway, t, with_parts, with_trains

MORNING = "A 8:00, B 8:10-8:14, C 8:24, D 8:34"
OVERNIGHT = "A 23:50, B 24:10, C 24:30"


def plan(*texts, **calendars):
    project = railway(4, tracks=2)
    project = replace(project, categories=(Category("Local", speed_kmh=60.0),))
    return dated(with_trains(project, *texts), **calendars)


def day(now, *texts):
    return day_view(replace(plan(*texts), now=t(now)))


@pytest.fixture
def show(open_window):
    def show(project, start="7:30", end="9:30"):
        user = open_window(project)
        user.graph.show_times(
            *(t(each) if isinstance(each, str) else each for each in (start, end))
        )
        user.wait(lambda: user.settle() or not user.graph.cache.building)
        return user

    return show


def later(user, point, minutes):
    return point + QPoint(round(60 * minutes * user.graph.frame.per_second), 0)


def ink(user, point):
    """Return how many pixels wide the coloured line near a point is."""
    image = user.window.grab().toImage()
    colours = (image.pixelColor(point + QPoint(x, 0)) for x in range(-7, 8))
    return sum(colour.saturationF() for colour in colours if colour.saturationF() > 0.15)


def switch(user, change):
    user.workbench.document.look(change)
    user.settle()


def test_the_past_is_bold_the_future_thin_and_the_plan_behind_where_it_differs(show):
    view = report_time(day("8:36", MORNING, "D 8:50, C 9:00"), 1, 3, t("8:30"))
    user = show(view)
    assert ink(user, user.at("8:32", "Birch", "Cedar", 0.2)) > 2 * ink(user, user.on_train("1", 2))
    assert user.window.grab().toImage().pixelColor(user.at("8:30", "Birch")) == QColor(LIGHT.text)
    assert set(user.graph.diagram.planned.train) == {1}
    user.move(user.on_train("1", 2))
    assert user.graph.note.splitlines()[:3] == [
        "1 · Local · run of Mon 5 Jan · 16 min late",
        "Expected: Cedar 08:40 → Dale 08:50",
        "Planned: Cedar 08:24 → Dale 08:34",
    ]
    user.move(user.at("8:32", "Birch", "Cedar", 0.2))
    assert "Actual, then expected: Birch 08:30 (reported) → Cedar 08:40" in user.graph.note


def test_cancelled_and_removed_runs_stay_in_view_as_not_running(show):
    view = day("7:00", MORNING, "D 8:50, C 9:00")
    user = show(day_view(remove_trains(set_cancelled(view, [1], True), [2])))
    user.move(user.at("8:55", "Dale", "Cedar"))
    assert user.graph.note.endswith("removed\nPlanned: Dale 08:50 → Cedar 09:00")
    user.click(user.on_train("1"))
    assert user.workbench.selection.current.cancelled


def test_dragging_the_point_at_the_now_line_reports_the_last_point_passed(show):
    user = show(day("8:29", MORNING))
    point = user.at("8:29", "Cedar", "Dale")
    user.hold(point, end := later(user, point, 8))
    assert user.graph._gesture.note.startswith("1 left Birch at 08:22")
    assert delay_label(user.train("1"), user.project.now) == "+8"
    user.release(end)
    assert user.train("1").actual_times == {3: t("8:22")}
    assert user.project.now == t("8:29")
    assert user.project.scenario.plan.trains[1].calls == calls(MORNING)
    # Along the now line: it has got only a fifth of the way from Birch.
    user.drag(user.at("8:29", "Birch", "Cedar", 0.7), user.at("8:29", "Birch", "Cedar", 0.2))
    assert user.train("1").actual_times == {3: t("8:27")}
    user.drag(user.at("8:27", "Birch"), user.at("8:20", "Birch"))
    assert user.train("1").actual_times == {3: t("8:20")}


def test_dragging_a_running_train_holds_it_at_its_next_station(show):
    user = show(day("8:05", MORNING, "D 7:40, C 7:50"))
    user.drag(user.on_train("1", 2), user.on_train("1", 2, later_s=360))
    assert user.train("1").expected == calls("A 8:00, B 8:10-8:20, C 8:30, D 8:40")
    assert user.graph.diagram.planned.start.min() == t("8:10")
    user.drag(user.on_train("1", 2), user.on_train("1", 2, later_s=-1500))
    assert user.train("1").expected == calls("A 8:00, B 8:10-8:10, C 8:20, D 8:30")
    user.drag(user.on_train("2"), user.on_train("2", later_s=600))
    assert user.refusals == ["2 has arrived. Only a report changes the past"]


def test_a_refused_commit_is_told_and_leaves_the_day_as_it_was(show):
    user = show(before := day("8:45", MORNING))
    user.click(user.at("9:20", "Dale"))
    user.key("T")
    user.drag(user.at("8:20", "Ash"), user.at("9:00", "Dale"))
    assert "Only a report changes the past" in user.error_messages[0]
    assert user.project == before


def test_a_train_of_the_plan_is_dragged_over_midnight_and_back(show):
    user = show(plan("A 0:10, B 0:30", t1=[0, 3]), -3600, 3600)
    user.drag(user.on_train("1"), user.on_train("1", later_s=-1800))
    moved = user.project.trains[1]
    assert (moved.calls, moved.calendar) == (
        calls("A 23:40, B 24:00"),
        Calendar.of([date(-1), date(2)]),
    )
    assert user.graph.diagram.strokes.start.tolist() == [-1200]
    user.drag(user.on_train("1", later_s=-DAY), user.on_train("1", later_s=1800 - DAY))
    assert user.graph.diagram.strokes.start.tolist() == [600]
    assert user.workbench.selection.ids == (1,)


def test_last_nights_run_and_tonights_are_different_things_on_a_day(show):
    user = show(with_mode(plan(OVERNIGHT), Mode.DAY), -3600, 3600)
    point = user.at("0:20", "Birch", "Cedar")
    user.move(point)
    assert user.graph.note.startswith("1 · Local · run of Sun 4 Jan")
    user.drag(point, later(user, point, 20))
    assert user.workbench.selection.ids == (run_id(1, -1),)
    assert user.project.trains[1].calls == calls(OVERNIGHT)
    assert user.project.trains[run_id(1, -1)].calls.departure == t("0:10")
    user.drag(user.at("0:10", "Ash"), user.at(-20 * 60, "Ash"))
    assert user.project.trains[run_id(1, -1)].calls.departure == -20 * 60


def test_the_view_and_the_selection_outlast_a_change_of_date_and_mode(show):
    project = plan(MORNING, "A 8:30, B 8:40", t1=[0], t2=[1])
    user = show(project.with_trains([replace(project.trains[2], number="1")]))
    user.click(user.on_train("1"))
    frame, selection = user.graph.frame, user.workbench.selection
    switch(user, lambda p: on_date(p, date(1)))
    assert (selection.ids, set(user.graph.diagram.strokes.train)) == ((2,), {2})
    assert user.graph.cache.current.diagram is user.graph.diagram
    switch(user, lambda p: with_mode(p, Mode.DAY))
    switch(user, lambda p: on_date(p, date(0)))
    assert (selection.ids, user.graph.frame) == ((1,), frame)


def test_the_selection_follows_a_train_into_its_variant_and_back(show):
    user = show(plan(MORNING))
    user.workbench.document.choose_days(Calendar.of([date(0)]))
    user.drag(user.on_train("1"), user.on_train("1", later_s=600))
    assert user.workbench.selection.current.calls.departure == t("8:10")
    assert user.workbench.selection.ids == (2,)
    user.key("Ctrl+Z")
    assert user.workbench.selection.ids == (1,)


def test_a_closure_drawn_in_the_plan_is_for_the_day_shown(show):
    user = show(plan(MORNING))
    user.menu("Close a track")
    user.drag(user.at("8:40", "Birch"), user.at("9:00", "Cedar"))
    assert user.project.mode is Mode.DAY
    assert "Mon 5 Jan only" in user.window.status.message.text()
    assert not user.project.scenario.plan.closures


def test_works_take_their_dates_over_midnight_and_move_for_one_day_alone(show):
    dates = Calendar.of([date(0), date(3)])
    works = Closure(B, C, t("0:10"), t("0:40"), repeats=True, calendar=dates)
    user = show(with_parts(plan(MORNING), closures=(works,)), -3600, 3600)
    point = user.at("0:25", "Birch", "Cedar")
    user.drag(point, point := later(user, point, -30))
    moved = replace(works, start=t("23:40"), end=t("24:10"), calendar=dates.shifted(-1))
    assert user.project.closures == (moved,)
    switch(user, lambda p: with_mode(p, Mode.DAY))
    user.drag(point, later(user, point, -10))
    assert [(c.start, c.end) for c in user.project.closures if c.day <= 0] == [(-1800, 0)]
    user.key("Del")
    assert not list(boxes(user.graph.frame, user.graph.axis, user.project))
    assert user.project.scenario.plan.closures == (moved,)


def test_an_exported_day_has_the_delay_the_key_and_the_dates(qapp, tmp_path):
    view = report_time(day("8:36", MORNING, OVERNIGHT), 1, 3, t("8:30"))
    export_project(view, path := tmp_path / "day.svg")
    text = path.read_text(encoding="utf-8")
    assert all(each in text for each in ("1 +16", "Actual", "Expected", "Plan", "Tue 6 Jan"))


def test_strokes_are_split_at_a_time_without_a_gap(show):
    before, after = show(plan(MORNING)).graph.diagram.strokes.split(t("8:05"))
    assert np.allclose([before.to_level[-1], after.from_level[0]], 5)
    assert before.end[-1] == after.start[0] == t("8:05")
