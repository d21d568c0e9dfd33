"""The insertion panel and the saved requests."""

from dataclasses import replace

import pytest

from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.operations.closure import Closure
from railgui.model.timetable.category import Category
from tests.railways import A, B, C, railway, t, with_parts, with_trains


@pytest.fixture
def user(open_window):
    """A single track on which a Local needs 20 minutes, and an opposing train at 9:40."""
    project = replace(
        railway(3, tracks=1, station={"tracks": 2}), categories=(Category("Local", speed_kmh=60.0),)
    )
    user = open_window(with_trains(project, "C 9:42, B 9:52, A 10:02"))
    user.look_at("8:00", "11:00")
    return user


@pytest.fixture
def panel(user):
    return user.window.solvers.current


def span(user, panel):
    return user.solved(panel.runner).train.calls.span


def shown(user):
    (preview,) = user.workbench.previews.all()
    return preview


def test_the_live_panel_follows_a_dragged_train_and_apply_is_one_step(user, panel):
    user.click(panel.run_button)
    assert span(user, panel) == (t("9:21"), t("9:41"))
    assert panel.verdict.text() == "Optimal"
    user.drag(user.on_train("1"), user.on_train("1", later_s=1800))
    assert span(user, panel) == (t("9:40"), t("10:00")) == shown(user).trains[0].calls.span
    before = user.project
    user.click(panel.apply_button)
    assert (len(user.project.trains), user.conflicts) == (2, [])
    assert not user.workbench.previews.all()
    user.menu("Undo")
    assert user.project is before


def test_an_answer_that_a_drag_overtook_is_dropped(user, panel):
    seen = set()
    user.workbench.previews.changed.connect(
        lambda: seen.update(s.trains[0].calls.span for s in user.workbench.previews.all())
    )
    user.workbench.selection.select([1])
    panel.inputs.start_from((A, C))
    panel.run()  # no event is handled from here until the train has moved
    user.window.action_registry.named["Nudge later"].trigger()
    assert span(user, panel) == (t("9:22"), t("9:42"))
    assert seen == {(t("9:22"), t("9:42"))}


def test_without_live_the_answer_is_marked_stale(user, panel):
    user.click(panel.run_button)
    user.solved(panel.runner)
    user.click(panel.live)
    user.drag(user.on_train("1"), user.on_train("1", later_s=600))
    assert panel.verdict.text().startswith("Stale")
    assert shown(user).stale
    assert not panel.apply_button.isEnabled()


def test_a_price_for_lateness_changes_the_answer_and_alternatives_show_on_hover(user, panel):
    user.click(panel.inputs.more.toggle_button)
    user.set(panel.inputs.lateness, "20, 30=never")
    # It leaves at 9:41, meets train 1 at Birch, and is 3 minutes late: 1320 + 3 × 20.
    assert span(user, panel) == (t("9:41"), t("10:03"))
    assert "running time: 23 min (22 min running + 1 min lateness)" in panel.summary.text()
    user.click(panel.inputs.more.toggle_button)
    second = panel.runner.current.alternatives[1].train
    user.move(user.cell(panel.alternatives, 1))
    assert shown(user).trains[0] == second != panel.runner.current.train
    user.click(user.cell(panel.alternatives, 1))
    user.click(panel.apply_button)
    assert user.project.trains[2] == second


def test_the_three_methods_are_shown_side_by_side(user, panel):
    user.click(panel.inputs.more.toggle_button)
    user.click(panel.compare)
    user.wait(lambda: panel.method_results.text().count("cost 39 min, found in") == 3)
    panel.inputs.rate.setText("25:10")
    user.drag(user.on_train("1"), user.on_train("1", later_s=60))


def test_a_click_on_the_cost_plot_takes_that_departure(user, panel):
    user.click(panel.run_button)
    user.solved(panel.runner)
    user.solved(panel.plot.runner)
    user.settle()
    box = panel.plot.plotItem.vb
    point = panel.plot.mapFromScene(box.mapViewToScene(box.viewRect().center()))
    user.click(user.inside(panel.plot.viewport(), point))
    assert span(user, panel)[0] == pytest.approx(box.viewRect().center().x(), abs=400)


def test_with_no_path_it_names_the_blocker_and_offers_the_nearest_deadline(user, panel):
    closed = with_parts(user.project, closures=(Closure(A, B, 0, t("11:00")),))
    user.workbench.edit("Close", lambda _: closed)
    user.workbench.panel_asked.emit("insert")  # a closure on the day has opened Resolve
    user.click(panel.run_button)
    user.solved(panel.runner)
    assert "the closure at Ash–Birch" in panel.summary.text()
    assert panel.nearest.text() == "Arrive by 11:20"
    user.click(panel.nearest)
    assert span(user, panel) == (t("11:00"), t("11:20"))


def test_a_request_that_makes_no_sense_says_so(user, panel):
    user.set(panel.inputs.destination, "Ash")
    user.wait(lambda: "no route" in panel.summary.text())
    user.set(panel.inputs.stops, "Birk=2")
    assert user.error_messages == ['Unknown station "Birk"; the nearest names are Birch']


def test_a_request_is_drawn_kept_answered_again_and_granted(user, panel):
    user.menu("Ask for a path")
    user.drag(user.at("9:30", "Ash"), user.at("9:50", "Birch"))
    assert span(user, panel) == (t("9:30"), t("9:40"))
    user.click(panel.keep_button)
    assert decode_project(encode_project(user.project)).requests == (panel.runner.request,)
    user.window.show_detail(kept := user.window.details.requests)
    user.drag(user.on_train("1"), user.on_train("1", later_s=-1200))
    user.wait(lambda: kept.sheet.rows_of_text()[1][-1] == "09:43 → 09:53, 10 min")
    user.solved(panel.runner)
    user.click(panel.apply_button)
    assert not user.project.requests
