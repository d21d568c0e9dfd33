"""The timetable grid, with the choice of its line and direction."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.views.editors.line_picker import LinePicker
from railgui.views.editors.timetable.grid import FIRST_TIME_ROW, TimetableGrid
from railgui.views.editors.timetable.running_days import WholePlanBox
from railgui.views.printing.export import export_table
from railgui.views.widgets.basic import STRETCH, column, icon_button, row
from railgui.views.widgets.tables.sheet import Sheet


class TimetablePage(QWidget):
    """The timetable grid under a bar that chooses its line and direction, sorts and exports."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench, self._backward = workbench, False
        self.picker = LinePicker(workbench)
        self.grid = TimetableGrid(workbench, self._route)
        self.sheet = Sheet(self.grid, tr("There is no line yet."))
        self.sheet.auto_column_widths = False
        self.sheet.verticalHeader().show()
        across = self.sheet.horizontalHeader()
        across.setStretchLastSection(False)
        across.setTextElideMode(Qt.TextElideMode.ElideRight)
        across.setDefaultSectionSize(self.fontMetrics().horizontalAdvance("≈00:00:00") + 14)
        self.turn = icon_button("swap-vertical", tr("Other direction"), self._turn, named=True)
        order = icon_button("sort-clock-ascending-outline", tr("Sort"), self._sort, named=True)
        export = icon_button("export", tr("Export…"), self._export, named=True)
        bar = row(self.picker, self.turn, order, export, WholePlanBox(workbench), STRETCH, margin=2)
        self.setLayout(column(bar, self.sheet))
        self.picker.changed.connect(self.sheet.refresher.update)
        self.sheet.picked.connect(self._select)
        workbench.selection.changed.connect(self._follow_selection)

    def _route(self) -> tuple[int, ...]:
        line = self.picker.line
        return line.stations[:: -1 if self._backward else 1] if line else ()

    def _turn(self) -> None:
        self._backward = not self._backward
        self.sheet.refresh()

    def _sort(self) -> None:
        self.grid.sort_again()
        self.sheet.refresh()

    def _select(self) -> None:
        columns, legs = self.sheet.selected_columns(), self.grid.legs
        self._workbench.selection.select(legs[at].train for at in columns if at < len(legs))

    def _follow_selection(self) -> None:
        train = self._workbench.selection.current
        if train and self.isVisible() and not self.sheet.hasFocus():
            for place, leg in enumerate(self.grid.legs):
                if leg.train == train.id:
                    self.sheet.scrollTo(self.grid.index(FIRST_TIME_ROW + 2 * leg.start, place))
                    return

    def _export(self) -> None:
        rows = self.sheet.rows_of_text()[1:]
        rows = [[self.grid.heading(n, False).text, *cells[:-1]] for n, cells in enumerate(rows)]
        export_table(self, self._workbench, self.picker.value or "", rows)
