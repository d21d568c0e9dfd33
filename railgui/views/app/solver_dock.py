"""The registry of solver panels, and the Solve dock that shows one at a time."""

from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from railgui.controller.document import Change
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.solvers.common.panel import SolverPanel
from railgui.views.widgets.basic import column, row
from railgui.views.widgets.exception_guard import import_view_class
from railgui.views.widgets.forms import Picker


class PanelKind(NamedTuple):
    """A solver panel's menu entry, and the class that implements it."""

    title: str
    shortcut: str
    widget: str  # dotted path below `railgui.views.solvers` of a class that takes the workbench


PANELS = {
    "insert": PanelKind("Insert a path", "F5", "insertion.panel.InsertionPanel"),
    "resolve": PanelKind("Resolve conflicts", "F6", "dispatch.panel.DispatchPanel"),
    "siding": PanelKind("Meets at one siding", "F7", "siding.panel.SidingPanel"),
    "station": PanelKind("Plan a station", "F8", "platforming.panel.PlatformingPanel"),
    "running": PanelKind("Time against energy", "F9", "running.panel.RunningPanel"),
    "select": PanelKind("Choose freight paths", "F10", "freight_paths.panel.FreightPathsPanel"),
    "locos": PanelKind("Assign locomotives", "F11", "locomotives.panel.LocomotivesPanel"),
    "simulate": PanelKind("Simulate delays", "F12", "simulation.panel.SimulationPanel"),
}
# The others plan a timetable, and the mode Day lists one only while it is shown.
_ON_A_DAY = ("insert", "resolve", "station", "locos")


class SolverDock(QWidget):
    """A list of the mode's solvers above the chosen one's panel. Panels are made on first use."""

    changed = Signal()  # the panel shown, or its state

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        self._panels: dict[str, SolverPanel[Any, Any]] = {}
        self._stack = QStackedWidget()
        self.picker = Picker[str]()
        self.picker.setAccessibleName(tr("Solver"))
        self.picker.changed.connect(lambda: self.choose(self.picker.value))
        self.setLayout(column(row(self.picker, margin=4), self._stack))
        self.setMinimumWidth(250)
        self.choose(next(iter(PANELS)))
        workbench.document.changed.connect(self._follow_mode)

    @property
    def current(self) -> SolverPanel[Any, Any]:
        return self._panels[self.picker.value]

    def panel(self, key: str) -> SolverPanel[Any, Any]:
        """Return the panel with this key of `PANELS`, without showing it."""
        if key not in self._panels:
            self._panels[key] = import_view_class(f"solvers.{PANELS[key].widget}")(self._workbench)
            self._panels[key].runner.changed.connect(self.changed)
            self._stack.addWidget(self._panels[key])
        return self._panels[key]

    def choose(self, key: str) -> SolverPanel[Any, Any]:
        """Show and return the panel with this key of `PANELS`."""
        panel = self.panel(key)
        listed = (*_ON_A_DAY, key) if self._workbench.project.is_day_view else PANELS
        self.picker.set_choices((tr(PANELS[each].title), each) for each in PANELS if each in listed)
        self.picker.set(key)
        self._stack.setCurrentWidget(panel)
        self.changed.emit()
        return panel

    def _follow_mode(self, change: Change) -> None:
        if change.opened or change.old.is_day_view != change.new.is_day_view:
            stays = not change.new.is_day_view or self.picker.value in _ON_A_DAY
            # A panel's own answer may go over to the day.
            self.choose(self.picker.value if stays or self.current.is_applying else "resolve")
