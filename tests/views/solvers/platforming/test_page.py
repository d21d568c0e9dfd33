"""The Station page and the platforming panel, driven with the mouse and the keyboard."""

from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage, QPainter

from railgui import api
from railgui.model.clock import format_duration
from railgui.model.edits.scenarios import branch
from railgui.model.station.layout import SegmentRole
from railgui.model.timetable.comparison import DifferenceKind, compare
from railgui.views.editors.station_layouts import show_layout
from railgui.views.graph.layers.restrictions import boxes, caption
from railgui.views.solvers.platforming.layout_editor import LayoutTool
from railgui.views.solvers.platforming.layout_painter import LayoutPainter
from railgui.views.widgets.plane_canvas import PlaneScale
from railgui.views.widgets.theme import current_theme
from tests.data import data_file
from tests.railways import B, C, railway, t, with_trains
from tests.station_maps import LOOP, main_track, mapped
from tests.stations import assert_sound, loop, platform, untied_loop
from tests.views.user import CONTROL, SHIFT

MEETING = ("A 8:00, B 8:10-8:14, C 8:24", "C 8:00, B 8:10-8:14, A 8:24")
LATER_MEETING = ("A 8:30, B 8:40-8:44, C 8:54", "C 8:30, B 8:40-8:44, A 8:54")


def at_birch(user):
    user.menu("Station")
    page = user.window.workspace.show_page("station")
    user.choose(page.station, "Birch" if user.project.layouts.at else "Birch (no layout)")
    return page


def point(user, page, x, y):
    editor = page.layout_tab.editor
    return user.inside(editor, editor.scale.at((x, y)).toPoint())


def show(user, page, title):
    page.setCurrentIndex([page.tabText(i) for i in range(page.count())].index(title))
    user.settle()
    return user.solved(page.view_model)


def test_a_passing_loop_drawn_with_the_mouse_routes_two_meeting_trains(open_window):
    user = open_window(with_trains(railway(tracks=1), *MEETING))
    page = at_birch(user)
    layout_tab, fields = page.layout_tab, page.layout_tab.inspector.fields
    user.click(layout_tab.tools[LayoutTool.TRACK])
    for start, end in (((0, 0), (24, 0)), ((4, 0), (12, 2)), ((12, 2), (20, 0))):
        user.drag(point(user, page, *start), point(user, page, *end))
    assert sum("loose end" in fault.message for fault in layout_tab.editor.faults) == 2
    user.click(layout_tab.tools[LayoutTool.SELECT])
    for place, role in (
        ((2, 0), "Entry/exit"),
        ((22, 0), "Entry/exit"),
        ((12, 0), "Platform"),
        ((12, 2), "Platform"),
    ):
        user.click(point(user, page, *place))
        user.choose(fields["role"], role)
    assert layout_tab.editor.faults == []
    user.click(point(user, page, 2, 0), CONTROL)
    assert layout_tab.inspector.summary.text().startswith("1 route joins them")
    user.menu("Plan a station")
    panel = user.window.solvers.current
    result = user.solved(panel.runner)
    assert (result.status, result.routed) == ("optimal", 4)
    user.click(panel.apply_button)
    assert (sorted(user.train(n).calls[1].track for n in "12"), user.conflicts) == (["1", "2"], [])
    while user.workbench.document.undo_stack.canUndo():
        user.menu("Undo")
    assert not user.project.layouts.at


def test_track_is_boxed_copied_moved_and_deleted_by_its_own_keys(open_window):
    user = open_window(with_trains(loop(), *MEETING))
    page = at_birch(user)
    editor, before = page.layout_tab.editor, user.project
    user.workbench.selection.select([1])
    user.drag(point(user, page, 3, 1), point(user, page, 17, 3), SHIFT)
    assert editor.ids == (platform(user.project, "2"),)
    user.key("Ctrl+C", "Ctrl+V", "Down")
    assert user.project.layouts.at[B].find("3").corners == ((4, 5), (16, 5))
    user.drag(point(user, page, 8, 5), point(user, page, 9, 4))
    assert user.project.layouts.at[B].find("3").corners == ((5, 4), (17, 4))
    user.key("Del")
    assert user.project == before
    user.click(point(user, page, 8, 0))
    user.set(page.layout_tab.inspector.fields["name"], "2")
    assert user.error_messages == ["There is already a track 2"]


