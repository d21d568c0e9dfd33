"""Every page. Each is imported when it is first opened, which keeps the start quick."""

from importlib import import_module
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench


class PageKind(NamedTuple):
    title: str
    icon: str
    shortcut: str
    widget: str  # a module of the views and its class, which takes the workbench

    def make(self, workbench: Workbench) -> QWidget:
        module, _, name = self.widget.rpartition(".")
        page: QWidget = getattr(import_module(f"railgui.views.{module}"), name)(workbench)
        return page


PAGES = {
    "network": PageKind("Network", "source-branch", "Ctrl+1", "pages.network.NetworkPage"),
    "categories": PageKind(
        "Categories", "shape-outline", "Ctrl+2", "pages.categories.CategoriesPage"
    ),
    "timetable": PageKind("Timetable", "table-large", "Ctrl+3", "pages.timetable.TimetablePage"),
}
