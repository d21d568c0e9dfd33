"""The simulation's panel and heat map, and what a new path costs the other trains."""

from dataclasses import replace

from PySide6.QtWidgets import QApplication

from railgui.model.days.views import plan_view
from railgui.model.project import Mode
from railgui.model.timetable.category import Category
from railgui.views.solvers.simulation.assumptions import AssumptionsDialog
from railgui.views.solvers.simulation.panel import SHIFTS, TRAINS
from railgui.views.widgets.tables.model import CellStyle
from tests.railways import railway, t, with_trains
from tests.solvers.simulation.cases import two_trains


def test_the_panel_shows_a_tight_gap_and_widens_it(open_window):
    user = open_window(two_trains())
    user.look_at("7:30", "8:30")
    cold = user.graph.grab().toImage()
    panel = user.window.solvers.choose("simulate")
    before = user.solved(panel.runner)
    assert "The primary delays are assumed." in panel.summary.text()
    assert user.graph.grab().toImage() != cold
    assert panel.spots.item(0).text().startswith("08:05 Ash: 2 follows 1")
    user.look_at("14:00", "15:00")
    panel.spots.setCurrentRow(0)
    assert user.workbench.selection.ids == (1, 2)
    assert user.graph.frame.start < t("8:05") < user.graph.frame.end
    panel.tabs.setCurrentIndex(TRAINS)
    assert [panel.table.source.cell(row, 0).text for row in (0, 1)] == ["1", "2"]
    assert panel.table.horizontalHeader().length() <= panel.table.viewport().width()

    user.workbench.show_mode(Mode.DAY)
    user.solved(user.window.solvers.choose("simulate").runner)
    panel.tabs.setCurrentIndex(SHIFTS)
    user.set(panel.most, "1")
    user.click(panel.propose_button)
    (shift,) = user.solved(panel.runner).shifts
    user.click(panel.apply_button)
    plan = plan_view(user.project)
    assert plan.trains[2].calls.span[0] - plan.trains[1].calls.span[0] == 300 + abs(shift.seconds)
    after = user.solved(panel.runner)
    assert after.shifts is None and after.mean_delay_s < before.mean_delay_s
    assert f"Before the edit it was {before.punctuality:.1%}" in panel.summary.text()

    user.click(panel.assumed_button)
    dialog = panel.findChild(AssumptionsDialog)
    model = dialog.table.source
    assert model.cell(1, 1).style is CellStyle.PLAIN and model.cell(1, 1).text == "100"
    dialog.table.setCurrentIndex(model.index(1, 1))
    QApplication.clipboard().setText("0")
    dialog.table.paste()
    assert user.solved(panel.runner).mean_delay_s == 0
    dialog.close()


def test_a_new_path_says_what_it_costs_the_others(open_window):
    project = replace(
        railway(3, tracks=1, station={"tracks": 2}), categories=(Category("Local", speed_kmh=60.0),)
    )
    user = open_window(with_trains(project, "C 9:42, B 9:52, A 10:02"))
    panel = user.window.solvers.current
    user.click(panel.run_button)
    found = user.solved(panel.runner).alternatives
    costs = user.solved(panel.path_costs)
    assert len(costs) == len(found) and costs[0].mean > costs[0].margin
    shown = panel.alternatives.item(0).text() if len(found) > 1 else panel.cost_to_others.text()
    assert shown.endswith(f"Others: +{costs[0].mean / 60:.1f} min, sum of all stops")
