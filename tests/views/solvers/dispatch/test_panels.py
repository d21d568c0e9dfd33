"""The dispatch and siding panels."""

import datetime
from dataclasses import replace

import pytest

from railgui.model.days.views import on_date
from railgui.model.edits.trains import report_delay
from railgui.model.project import Project
from tests.railways import B, C, railway, t, with_trains
from tests.solvers.dispatch.cases import booked_to_meet_at_cedar
from tests.solvers.dispatch.test_series import service
from tests.solvers.siding.cases import freights


@pytest.fixture
def user(open_window):
    """Two trains that meet at Birch, on a single track with no clearance time."""
    project = railway(4, tracks=1, station={"tracks": 2, "clearance_s": 0})
    user = open_window(
        with_trains(
            project, "A 8:00, B 8:10-8:20, C 8:30, D 8:40", "D 8:00, C 8:10, B 8:20, A 8:30"
        )
    )
    user.look_at("7:30", "9:30")
    user.menu("Resolve conflicts")
    return user


@pytest.fixture
def panel(user):
    return user.window.solvers.current


def orders(panel):
    return [row.order.line for row in panel.orders.rows]


def test_the_dragged_train_stays_and_the_other_gives_way_in_a_new_scenario(user, panel):
    user.solved(panel.runner)
    assert not panel.apply_button.isEnabled()
    user.drag(user.on_train("2"), user.on_train("2", later_s=300))
    dragged = user.train("2")
    assert user.solved(panel.runner).total_delay_s == 300
    assert orders(panel)[0].startswith("08:20  Hold 1 at Birch until 2 has arrived, about 5 min")
    assert [train.number for train in user.workbench.previews.all()[0].trains] == ["1"]
    user.click(panel.apply_button)
    assert (user.conflicts, user.train("2"), user.project.scenario.name) == (
        [],
        dragged,
        "Resolved",
    )
    assert user.window.status.comparison.text() == "+5 min against Base"
    user.menu("Undo")
    assert (len(user.project.scenarios), len(user.conflicts)) == (1, 1)


def test_a_pinned_meet_is_kept_until_it_is_unpinned(user, panel):
    user.workbench.selection.select([1, 2])
    user.click(panel.pin_button)
    user.fill(pin="1 meets 2 at Cedar")
    (held,) = user.solved(panel.runner).proposal.trains
    assert (held.number, held.calls[1][:3]) == ("2", (C, t("8:10"), t("8:30")))
    user.click(panel.remove_button)
    assert not user.solved(panel.runner).proposal.trains


def test_a_pin_goes_as_soon_as_another_date_is_shown(user, panel):
    document, date = user.workbench.document, datetime.date(2026, 3, 10)
    document.open(replace(user.project, dated=True, date=date))
    user.workbench.selection.select([1, 2])
    user.click(panel.pin_button)
    user.fill(pin="1 meets 2 at Cedar")
    assert panel.runner.request.pins
    document.look(lambda project: on_date(project, date + datetime.timedelta(1)))
    assert not (panel.runner.request.pins or panel.remove_button.isVisible())


def test_locked_trains_that_leave_no_answer_are_named(user, panel):
    user.drag(user.on_train("2"), user.on_train("2", later_s=300))
    user.workbench.edit("Lock", lambda p: p.with_trains([replace(p.trains[1], locked=True)]))
    assert user.solved(panel.runner).blockers.trains == (1, 2)
    assert "the locked train 1 and the held train 2" in panel.summary.text()
    user.click(panel.inputs.hold_dragged)
    assert user.solved(panel.runner).proposal


def resolving(open_window, project):
    user = open_window(project)
    user.menu("Resolve conflicts")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    return user, panel


def test_a_meet_that_moves_without_a_wait_is_listed_and_ringed(open_window):
    user, panel = resolving(open_window, booked_to_meet_at_cedar(1200))
    assert orders(panel) == ["08:20  Let 1 meet 2 at Birch instead of at Cedar (1 is 20 min late)"]
    assert user.workbench.previews.all()[0].meets == ((B, t("8:30")),)


