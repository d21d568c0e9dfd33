"""The freight path and locomotive panels, and their pages."""

import csv

import pytest

from railgui.model.days.views import day_shown
from railgui.model.freight.edits import add_demand, with_fleet
from railgui.model.freight.fleet import LIGHT_ENGINE, Locomotive
from railgui.solvers.freight_paths.result import CandidateStatus
from tests.railways import A, C, railway, with_trains

LINE = with_trains(railway(tracks=1), "A 8:00, B 8:10, C 8:20", "A 12:00, B 12:10, C 12:20")


def test_demand_typed_into_the_matrix_becomes_trains(open_window):
    user = open_window(LINE)
    page = user.window.workspace.show_page("demand")
    page.setCurrentIndex(1)
    user.settle()
    user.enter(page.matrix, 0, 2, "3")
    user.menu("Choose freight paths")
    panel = user.window.solvers.current
    assert len(user.solved(panel.runner).chosen) == 3
    assert "3 of 3" in panel.pairs.item(0).text()
    user.click(panel.apply_button)
    assert (len(day_shown(user.project).trains), user.conflicts) == (5, [])
    assert not user.solved(panel.runner).chosen
    user.menu("Undo")
    assert user.project.trains == LINE.trains


def test_a_rejected_path_can_be_clicked_and_forced_in(open_window):
    user = open_window(add_demand(LINE, A, C, 1))
    user.menu("Choose freight paths")
    panel = user.window.solvers.current
    left = next(
        path.train
        for path in user.solved(panel.runner).paths
        if path.fate is not CandidateStatus.CHOSEN and path.train.calls.span[0] >= 15 * 3600
    )
    leaves, arrives = left.calls[0].departure, left.calls[1].arrival
    user.graph.show_times(leaves - 600, arrives + 600)
    user.settle()
    user.click(user.at((leaves + arrives) / 2, "Ash", "Birch"))
    assert panel.explanation.isVisible()
    user.click(panel.force_buttons[True])
    (chosen,) = user.solved(panel.runner).chosen
    assert chosen.train.calls.span == left.calls.span


def test_with_no_demand_it_counts_what_fits(open_window):
    user = open_window(LINE)
    user.menu("Choose freight paths")
    panel = user.window.solvers.current
    user.set(panel.inputs.exact, "Fast only")
    count = len(user.solved(panel.runner).chosen)
    user.click(panel.apply_button)
    assert count > 50
    assert (len(day_shown(user.project).trains), user.conflicts) == (2 + count, [])


@pytest.fixture
def user(open_window):
    user = open_window(with_fleet(LINE, locomotives=(Locomotive("L1", A), Locomotive("L2", A))))
    user.menu("Assign locomotives")
    return user


def test_a_light_move_saves_a_locomotive_and_is_added_free_of_conflicts(user):
    panel = user.window.solvers.current
    assert user.solved(panel.runner).plan.score[1:] == (0, 1, 1)
    user.click(panel.apply_button)
    assert [t.category for t in user.project.trains.values()].count(LIGHT_ENGINE) == 1
    assert user.conflicts == []


def test_apply_approves_the_duties_in_the_chart_until_they_are_released(user):
    panel = user.window.solvers.current

    def work(result):
        return {d.locomotive: [leg.trip for leg in d.legs] for d in result.plan.duties}

    shown = work(user.solved(panel.runner))
    user.click(panel.apply_button)
    assert work(user.solved(panel.runner)) == shown
    assert panel.verdict.text() == "The approved duties hold"
    assert not panel.apply_button.isEnabled()
    user.click(panel.afresh)
    assert user.project.freight.fleet.duties == ()


def test_it_follows_a_train_that_is_dragged(user):
    panel = user.window.solvers.current
    user.solved(panel.runner)
    user.look_at("7:00", "13:00")
    user.drag(user.on_train("2"), user.on_train("2", later_s=-200 * 60))
    assert user.solved(panel.runner).plan.score[1:] == (0, 2, 0)


def test_a_train_dragged_to_another_locomotive_is_pinned_and_exported_there(user, tmp_path):
    panel, page = user.window.solvers.current, user.window.workspace.show_page("duties")
    user.solved(panel.runner)
    user.settle()
    chart = page.chart
    row = next(row for row, duty_row in enumerate(chart.duty_rows) if duty_row.legs)
    leg, other = chart.duty_rows[row].legs[-1], chart.duty_rows[1 - row].locomotive.name
    start, end = (chart.box_of(each, leg).center().toPoint() for each in (row, 1 - row))
    user.drag(user.inside(chart.viewport(), start), user.inside(chart.viewport(), end))
    assert user.project.freight.fleet.pins == {2: other}
    user.solved(panel.runner)
    user.settle()
    user.files += [tmp_path / "duties.csv", tmp_path / "duties.pdf"]
    user.click(page.export)
    user.click(page.export)
    with (tmp_path / "duties.csv").open(encoding="utf-8-sig") as stream:
        assert [row[0] for row in csv.reader(stream) if "2" in row] == [other]
    assert (tmp_path / "duties.pdf").read_bytes().startswith(b"%PDF")


def test_the_light_move_is_named_after_apply_and_ctrl_z_takes_it_back(user):
    panel, before = user.window.solvers.current, user.project
    user.solved(panel.runner)
    user.window.activateWindow()
    user.click(user.inside(panel.apply_button))
    user.solved(panel.runner)
    assert "1 light move that is in the timetable already" in panel.summary.text()
    assert user.window.focusWidget() is panel
    user.key("Ctrl+Z")
    assert user.project == before