def test_a_template_and_a_railml_file_replace_the_drawing(open_window):
    user = open_window(with_trains(railway(), *MEETING))
    page = at_birch(user)
    actions = page.layout_tab.start.menu().actions()
    actions[1].trigger()
    user.fill({"Platform tracks": "5"})
    assert len(user.project.layouts.at[B].having(SegmentRole.PLATFORM)) == 5
    assert user.solved(page.view_model).routed == 4
    user.files.append(data_file("railml/eidsvoll.railml"))
    actions[3].trigger()
    assert "Entry dovrebanen is tied to no section" in [
        f.message for f in page.layout_tab.editor.faults
    ]


def test_a_bar_follows_its_train_and_dragging_it_pins_the_platform(open_window):
    user = open_window(with_trains(loop(), *MEETING))
    page = at_birch(user)
    show(user, page, "Occupation")
    chart = page.chart
    (bar,) = chart.bars[platform(user.project, "1")]
    start = user.inside(chart.viewport(), chart.box_of(0, bar).center().toPoint())
    user.drag(start, start + QPoint(0, chart.row_height))
    user.solved(page.view_model)
    assert chart.bars[platform(user.project, "2")][0].calls == bar.calls
    assert len(user.project.scenario.station_work.pins) == 1
    (bar,) = chart.bars[platform(user.project, "2")]
    train, left = user.project.trains[bar.calls[0][0]], chart.box_of(1, bar).left()
    user.workbench.document.preview(
        user.project.with_trains([replace(train, calls=train.calls.shifted(60))])
    )
    assert chart.box_of(1, bar).left() > left
    user.workbench.document.cancel_preview()
    user.click(page.all_segments)
    assert len(chart.rows) == len(user.project.layouts.at[B].segments)


@pytest.mark.parametrize("ending", [".csv", ".pdf"])
def test_a_closed_platform_is_explained_and_the_plan_exported(open_window, tmp_path, ending):
    user = open_window(with_trains(loop(tracks=2), *MEETING))
    page = at_birch(user)
    user.workbench.cursor.move(t("8:00"))
    show(user, page, "Work")
    page.work.setCurrentWidget(page.work.closed)
    user.click(page.work.closed.add_button)
    assert len(user.conflicts) == 1
    user.menu("Plan a station")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    assert "with platform 1 closed" in panel.obstacles.item(0).text()
    user.files.append(target := tmp_path / f"plan{ending}")
    user.click(page.export)
    assert target.read_bytes().count(b"arrival" if ending == ".csv" else b"%PDF") == 1 + (
        ending == ".csv"
    )
    user.click(panel.apply_button)
    assert user.conflicts == []


def test_playback_shares_the_cursor_and_replans_after_a_delay(open_window):
    user = open_window(with_trains(loop(), *MEETING))
    page = at_birch(user)
    show(user, page, "Playback")
    playback, cursor = page.playback, user.workbench.cursor
    user.click(playback.forward)
    assert cursor.time == page.view_model.event_log.events[0].time
    user.click(playback.play)
    user.wait(lambda: cursor.time > page.view_model.event_log.events[0].time + 2)
    user.click(playback.play)
    cursor.move(t("8:11"))
    assert playback.clock.text() == "08:11:00"
    assert not playback.canvas.grab().isNull()
    user.click(playback.delay)
    user.fill({"Later by": "7"})
    user.solved(page.view_model)
    user.click(playback.fail)
    user.fill({"Segment": "West", "For": "20"})
    result = user.solved(page.view_model)
    assert_sound(user.project.layouts.at[B], result.routes)
    assert sorted(route.time for route in result.routes)[2:] == [t("8:21"), t("8:31:30")]


