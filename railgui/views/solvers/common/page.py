"""What the pages that show a solver's answer have in common."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabWidget, QToolButton, QWidget

from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.widgets.basic import icon_button, row, widget_with


class SolverPage(QTabWidget):
    """Its solver runs while it is in sight. `panel` is the key of the panel that shares it."""

    def __init__(self, workbench: Workbench, runner: SharedRunner[Any, Any], panel: str) -> None:
        super().__init__(documentMode=True)
        self._workbench, self._runner, self._panel = workbench, runner, panel

    def add_corner(self, text: str, export: Callable[[], None], *before: QWidget) -> QToolButton:
        """Gives the button that exports."""
        button = icon_button("export-variant", text, export)
        options = icon_button(
            "tune-variant",
            tr("Options and Apply"),
            lambda: self._workbench.panel_asked.emit(self._panel),
        )
        self.setCornerWidget(widget_with(row(*before, button, options)))
        return button

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._runner.set_watched(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._runner.set_watched(False)
