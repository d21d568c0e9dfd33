"""What the window does while a solver's kernels are compiled."""

import pytest

from railgui.controller.jobs.pool import WorkerPool
from railgui.views.solvers.dispatch.panel import DispatchPanel
from tests.compiled.small_library import SMALL
from tests.solvers.dispatch.cases import late_train


@pytest.fixture
def pool(qapp, tmp_path, monkeypatch):
    """Workers that have an empty cache."""
    monkeypatch.setenv("RAILGUI_CACHE", str(tmp_path))
    yield (pool := WorkerPool())
    pool.close()


def test_the_panel_says_so_and_stopping_the_solver_does_not_stop_it(open_window, pool, monkeypatch):
    monkeypatch.setattr(DispatchPanel, "kernels", SMALL)
    user = open_window(late_train())
    user.menu("Resolve conflicts")
    panel = user.window.solvers.current
    assert panel.verdict.text() == "Preparing the solver for its first use…"
    user.click(panel.run_button)
    assert not panel.runner.running
    user.wait(lambda: not pool.is_compiling(SMALL))
    assert SMALL.is_compiled()
    user.click(panel.run_button)
    assert panel.verdict.text() == "Solving…"
