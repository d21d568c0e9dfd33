"""Dialogs shown before an import: which timetable to read, or how a spreadsheet is laid out."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QTableWidget, QTableWidgetItem, QWidget

from railgui.errors import InputError
from railgui.formats.common.options import ReadOptions, SheetForm, SheetShape
from railgui.formats.gtfs import Survey
from railgui.formats.other_formats import Choice
from railgui.formats.sheets import SheetPreview
from railgui.formats.sheets.grids import CellGrid, letters
from railgui.formats.sheets.reader import form_words
from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.views.editors.importing.feed_dialog import FeedDialog
from railgui.views.widgets.basic import label
from railgui.views.widgets.forms import FormDialog, Picker
from railgui.views.widgets.theme import current_theme, faded

OnAccept = Callable[[ReadOptions], None]
_SHOWN = 40  # rows and columns
_PARTS = {
    "header": "Header",
    "station": "Stations",
    "km": "Kilometres",
    "train": "Trains",
    "arrival": "Arrivals",
    "departure": "Departures",
}


def ask_read_options(parent: QWidget, choice: Choice, on_accept: OnAccept) -> None:
    """Open the dialog that suits this kind of source, and pass its options to `on_accept`."""
    if isinstance(choice, Survey):
        FeedDialog(parent, choice, on_accept)
    elif isinstance(choice, SheetPreview):
        SheetDialog(parent, choice, on_accept)
    else:
        dialog = FormDialog(parent, tr("The file has several timetables"), tr("Open"))
        names = dialog.form.add(tr("Timetable"), Picker((name, name) for name in choice))
        dialog.ask(lambda: on_accept(ReadOptions(timetable=names.value)))


class SheetDialog(FormDialog):
    """Previews each sheet of a spreadsheet, and lets the user correct its detected layout."""

    def __init__(self, parent: QWidget, preview: SheetPreview, on_accept: OnAccept) -> None:
        super().__init__(parent, tr("Open {name}", name=preview.name), tr("Open"))
        self._preview, self._shapes = preview, dict[str, SheetShape]()
        self.sheet = Picker((grid.name, index) for index, grid in enumerate(preview.grids))
        self.kind = Picker((form_words(form), form) for form in SheetForm)
        self.parts = {name: Picker[int | None]() for name in _PARTS}
        self._titles = {name: label(tr(title)) for name, title in _PARTS.items()}
        self.cells, self.outcome = QTableWidget(), label(wrap=True)
        self.cells.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.cells.setTabKeyNavigation(False)
        self.cells.setAccessibleName(tr("Preview"))
        self.cells.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        for index, (name, picker) in enumerate(self.parts.items()):
            grid.addWidget(self._titles[name], index // 3, 2 * (index % 3))
            grid.addWidget(picker, index // 3, 2 * (index % 3) + 1)
            grid.setColumnStretch(2 * (index % 3) + 1, 1)
            picker.changed.connect(partial(self._correct, name))
        self.form.add(tr("Sheet"), self.sheet)
        self.form.setRowVisible(self.sheet, len(preview.grids) > 1)
        self.form.add(tr("It has"), self.kind)
        for part in (grid, self.cells, self.outcome):
            self.form.add("", part)
        self.sheet.changed.connect(self._refresh)
        self.kind.changed.connect(self._reshape)
        self._refresh()
        self.resize(760, 560)
        self.ask(lambda: self._open(on_accept))

    @property
    def _grid(self) -> CellGrid:
        return self._preview.grids[self.sheet.value]

    @property
    def _options(self) -> ReadOptions:
        return ReadOptions(shapes=tuple(self._shapes.items()))

    def _open(self, on_accept: OnAccept) -> None:
        self._preview.draft(self._options)  # an InputError here keeps the dialog open
        on_accept(self._options)

    def _reshape(self) -> None:
        self._shapes[self._grid.name] = SheetShape(self.kind.value)
        self._refresh()

    def _correct(self, name: str) -> None:
        given = self._shapes.get(self._grid.name, SheetShape(self.kind.value))
        changes: dict[str, Any] = {name: self.parts[name].value}
        self._shapes[self._grid.name] = replace(given, **changes)
        self._refresh()

    def _refresh(self) -> None:
        grid = self._grid
        shape = self._preview.shape(grid, self._options)
        self.kind.set(shape.form or SheetForm.UNREAD)
        rows = [(tr("row {n}", n=n + 1), n) for n in range(min(_SHOWN, len(grid.rows)))]
        columns = [(tr("column {n}", n=letters(n)), n) for n in range(min(_SHOWN, grid.width))]
        wanted = {SheetForm.CALLS: set(_PARTS) - {"km"}, SheetForm.UNREAD: set()}.get(
            self.kind.value, {"header", "station", "km"}
        )
        for name, picker in self.parts.items():
            choices = rows if (name == "header") != (shape.form is SheetForm.ACROSS) else columns
            picker.set_choices([(tr("none found"), None), *choices])
            picker.set(None)
            picker.set(getattr(shape, name))
            for widget in (picker, self._titles[name]):
                widget.setVisible(name in wanted)
        self._show_cells(grid, shape)
        self._show_outcome(grid)

    def _show_cells(self, grid: CellGrid, shape: SheetShape) -> None:
        theme, clocks = current_theme(), self._preview.time_cells(grid)
        self.cells.clear()
        self.cells.setRowCount(min(_SHOWN, len(grid.rows)))
        self.cells.setColumnCount(min(_SHOWN, grid.width))
        self.cells.setHorizontalHeaderLabels([letters(n) for n in range(_SHOWN)])
        for row, texts in enumerate(grid.texts[:_SHOWN]):
            for column, text in enumerate(texts[:_SHOWN]):
                along, across = (column, row) if shape.form is SheetForm.ACROSS else (row, column)
                item, times = QTableWidgetItem(text), clocks[grid.rows[row][column]]
                if along == shape.header:
                    item.setBackground(faded(theme.accent, 0.25))
                elif along > (shape.header or 0) and across in (
                    shape.station,
                    shape.train,
                    shape.km,
                ):
                    item.setBackground(faded(theme.good, 0.2))
                elif times:
                    item.setText("/".join(map(format_time, times)))
                else:
                    item.setForeground(QColor(theme.faint))
                self.cells.setItem(row, column, item)
        self.cells.resizeColumnsToContents()

    def _show_outcome(self, grid: CellGrid) -> None:
        try:
            draft = self._preview.draft(self._options, [grid])
        except InputError as error:
            self.outcome.setText("")
            self.error_label.set_error(str(error))
            return
        self.error_label.set_error("")
        names = {station.id: station.name for station in draft.stations.values()}
        lines = [
            tr(
                "Trains: {trains}. Stations: {stations}.",
                trains=len(draft.trains),
                stations=len(names),
            )
        ]
        for train in draft.trains[:1]:
            calls = [
                f"{names[c.station]} {format_time(c.departure)}"
                for c in train.calls
                if not c.estimated
            ]
            lines.append(
                tr(
                    "The first is {number}: {calls}.",
                    number=train.number,
                    calls=listing(calls, 4),
                )
            )
        self.outcome.setText(" ".join(lines))
