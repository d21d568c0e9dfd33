"""The graph's gestures, driven by real mouse events."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.timetable.category import Category
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.views.widgets.scale import non_overlapping_labels
from railgui.views.widgets.theme import LIGHT
from tests.railways import B, C, D, calls, railway, t, with_parts, with_trains
from tests.views.user import ALT, CONTROL, SHIFT


@pytest.fixture
def user(open_window):
    """Two trains that meet at Birch on a single track. A 10 km section takes 10 minutes."""
    project = railway(4, tracks=1, station={"tracks": 2})
    project = replace(project, categories=(Category("Local", speed_kmh=60.0),))
    project = with_trains(project, "A 8:00, B 8:10-8:14, C 8:24, D 8:34", "C 8:02, B 8:12, A 8:22")
    user = open_window(project)
    user.look_at("7:30", "9:30")
    return user


def test_conflicts_come_and_go_during_a_drag_and_one_undo_takes_it_back(user):
    before, start = user.project, user.on_train("2")
    user.hold(start, user.on_train("2", later_s=300))
    assert user.conflicts == [
        "2 and 1 meet head-on on one track of Birch–Cedar; "
        "1 enters 4 min before the section is clear."
    ]
    assert user.window.status.conflicts.text() == "1 new conflict"
    user.wait(lambda: user.window.details.conflicts.model().rowCount() == 1)
    user.move(end := start + (user.at("9:00", "Ash") - user.at("8:00", "Ash")))
    assert not user.conflicts
    user.release(end)
    assert user.train("2").calls == calls("C 9:02, B 9:12, A 9:22")
    assert user.workbench.document.undo_stack.count() == 1
    user.key("Ctrl+Z")
    assert user.project is before
    user.key("Ctrl+Shift+Z")
    assert user.train("2").calls.span[0] == t("9:02")


def test_a_conflict_is_marked_in_red_where_it_happens(user):
    user.drag(user.on_train("2"), user.on_train("2", later_s=300))
    user.key("Esc")
    # 1 leaves Birch at 8:14 and 2 arrives at 8:17, so they meet 90 s and 1.5 km out.
    point = user.at("8:15:30", "Birch", "Cedar", 0.15)
    assert user.window.grab().toImage().pixelColor(point) == QColor(LIGHT.conflict)


def test_escape_cancels_a_drag_and_a_drag_that_changes_nothing_leaves_no_undo_step(user):
    before, start = user.project, user.on_train("1")
    user.hold(start, start + QPoint(60, 0))
    assert user.project != before
    user.key("Esc")
    user.release(start + QPoint(60, 0))
    user.hold(start, start + QPoint(60, 0))
    user.move(start)
    user.release(start)
    assert user.project is before
    assert not user.workbench.document.modified


def test_a_drag_snaps_to_the_minute_unless_shift_is_held(user):
    user.drag(user.on_train("1"), user.on_train("1", later_s=-200))
    assert user.train("1").calls.span[0] == t("7:57")
    user.drag(user.on_train("1"), user.on_train("1", later_s=-150), SHIFT)
    assert abs(user.train("1").calls.span[0] - t("7:54:30")) < 15


@pytest.mark.parametrize(
    ("keys", "where", "expected"),
    [
        (None, ("8:14", "Birch"), "A 8:00, B 8:10-8:17, C 8:27, D 8:37"),
        (ALT, ("8:14", "Birch"), "A 8:00, B 8:10-8:17, C 8:24, D 8:34"),
        (CONTROL, ("8:24", "Cedar"), "A 8:00, B 8:10-8:14, C 8:24-8:27, D 8:37"),
    ],
)
def test_dragging_a_handle(user, keys, where, expected):
    user.click(user.on_train("1"))
    points = user.at(*where), user.at(t(where[0]) + 180, where[1])
    user.drag(*points, *([keys] if keys else []))
    assert user.train("1").calls == calls(expected)


def test_a_box_selects_many_and_they_move_together(user):
    user.drag(user.at("7:50", "Birch", "Cedar"), user.at("8:30", "Cedar", "Dale"), SHIFT)
    assert set(user.workbench.selection.ids) == {1, 2}
    assert len(user.window.browser.trains.selected_rows()) == 2
    user.drag(user.on_train("1"), user.on_train("1", later_s=600))
    user.key("Right", "Right", "Left")
    assert [user.train(n).calls.span[0] for n in "12"] == [t("8:11"), t("8:13")]
    assert user.workbench.document.undo_stack.count() == 2
    user.key("Del")
    assert not user.project.trains


def test_a_locked_train_stays_and_says_why(user):
    user.click(user.on_train("1"))
    user.key("Ctrl+K")
    locked = user.project
    user.drag(user.on_train("1"), user.on_train("1", later_s=600))
    user.key("Del")
    assert user.project is locked
    assert user.refusals == ["1 is locked. Unlock it to change it"] * 2


def test_hover_gives_times(user):
    user.move(user.on_train("1", 1))
    assert user.graph.note == "1 · Local\nBirch 08:14 → Cedar 08:24\n10 min, 60 km/h"
    assert float(user.window.status.pointer.text().split()[-1]) == pytest.approx(15, abs=0.2)


def test_zoom_keeps_the_time_under_the_pointer_and_pan_follows_the_mouse(user):
    point = user.at("8:50", "Birch")
    user.wheel(point, 2)
    frame = user.graph.frame
    assert frame.end - frame.start == pytest.approx(7200 / 1.25**2)
    assert abs(user.at("8:50", "Birch").x() - point.x()) <= 1
    user.drag(point, point - QPoint(90, 0))
    assert abs(user.at("8:50", "Birch").x() - point.x() + 90) <= 1
    user.wheel(point, 3, CONTROL)
    assert user.graph.frame.bottom - user.graph.frame.top < 20


def test_an_edit_never_moves_the_view(user):
    frame = user.graph.frame
    user.click(user.on_train("1"))
    user.menu("Shift")
    user.fill({"Later by": "20h"})
    assert user.train("1").calls.span[0] == t("28:00")
    user.key("Ctrl+Z")
    assert user.graph.frame == frame


def test_split_graphs_share_their_times(user):
    user.menu("Split")
    first, second = user.window.workspace.graphs
    first.zoom_by(3)
    assert second.isVisible()
    assert (first.frame.start, first.frame.end) == (second.frame.start, second.frame.end)


def test_finding_a_train_and_picking_a_conflict_bring_them_into_view(user):
    user.drag(user.on_train("2"), user.on_train("2", later_s=300))
    user.look_at("15:00", "17:00")
    user.key("Ctrl+F")
    user.type("1")
    assert user.workbench.selection.ids == (1,)
    assert user.graph.hasFocus()
    assert user.graph.frame.start < t("8:00") < t("8:34") < user.graph.frame.end
    user.look_at("15:00", "17:00")
    user.click(user.cell(user.window.details.conflicts, 0))
    assert set(user.workbench.selection.ids) == {1, 2}
    assert user.graph.frame.start < t("8:15") < user.graph.frame.end


def test_drawing_a_train_click_by_click(user):
    user.click(user.at("9:20", "Dale"))
    user.key("T")
    for point in (("8:40", "Ash"), ("9:00", "Cedar"), ("9:05", "Cedar"), ("9:15", "Dale")):
        user.click(user.at(*point))
    user.key("Return")
    assert user.workbench.selection.current.calls == calls("A 8:40, B ~8:50, C 9:00-9:05, D 9:15")


def test_a_closure_is_drawn_moved_and_resized(user):
    user.menu("Close a track")
    user.drag(user.at("8:40", "Birch"), user.at("9:00", "Dale"))
    assert user.project.closures == (
        Closure(B, C, t("8:40"), t("9:00")),
        Closure(C, D, t("8:40"), t("9:00")),
    )
    user.drag(user.at("8:50", "Birch", "Cedar"), user.at("8:40", "Birch", "Cedar"))
    assert {(c.start, c.end) for c in user.project.closures} == {(t("8:30"), t("8:50"))}
    assert len(user.conflicts) == 1
    user.drag(user.at("8:50", "Birch", "Cedar"), user.at("9:10", "Birch", "Cedar"))
    user.drag(user.at("9:00", "Dale"), user.at("9:00", "Cedar"))
    assert user.project.closures == (Closure(B, C, t("8:30"), t("9:10")),)
    user.key("Del")
    assert not user.project.closures


def test_a_slow_order_is_drawn_and_its_speed_typed(user):
    user.menu("Draw a slow order")
    user.drag(user.at("8:20", "Cedar", "Dale", 0.3), user.at("9:00", "Cedar", "Dale", 0.4))
    assert user.conflicts == ["1 runs Cedar–Dale in 600 s; 900 s are needed."]
    user.window.show_detail(user.window.details.restrictions)
    user.enter(user.window.details.restrictions.sheet, 0, 6, "60")
    assert user.project.slow_orders == (SlowOrder(C, D, t("8:20"), t("9:00"), speed_kmh=60),)
    assert not user.conflicts


def test_the_now_line_is_set_dragged_and_follows_the_clock(user):
    user.menu("Set now")
    user.type("845")
    user.drag(user.at("8:45", "Birch", "Cedar"), user.at("9:05", "Birch", "Cedar"))
    assert user.project.now == t("9:05")
    user.menu("Now follows the clock")
    steps, now = user.workbench.document.undo_stack.count(), user.project.now
    user.key("Ctrl+Z")
    assert (steps, user.project.now) == (2, now)


def test_a_reported_delay_moves_the_train_and_keeps_the_plan(user):
    user.click(user.on_train("1", 1))
    user.key("Ctrl+L")
    user.fill({"Late by": "7"})
    assert user.train("1").expected == calls("A 8:00, B 8:10-8:21, C 8:31, D 8:41")
    assert user.train("1").calls.span[1] == t("8:34")


def test_where_no_path_exists_the_blockers_light_up_and_nothing_is_added(open_window):
    project = with_trains(railway(3, tracks=1), "A 6:00, B 6:10, C 6:20")
    user = open_window(with_parts(project, closures=(Closure(1, B, t("7:00"), t("12:00")),)))
    user.look_at("7:30", "9:30")
    user.hold(user.cell(user.window.browser.categories, 0), point := user.at("8:00", "Ash"))
    user.wait(lambda: any(preview.blockers for preview in user.workbench.previews.all()))
    assert user.workbench.previews.all()[0].blockers[0].closure == user.project.closures[0]
    user.release(point)
    user.wait(lambda: user.refusals)
    assert "the closure at Ash–Birch" in user.refusals[0]
    assert len(trains_of_the_day(user.project)) == 1


def test_a_dragged_category_shows_its_path_and_a_drop_adds_it(user):
    user.hold(user.cell(user.window.browser.categories, 0), user.at("8:40", "Ash"))
    user.wait(lambda: "Ash 08:40 → Dale 09:10" in user.graph.path.summary)
    assert len(user.project.trains) == 2
    # Train 2 holds the first section until 8:22, and the clearance is a minute.
    user.move(point := user.at("8:10", "Ash"))
    user.release(point)
    user.wait(lambda: len(trains_of_the_day(user.project)) == 3)
    assert user.workbench.selection.current.calls.span == (t("8:23"), t("8:53"))
    assert not user.conflicts
    assert not user.workbench.previews.all()
    user.key("Ctrl+Z")
    assert len(user.project.trains) == 2


def test_control_drag_reroutes_a_train_around_the_others(user):
    user.drag(user.on_train("2"), user.on_train("2", later_s=600), CONTROL)
    user.wait(lambda: user.workbench.document.modified)
    assert user.train("2").calls.span == (t("8:25"), t("8:45"))
    assert not user.conflicts


def test_a_loop_is_named_before_a_halt_at_which_more_trains_stop(open_window):
    project = railway(4, tracks=1, station={"tracks": 1})
    stations = [replace(s, tracks=2) if s.id == C else s for s in project.network.stations]
    project = with_trains(project.with_places(stations), "A 8:00, B 8:10-8:11, C 8:20, D 8:30")
    ranks = open_window(project).graph.diagram.ranks
    assert non_overlapping_labels([0, 15, 20, 35], ranks, 13) == [0, 2, 3]