def test_a_wait_of_seconds_is_no_order(open_window):
    project = with_trains(
        railway(2, tracks=1, headway_s=180, station={"tracks": 2, "clearance_s": 0}),
        *("A 8:00, B 8:10", "A 8:03, B 8:13", "A 9:00, B 9:10", "B 9:10, A 9:20"),
    )
    project = report_delay(report_delay(project, 1, 0, 10), 3, 0, 120)
    _, panel = resolving(open_window, project)
    assert orders(panel)[0].startswith("09:10  Hold 4 at Birch until 3 has arrived, about 2 min")
    assert orders(panel)[1:] == []


def test_search_longer_improves_an_unproved_plan_and_solving_again_keeps_it(open_window):
    user, panel = resolving(open_window, booked_to_meet_at_cedar(0))
    assert not panel.longer_button.isVisible()
    panel.inputs.time_limit.set(0)
    crowded = "A 8:05, B 8:25", "B 8:25, A 8:45", "A 8:05, B 8:15", "B 8:00, A 8:20"
    user.workbench.edit("Replace", lambda _: with_trains(railway(2, tracks=1), *crowded))
    panel.ask()
    first = user.solved(panel.runner)
    assert panel.unproved.isVisible()
    user.click(panel.longer_button)
    better = user.solved(panel.runner)
    assert better.objective < first.objective
    assert not (panel.longer_button.isVisible() or panel.unproved.isVisible())
    panel.inputs.time_limit.changed.emit()
    assert user.solved(panel.runner).proposal == better.proposal
    assert panel.runner.request.time_limit_s == 0


def test_trains_that_do_not_fit_the_siding_model_are_sent_to_the_general_solver(user):
    user.menu("Meets at one siding")
    panel = user.window.solvers.current
    user.solved(panel.runner)
    assert "no further" in panel.summary.text()
    user.click(panel.general)
    assert user.window.solvers.picker.value == "resolve"


def test_a_new_siding_problem_is_solved_again_on_every_edit(open_window):
    user = open_window(Project())
    user.menu("Meets at one siding")
    panel = user.window.solvers.current
    user.click(panel.new)
    user.fill(
        {
            "Minutes from station 1 to the siding": "10",
            "Minutes from the siding to station 2": "10",
            "Trains from station 1": "20",
            "Trains from station 2": "20",
        }
    )
    # They meet at the siding, which one must reach 2 min after the other.
    assert user.solved(panel.runner).objective == 120
    assert len(user.workbench.previews.all()[0].meets) == 1
    user.enter(panel.sheet, 0, 1, "9:00")
    assert user.solved(panel.runner).objective == 0
    assert panel.sheet.rows_of_text()[2][-1] == "0"
    user.click(panel.apply_button)
    assert not user.conflicts


def test_the_siding_panel_solves_a_line_with_default_settings(open_window):
    user = open_window(freights("6:00", "6:05", "6:10", "6:15"))
    user.menu("Meets at one siding")
    panel = user.window.solvers.current
    user.choose(panel.objective, "Arrival times, by priority")
    result = user.solved(panel.runner)
    assert not panel.together.isChecked()
    planned = {key: train.calls[0].departure for key, train in user.project.trains.items()}
    assert all(each.departure >= planned[each.train] for each in result.timings)
    panel.together.click()
    result = user.solved(panel.runner)
    assert panel.verdict.text() == "Optimal for the values taken"
    assert "kept 3 min apart" in panel.notes.text()
    assert f"{len(result.changed)} trains change" in panel.summary.text()
    assert user.conflicts
    user.click(panel.apply_button)
    assert not user.conflicts


def test_regular_intervals_can_be_kept_in_the_plan(open_window):
    user, panel = resolving(open_window, project := service(count=4))
    user.click(panel.inputs.keeps_series)
    result = user.solved(panel.runner)
    assert panel.runner.request.keeps_series and result.proposal.trains
    for way in (0, 1):
        own = (
            train for train in result.proposal.apply(project).trains.values() if train.id % 2 == way
        )
        assert len({tuple(call.departure % 1800 for call in train.calls) for train in own}) == 1
