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
        add(tr(kind.title), partial(window.solve, key), kind.shortcut)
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
