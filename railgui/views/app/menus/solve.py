"""The Solve menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.views.app.solver_dock import PANELS
from railgui.views.app.window_layout import WindowLayout


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add an action for each solver, and Apply, Stop and Clear for the current one."""
    add, solvers = partial(window.action_registry.add, menu), window.solvers
    for key, kind in PANELS.items():
        start = window.resolve if key == "resolve" else partial(window.solve, key)
        add(tr(kind.title), start, kind.shortcut)
    add(tr("Propose shifts"), partial(_propose_shifts, window))
    menu.addSeparator()
    add(
        tr("&Apply the answer"),
        lambda: solvers.current.apply(),
        "Ctrl+Return",
        when=lambda: solvers.current.apply_button.isEnabled(),
    )
    add(
        tr("S&top"),
        lambda: solvers.current.runner.stop(),
        "Ctrl+.",
        when=lambda: solvers.current.runner.running,
    )
    add(
        tr("&Clear the answer"),
        lambda: solvers.current.clear(),
        "Ctrl+Backspace",
        when=lambda: solvers.current.runner.request,
    )


def _propose_shifts(window: WindowLayout) -> None:
    from railgui.views.solvers.simulation.panel import SHIFTS, SimulationPanel

    window.show_panel("simulate")
    if isinstance(panel := window.solvers.current, SimulationPanel):
        panel.tabs.setCurrentIndex(SHIFTS)
        panel.propose()
