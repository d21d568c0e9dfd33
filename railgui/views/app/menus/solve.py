"""The Solve menu."""

from functools import partial

from PySide6.QtWidgets import QMenu

from railgui.i18n import tr
from railgui.views.app.solver_dock import PANELS
from railgui.views.app.window_layout import WindowLayout


def build(shell: WindowLayout, menu: QMenu) -> None:
    add, solvers = partial(shell.action_registry.add, menu), shell.solvers
    for key, kind in PANELS.items():
        add(tr(kind.title), partial(_solve, shell, key), kind.shortcut)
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


def _solve(shell: WindowLayout, key: str) -> None:
    shell.show_panel(key)
    shell.solvers.current.run()
