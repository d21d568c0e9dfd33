"""The dialog that shows how a spreadsheet is read, and asks what the sheet leaves open."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QTableWidget, QTableWidgetItem, QWidget

from railgui.errors import InputError
from railgui.formats.common.options import (
    Clock,
    DistanceUnit,
    Letters,
    ReadOptions,
    SheetForm,
    SheetShape,
)
from railgui.formats.sheets import SheetPreview
from railgui.formats.sheets.contents import PREVIEWED, Notation, SheetContents, notation_words
from railgui.formats.sheets.grids import CellGrid, letters
from railgui.formats.sheets.reader import form_words
from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.views.widgets.basic import colour_text, label
from railgui.views.widgets.forms import FormDialog, Picker
from railgui.views.widgets.theme import current_theme, faded

_PARTS = {
    "header": "Header",
    "station": "Stations",
    "km": "Distances",
    "train": "Trains",
    "arrival": "Arrivals",
    "departure": "Departures",
}
_NOTATIONS: dict[str, tuple[str, type[Notation], str]] = {
    "letters": ("Letters are", Letters, "What do the letters after the times mean?"),
    "clock": ("Times are", Clock, "Has the sheet a 12-hour or a 24-hour clock?"),
    "unit": ("Distances are", DistanceUnit, "In which unit are the distances?"),
}


class SheetDialog(FormDialog):
    """Previews each sheet of a spreadsheet, and lets the user correct its detected layout."""

    def __init__(
        self, parent: QWidget, preview: SheetPreview, on_accept: Callable[[ReadOptions], None]
    ) -> None:
        super().__init__(parent, tr("Open {name}", name=preview.name), tr("Open"))
        self._preview, self._shapes = preview, dict[str, SheetShape]()
        self.sheet = Picker((grid.name, index) for index, grid in enumerate(preview.grids))
        self.kind = Picker((form_words(form), form) for form in SheetForm)
        self.parts = {name: Picker[int | None]() for name in _PARTS}
        self._titles = {name: label(tr(title)) for name, title in _PARTS.items()}
        self.notations = {
            name: Picker((notation_words(value), value) for value in values)
            for name, (_, values, _) in _NOTATIONS.items()
        }
        self.questions = {name: label(tr(text)) for name, (_, _, text) in _NOTATIONS.items()}
        self._elsewhere = label(wrap=True)
        for question in (*self.questions.values(), self._elsewhere):
            colour_text(question, current_theme().warning)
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
            picker.changed.connect(partial(self._correct, name, picker))
        self.form.add(tr("Sheet"), self.sheet)
        self.form.setRowVisible(self.sheet, len(preview.grids) > 1)
        self.form.add("", self._elsewhere)
        self.form.add(tr("It has"), self.kind)
        self.form.add("", grid)
        for name, notation in self.notations.items():
            self.form.add("", self.questions[name])
            self.form.add(tr(_NOTATIONS[name][0]), notation)
            notation.changed.connect(partial(self._correct, name, notation))
        self.form.add("", self.cells)
        self.form.add("", self.outcome)
        self.sheet.changed.connect(self._refresh)
        self.kind.changed.connect(self._reshape)
        self._refresh()
        self.resize(760, 600)
        self.ask(lambda: self._open(on_accept))

    @property
    def _grid(self) -> CellGrid:
        return self._preview.grids[self.sheet.value]

    @property
    def _options(self) -> ReadOptions:
        return ReadOptions(shapes=tuple(self._shapes.items()))

    def _open(self, on_accept: Callable[[ReadOptions], None]) -> None:
        self._preview.draft(self._options)  # an InputError here keeps the dialog open
        on_accept(self._options)

    def _reshape(self) -> None:
        self._shapes[self._grid.name] = SheetShape(self.kind.value)
        self._refresh()

    def _correct(self, name: str, picker: Picker[Any]) -> None:
        given = self._shapes.get(self._grid.name, SheetShape(self.kind.value))
        changes: dict[str, Any] = {name: picker.value}
        self._shapes[self._grid.name] = replace(given, **changes)
        self._refresh()

    def _refresh(self) -> None:
        grid = self._grid
        shape = self._preview.shape(grid, self._options)
        self.kind.set(shape.form or SheetForm.UNREAD)
        rows = [(tr("row {n}", n=n + 1), n) for n in range(min(PREVIEWED, len(grid.rows)))]
        columns = [(tr("column {n}", n=letters(n)), n) for n in range(min(PREVIEWED, grid.width))]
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
        contents: SheetContents | None
        own: SheetContents | None
        try:
            contents = self._preview.contents(self._options)
            own = (
                contents
                if self.sheet.count() == 1
                else self._preview.contents(self._options, [grid])
            )
        except InputError as error:
            contents = own = None
            self.error_label.set_error(str(error))
        else:
            self.error_label.set_error("")
        self._show_questions(grid, contents)
        self._show_cells(grid, shape, contents)
        self.outcome.setText(_outcome(own, contents) if own and contents else "")

    def _show_questions(self, grid: CellGrid, contents: SheetContents | None) -> None:
        """Offer each notation that the sheet uses, and ask about those that are in doubt."""
        decisions = contents.decisions if contents else {}
        for name, picker in self.notations.items():
            decision = decisions.get((grid.name, name))
            self.form.setRowVisible(picker, decision is not None)
            if decision:
                picker.set(decision.value)
            self.form.setRowVisible(self.questions[name], bool(decision and decision.in_doubt))
        doubtful = (sheet for (sheet, _), decision in decisions.items() if decision.in_doubt)
        others = [sheet for sheet in dict.fromkeys(doubtful) if sheet != grid.name]
        self._elsewhere.setText(tr("There is a question on {sheets}.", sheets=listing(others, 3)))
        self.form.setRowVisible(self._elsewhere, bool(others))

    def _show_cells(
        self, grid: CellGrid, shape: SheetShape, contents: SheetContents | None
    ) -> None:
        """Show each time as it is read, what is not read in grey, and faults in red."""
        theme, read = current_theme(), contents.times if contents else {}
        self.cells.clear()
        self.cells.setRowCount(min(PREVIEWED, len(grid.rows)))
        self.cells.setColumnCount(min(PREVIEWED, grid.width))
        self.cells.setHorizontalHeaderLabels([letters(n) for n in range(PREVIEWED)])
        for row, texts in enumerate(grid.texts[:PREVIEWED]):
            for column, text in enumerate(texts[:PREVIEWED]):
                along, across = (column, row) if shape.form is SheetForm.ACROSS else (row, column)
                item = QTableWidgetItem(text)
                key = grid.name, grid.cell_name(row, column)
                if contents and key in contents.rejected:
                    item.setText(f"✕ {text}")
                    item.setBackground(faded(theme.conflict, 0.25))
                    item.setToolTip(contents.rejected[key])
                elif times := read.get(key):
                    item.setText("/".join(map(format_time, times)))
                    item.setToolTip(text)
                elif along == shape.header:
                    item.setBackground(faded(theme.accent, 0.25))
                elif along > (shape.header or 0) and across in (
                    shape.station,
                    shape.train,
                    shape.km,
                ):
                    item.setBackground(faded(theme.good, 0.2))
                elif not (contents and key in contents.used):
                    item.setForeground(QColor(theme.faint))
                self.cells.setItem(row, column, item)
        self.cells.resizeColumnsToContents()


def _outcome(own: SheetContents, whole: SheetContents) -> str:
    """Sum up what one sheet gives. The lengths may rest on the trains of the `whole` file."""
    draft = own.draft
    names = {station.id: station.name for station in draft.stations.values()}
    counts = {"trains": len(draft.trains), "stations": len(names)}
    lines = [tr("Trains: {trains}. Stations: {stations}.", **counts)]
    for train in draft.trains[:1]:
        timed = (call for call in train.calls if not call.estimated)
        calls = listing([f"{names[c.station]} {format_time(c.departure)}" for c in timed], 4)
        lines.append(tr("The first is {number}: {calls}.", number=train.number, calls=calls))
    stations = list(whole.draft.stations.values())
    for (a, b), km in islice(whole.draft.lengths.items(), 1):
        ends = {"a": stations[a - 1].name, "b": stations[b - 1].name}
        lines.append(tr("{a}–{b} is {km:.1f} km.", km=km, **ends))
    if own.faults.first:
        lines.append(tr("Some cells are left out, such as {fault}.", fault=own.faults.first))
    return " ".join(lines)
