"""The registry of pages. Each is imported when it is first opened, to keep start-up fast."""

from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.views.widgets.exception_guard import import_view_class


class PageKind(NamedTuple):
    """A page's menu entry, and the class that implements it."""

    title: str
    icon: str
    shortcut: str
    widget: str  # dotted path below `railgui.views` of a class that takes the workbench
    under_graph: bool = False  # it opens in the lower pane, and is listed in the View menu

    def make(self, workbench: Workbench) -> QWidget:
        """Import the page's class and create the page."""
        page: QWidget = import_view_class(self.widget)(workbench)
        return page


PAGES = {
    "network": PageKind("Network", "source-branch", "Ctrl+1", "editors.network.page.NetworkPage"),
    "categories": PageKind(
        "Categories", "shape-outline", "Ctrl+2", "editors.categories.page.CategoriesPage"
    ),
    "timetable": PageKind(
        "Timetable", "table-large", "Ctrl+3", "editors.timetable.page.TimetablePage"
    ),
    "station": PageKind(
        "Station", "railroad-light", "Ctrl+4", "solvers.platforming.page.StationPage"
    ),
    "running": PageKind(
        "Running", "chart-bell-curve-cumulative", "Ctrl+5", "solvers.running.page.RunningPage"
    ),
    "profiles": PageKind(
        "Profiles and traction",
        "slope-uphill",
        "Ctrl+6",
        "solvers.running.physics_page.PhysicsPage",
    ),
    "demand": PageKind(
        "Freight demand",
        "package-variant-closed",
        "Ctrl+7",
        "solvers.freight_paths.page.DemandPage",
    ),
    "duties": PageKind(
        "Locomotives", "chart-gantt", "Ctrl+8", "solvers.locomotives.page.DutiesPage"
    ),
    "inferred": PageKind(
        "Inferred values",
        "help-rhombus-outline",
        "Ctrl+9",
        "editors.inferred.page.InferredPage",
        under_graph=True,
    ),
}