def test_the_zoom_buttons_act_on_what_is_in_front(open_window):
    user = open_window(with_trains(loop(), *MEETING))
    page, frame = at_birch(user), user.graph.frame
    size = page.layout_tab.editor.scale.size
    user.menu("Zoom out")
    assert page.layout_tab.editor.scale.size == pytest.approx(size / 1.5)
    assert user.graph.frame.start == frame.start
    show(user, page, "Daily plan")
    user.wait(lambda: not user.window.action_registry.named["Zoom in"].isEnabled())


def fail_in_playback(user, page, now, segment):
    user.workbench.cursor.move(t(now))
    user.click(page.playback.fail)
    user.fill({"Segment": segment})
    return user.solved(page.view_model)


def test_a_failed_platform_is_drawn_and_listed_and_apply_does_what_the_panel_says(open_window):
    user = open_window(with_trains(loop(), *MEETING, *LATER_MEETING))
    page = at_birch(user)
    user.menu("Plan a station")
    show(user, page, "Playback")
    fail_in_playback(user, page, "8:12", "platform 2")
    panel, before = user.window.solvers.current, user.project
    ((item, _),) = boxes(user.graph.frame, user.graph.axis, before)
    assert caption(before, item) == "Platform 2 failed"
    closures = user.window.details.restrictions.sheet.source
    user.window.details.setCurrentWidget(user.window.details.restrictions)
    user.settle()
    assert [closures.make_cell(0, column).text for column in (0, 1, 5)] == [
        "Failure",
        "Birch",
        "platform 2",
    ]
    said, listed = panel.summary.text(), panel.delays.count()
    assert "instead of 2" in panel.platforms.item(0).text()
    user.click(panel.apply_button)
    difference = compare(user.project.scenario, before.scenario)
    assert f"at destinations: {format_duration(difference.delay_s)}." in said
    assert (listed, user.conflicts) == (difference.count(DifferenceKind.RETIMED), [])
    user.workbench.selection.select(restrictions=[item])
    user.graph.setFocus()
    user.key("Del")
    assert not user.project.scenario.station_work.closed


def test_a_second_disturbance_keeps_the_delays_that_have_been_played(open_window):
    user = open_window(with_trains(loop(), *MEETING, *LATER_MEETING))
    page = at_birch(user)
    show(user, page, "Playback")
    first = fail_in_playback(user, page, "8:27", "platform 2")
    played = first.proposal.apply(user.project).trains
    fail_in_playback(user, page, "8:58", "East")
    assert user.project.trains == played


def test_a_train_that_is_on_its_way_is_delayed_without_changing_its_departure(open_window):
    user = open_window(with_trains(loop(), MEETING[0]))
    page = at_birch(user)
    show(user, page, "Playback")
    user.workbench.cursor.move(t("8:05"))
    user.click(page.playback.delay)
    user.fill({"Later by": "7"})
    calls = user.train("1").expected
    assert (calls[0].departure, calls[1].arrival) == (t("8:00"), t("8:17"))


def test_a_layout_that_routes_no_train_is_not_called_free_of_conflicts(open_window):
    user = open_window(with_trains(untied_loop(), *MEETING))
    assert user.window.statusBar().conflicts.text() == "2 trains have no route"
    assert user.window.details.conflicts.empty.startswith("2 trains have no route at Birch")
    user.menu("Plan a station")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    assert panel.verdict.text() == "The layout has a route for no train"


def test_the_drawing_labels_all_that_the_event_log_names(open_window):
    user = open_window(with_trains(loop(), *MEETING))
    page = at_birch(user)
    show(user, page, "Playback")
    event_log, image = page.view_model.event_log, QImage(900, 400, QImage.Format.Format_RGB32)
    named = {event.subject for event in event_log.events}

    def written(size, first=""):
        with QPainter(image) as painter:
            drawn = LayoutPainter(painter, PlaneScale(size), current_theme(), event_log.layout)
            drawn.names(first)
        return set(drawn.written)

    assert named <= written(30)
    assert all(name in written(2, name) for name in named)


