"""What all solver panels have in common."""

import pytest
from PySide6.QtGui import QPalette

from railgui import api
from railgui.bundled import SIDING
from railgui.solvers.common.result import Proposal, Status
from railgui.solvers.dispatch.messages import summary
from railgui.solvers.dispatch.request import DispatchObjective
from railgui.solvers.dispatch.result import Resolution
from railgui.views.app.solver_dock import PANELS
from railgui.views.widgets.theme import current_theme
from tests.railways import railway, with_trains


@pytest.mark.parametrize(
    ("objective", "bound", "words", "green"),
    [
        (2479, 32, "Best found so far; not proved", False),
        (100, 0, "Best found so far; not proved", False),
        (120, 100, "At most 20% worse than the best possible", False),
        (103, 100, "At most 3% worse than the best possible", True),
        (298, 338, "At most 12% worse than the best possible", False),
    ],
)
def test_only_a_nearly_proved_answer_is_green(open_window, objective, bound, words, green):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10"))
    panel = user.window.solvers.choose("resolve")
    user.solved(panel.runner)
    proposal = Proposal((user.train("1"),))
    panel.runner.result = Resolution(Status.FEASIBLE, proposal, objective, bound)
    panel.refresh()
    colour = panel.verdict.palette().color(QPalette.ColorRole.WindowText).name()
    assert (panel.verdict.text(), colour == current_theme().good) == (words, green)


@pytest.mark.parametrize("key", PANELS)
def test_a_panel_is_not_blank_after_another_file_is_opened(open_window, key):
    user = open_window(with_trains(railway(), "A 8:00, B 8:10"))
    panel = user.window.solvers.choose(key)
    user.workbench.document.open(api.open(SIDING))
    user.settle()
    user.wait(lambda: panel.summary.text())
    assert panel.runner.solved_project in (None, user.project)


@pytest.mark.parametrize(
    ("bound", "ending"), [(0, ""), (60, ""), (540, ", but no plan has less than 9 min")]
)
def test_a_bound_is_stated_only_if_it_is_near(bound, ending):
    result = Resolution(Status.FEASIBLE, Proposal(()), 600, bound)
    lines = summary(result, DispatchObjective.DELAY)
    assert lines[-1] == "This is not proved to be the least" + ending
