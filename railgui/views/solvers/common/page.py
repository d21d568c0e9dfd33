"""The base class of the pages that show a solver's result."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QTabWidget, QToolButton, QWidget

from railgui.controller.jobs.runner import SharedRunner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.widgets.basic import icon_button, row, widget_with


class SolverPage(QTabWidget):
    """A tabbed page that keeps its solver running while the page is visible.

    `panel` is the key of the panel that shares the `runner`.
    """

    def __init__(self, workbench: Workbench, runner: SharedRunner[Any, Any], panel: str) -> None:
        super().__init__(documentMode=True)
        self._workbench, self._runner, self._panel = workbench, runner, panel

    def add_corner(self, text: str, export: Callable[[], None], *before: QWidget) -> QToolButton:
        """Add buttons that export and that open the panel, and return the export button."""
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