def test_playback_warns_of_a_timetable_whose_trains_meet_outside_the_station(open_window):
    user = open_window(with_trains(loop(), MEETING[0], "C 8:15, B 8:25-8:26, A 8:36"))
    page = at_birch(user)
    show(user, page, "Playback")
    assert "conflicts on the lines to this station" in page.playback.notice.text()


STAGGERED = ("A 8:00, B 8:10-8:18, C 8:28", "C 8:05, B 8:15-8:18, A 8:28")


@pytest.mark.parametrize("now", ["8:07", "8:12"])
def test_a_failure_records_the_past_for_the_checker_and_every_solver(open_window, now):
    user = open_window(with_trains(loop(), *STAGGERED))
    page, before = at_birch(user), user.project
    show(user, page, "Playback")
    taken = dict(page.view_model.event_log.platforms())[1, 1]
    fail_in_playback(user, page, now, "platform 2" if taken == "1" else "platform 1")
    failed = user.project
    assert failed.now == t(now) and len(user.conflicts) == 1
    assert failed.trains[1].calls[1].track == (taken if now == "8:12" else "")
    resolved = api.resolve(failed, time_limit_s=2)
    text = api.report(resolved).text
    assert "Hold 2 outside Birch" in text and "it has no free route at Birch until then" in text
    for result in (resolved, api.station(failed, time_limit_s=1)):
        after = api.apply(failed, result)
        assert not api.check(after)
        assert [after.trains[n].expected[0].departure for n in (1, 2)] == [t("8:00"), t("8:05")]
        assert max(after.trains[n].expected[1].arrival for n in (1, 2)) > t(now) + 3600
        assert now == "8:07" or after.trains[1].calls[1].track == taken
    user.workbench.document.undo_stack.undo()
    assert user.project == before and user.solved(page.view_model).now is None


def test_the_past_outlives_a_change_of_scenario_until_the_whole_day_is_planned(open_window):
    user = open_window(branch(with_trains(loop(), *STAGGERED), "Failure"))
    page = at_birch(user)
    user.menu("Plan a station")
    show(user, page, "Playback")
    taken = dict(page.view_model.event_log.platforms())[1, 1]
    fail_in_playback(user, page, "8:12", "platform 2" if taken == "1" else "platform 1")
    for active in (0, 1):
        user.workbench.edit("Switch", partial(replace, active=active))
    user.solved(page.view_model)
    assert dict(page.view_model.event_log.platforms())[1, 1] == taken
    panel = user.window.solvers.current
    assert panel.summary.text().startswith("Planned again from 08:12.")
    assert panel.obstacles.item(0).text().startswith("Between 08:10 and 08:1")
    assert panel.obstacles.item(0).text().endswith("closed until 09:12.")
    user.click(page.playback.afresh)
    assert user.project.now is None and user.solved(page.view_model).now is None


def test_the_page_offers_the_map_and_the_menu_says_why_a_station_needs_no_layout(
    open_window, qtbot
):
    project = mapped(with_trains(railway(tracks=1), *MEETING), main_track(-300, 300), LOOP)
    user = open_window(project)
    page, before = at_birch(user), user.project
    user.click(page.layout_tab.from_map)
    user.wait(lambda: user.project.layouts.at)
    assert user.solved(page.view_model).routed == 4
    assert not page.layout_tab.from_map.isVisible()
    user.menu("Undo")
    assert user.project == before
    user.choose(page.station, "Ash (no layout)")
    user.menu("Station layout from the map")
    user.fill({"Station": "Birch"})
    user.wait(lambda: page.view_model.drawing.segments)
    assert page.station.currentText() == "Birch"
    with qtbot.waitSignal(user.window.workbench.refused) as refusal:
        show_layout(page, user.window.workbench, C)
    assert refusal.args == ["Cedar has no switches on the map, so it needs no layout"]
