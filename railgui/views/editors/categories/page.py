"""The editor of categories and rolling stock."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QSplitter, QTabWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.edits import categories as edits
from railgui.views.editors.categories.tables import StoppingPattern, categories_table, stock_table
from railgui.views.editors.line_picker import LinePicker
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    column,
    icon_button,
    label,
    row,
    widget_with,
)
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor, remove_each_row


class CategoriesPage(QSplitter):
    """The table of categories, above tabs for the selected one's stops and for rolling stock."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._workbench = workbench
        self._colour = icon_button(
            "palette-outline", tr("Colour…"), self._choose_colour, named=True
        )
        self.categories = SheetEditor(
            Sheet(categories_table(workbench), tr("No categories yet.")),
            (
                tr("Add category"),
                lambda: workbench.attempt(tr("Add a category"), edits.add_category),
            ),
            (tr("Remove a category"), remove_each_row(edits.remove_category)),
            self._colour,
        )
        self.stock = SheetEditor(
            Sheet(stock_table(workbench), tr("No rolling stock yet.")),
            (tr("Add stock"), lambda: workbench.attempt(tr("Add stock"), edits.add_stock)),
            (tr("Remove stock"), remove_each_row(edits.remove_stock)),
        )
        self.picker, self._title = LinePicker(workbench), label()
        self.pattern = Sheet(StoppingPattern(workbench, lambda: (self._index, self.picker.line)))
        self.copy_times_button = icon_button("timer-sync-outline", "", self._copy_times, named=True)
        bar = row(self._title, self.picker, self.copy_times_button, STRETCH, margin=3)
        tabs = QTabWidget(documentMode=True)
        tabs.addTab(widget_with(column(bar, self.pattern)), tr("Stops and running times"))
        tabs.addTab(self.stock, tr("Rolling stock"))
        self.addWidget(self.categories)
        self.addWidget(tabs)
        self.setSizes([170, 280])
        refresher = Refresher(self, workbench.document, self._refresh)
        for signal in (
            self.categories.sheet.picked,
            self.picker.changed,
            workbench.selection.changed,
        ):
            signal.connect(refresher.update)
            signal.connect(self.pattern.refresher.update)

    @property
    def _index(self) -> int:
        last = len(self._workbench.project.categories) - 1
        return max(0, min(last, self.categories.sheet.currentIndex().row()))

    def _refresh(self) -> None:
        categories, train = self._workbench.project.categories, self._workbench.selection.current
        self._title.setText(
            tr("{name} on", name=categories[self._index].name) if categories else ""
        )
        self._colour.setEnabled(bool(categories))
        self.copy_times_button.setEnabled(train is not None)
        self.copy_times_button.setText(
            tr("Take them from train {number}", number=train.number)
            if train
            else tr("Select a train to take them from it")
        )

    def _choose_colour(self) -> None:
        index = self._index
        category = self._workbench.project.categories[index]
        colour = QColorDialog.getColor(QColor(category.colour), self, category.name)
        if colour.isValid():
            coloured = replace(category, colour=colour.name())
            self._workbench.attempt(
                tr("Change colour"), lambda p: edits.update_category(p, index, coloured)
            )

    def _copy_times(self) -> None:
        if train := self._workbench.selection.current:
            text = tr("Take times from {number}", number=train.number)
            self._workbench.attempt(text, lambda p: edits.learn_from(p, self._index, train))
