"""A dispatcher's whole shift, in one window, on the example and on a published timetable."""

from dataclasses import replace
from typing import NamedTuple

import pytest

from railgui.bundled import EXAMPLE, TYPICAL_STOCK
from railgui.formats.registry import read
from railgui.model.days.views import working_view
from railgui.model.freight.edits import add_demand
from railgui.rules.checker import check
from tests.data import data_file
from tests.views.editors.test_exchange import printed


class Shift(NamedTuple):
    late: str
    closed: tuple[str, str]
    junction: str
    freight: str


def assert_consistent(user):
    """Assert that a fresh check finds no certain conflict, and the views show this project."""
    user.settle()
    project, window = user.project, user.window
    afresh = check(project)
    assert [each.message for each in afresh if not each.possible] == []
    assert set(user.workbench.document.check) == set(afresh)
    # A graph keeps its diagram through an edit that it does not show, such as approved duties.
    for drawn in (graph.diagram.project for graph in window.workspace.graphs if graph.isVisible()):
        assert (drawn.trains, drawn.network) == (project.trains, project.network)
    runner = window.solvers.current.runner
    if runner.request is not None:
        user.solved(runner)
        assert runner.solved_project is project
    assert (user.refusals, user.warnings) == ([], [])


def solve(user, name, limit_s=None):
    user.menu(name)
    panel = user.window.solvers.current
    if limit_s:
        user.set(getattr(panel, "inputs", panel).time_limit, str(limit_s))
    return panel, user.solved(panel.runner)


def apply(user, panel):
    before = user.project
    user.click(panel.apply_button)
    assert user.project != before
    assert_consistent(user)


def add_missing_data(user, shift):
    """Add the layouts, traction and demand that a GTFS feed lacks."""
    page = user.window.workspace.show_page("station")
    user.choose(page.station, f"{shift.junction} (no layout)")
    page.layout_tab.start.menu().actions()[1].trigger()
    user.fill({"Platform tracks": "4"})
    user.files.append(TYPICAL_STOCK)
    user.menu("Add a file to the project")
    user.wait(lambda: user.project.stock)
    line, train = user.project.network.lines[0].stations, user.train(shift.freight)
    stock = "Typical electric unit"
    user.workbench.edit("Stock", lambda p: p.with_trains([replace(train, stock=stock)]))
    user.workbench.edit("Demand", lambda p: add_demand(p, line[0], line[-1], 2))


@pytest.mark.parametrize(
    ("source", "shift"),
    [
        (lambda: EXAMPLE, Shift("104", ("Oxley Park", "Brayford"), "Alder Junction", "8001")),
        (
            lambda: data_file("gtfs/caltrain-2017.zip"),
            Shift("206", ("Belmont Caltrain", "San Carlos Caltrain"), "Palo Alto Caltrain", "199"),
        ),
    ],
    ids=["example", "caltrain"],
)
def test_a_shift(open_window, tmp_path, source, shift):
    user = open_window(start := read(source()))
    window, undo = user.window, user.workbench.document.undo_stack

    user.workbench.selection.select([user.train(shift.late).id])
    user.key("Ctrl+L")
    user.fill({"Late by": "25"})
    assert user.conflicts
    panel, result = solve(user, "Resolve conflicts", 2)
    assert result.total_delay_s > 20 * 60 and result.orders
    apply(user, panel)

    user.look_at("10:00", "14:00")
    user.menu("Close a track")
    user.drag(user.at("11:00", shift.closed[0]), user.at("13:00", shift.closed[1]))
    assert len(user.project.closures) == 1 and user.workbench.document.check.certain_count
    apply(user, solve(user, "Resolve conflicts")[0])

    window.show_detail(comparison := window.details.comparison)
    user.settle()
    assert comparison.other.currentText() == "the plan"
    assert window.status.comparison.text().endswith("against the plan")

    user.look_at("19:00", "23:00")
    count = len(user.project.trains)
    point = user.at("21:00", user.graph.axis.names[0])
    user.hold(user.cell(window.browser.categories, 0), point)
    user.wait(lambda: any(s.trains and not s.stale for s in user.workbench.previews.all()))
    user.release(point)
    user.wait(lambda: len(user.project.trains) == count + 1)
    assert_consistent(user)

    if not start.layouts.at:
        add_missing_data(user, shift)
    user.menu("Plan a station")
    panel = window.solvers.current
    user.choose(panel.station, shift.junction)
    plan = user.solved(panel.runner)
    assert plan.routed > 100
    if plan.proposal:
        apply(user, panel)

    user.workbench.selection.select([user.train(shift.freight).id])
    panel, _ = solve(user, "Time against energy")
    user.choose(panel.spread, "Spread the reserve")
    result = user.solved(panel.runner)
    assert result.objective < result.before_kwh
    apply(user, panel)

    panel, result = solve(user, "Choose freight paths", 1)
    assert result.chosen
    apply(user, panel)
    assert len(user.project.trains) == count + 1 + len(result.chosen)

    panel, result = solve(user, "Assign locomotives", 1)
    assert result.plan.covered
    if result.proposal:
        apply(user, panel)

    pages, _ = printed(user, tmp_path / "graph.pdf")
    assert shift.junction in pages[0]
    window.activateWindow()
    user.files.append(tmp_path / "shift.railgui")
    user.menu("Save")
    end = user.project
    assert working_view(read(tmp_path / "shift.railgui")) == end

    while undo.canUndo():
        user.menu("Undo")
    assert user.project == working_view(start)
    user.answers.append("Discard them")
    user.files.append(tmp_path / "shift.railgui")
    user.menu("Open")
    user.wait(lambda: user.project == end)
    assert_consistent(user)
