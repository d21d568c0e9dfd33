"""A table that behaves like a spreadsheet: type, fill a selection, copy and paste."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QPoint,
    Qt,
    Signal,
)
from PySide6.QtGui import QGuiApplication, QMouseEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QLineEdit, QTableView, QWidget

from railgui.controller.document import Change
from railgui.errors import InputError
from railgui.views.widgets.basic import Refresher
from railgui.views.widgets.codecs import FLAG
from railgui.views.widgets.forms import show_error
from railgui.views.widgets.tables.cell_sizes import CellSizes
from railgui.views.widgets.tables.delegate import ICON_REACH, CellDelegate
from railgui.views.widgets.tables.model import Cell, CellInput, Index, SheetModel


class Sheet(QTableView):
    """The table view for a `SheetModel`, which it refreshes when the project changes.

    `empty` is the text shown when there are no rows, and `by_rows` selects whole rows. If `remove`
    is set, Delete calls it with the selected rows.
    """

    picked = Signal()  # the user changed the selection

    def __init__(self, source: SheetModel, empty: str = "", by_rows: bool = False) -> None:
        super().__init__()
        self.source, self.empty = source, empty
        self.remove: Callable[[list[int]], object] | None = None
        self.auto_column_widths = True
        self._refused = self._suppress_picked = False
        source.setParent(self)
        self.setModel(source)
        self.setItemDelegate(CellDelegate(source, self))
        self.setFrameShape(self.Shape.NoFrame)
        self.setShowGrid(not by_rows)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        if by_rows:
            self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        columns_header, rows_header = self.horizontalHeader(), self.verticalHeader()
        columns_header.setHighlightSections(False)
        columns_header.setDefaultSectionSize(30)
        columns_header.setStretchLastSection(True)
        columns_header.setDefaultAlignment(
            Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
        )
        rows_header.setHighlightSections(False)
        rows_header.setMinimumSectionSize(8)
        rows_header.setDefaultSectionSize(self.fontMetrics().height() + 6)
        rows_header.hide()
        self._cell_sizes = CellSizes(self, source)
        source.workbench.document.changed.connect(self._on_change)
        self.refresher = Refresher(self, source.workbench.document, self.refresh)
        source.workbench.listing.changed.connect(self.refresher.update)

    def refresh(self) -> None:
        """Reload the model and refit the cells. During a drag, repaint only changed cells."""
        document, bottom = self.source.workbench.document, self.rowAt(self.viewport().height())
        dragging = document.project is not document.committed
        self._suppress_picked, before = True, self.source.cached_cells
        self.source.refresh(bottom if dragging and bottom >= 0 else None)
        self._suppress_picked = False
        if dragging:
            self._repaint_changes(before)
            self._cell_sizes.fit_rows()
            return
        if self.auto_column_widths:
            self._cell_sizes.measure_columns()
        self._cell_sizes.fit()
        for header in (self.horizontalHeader(), self.verticalHeader()):
            if header.isVisibleTo(self) and header.count():
                self.source.headerDataChanged.emit(header.orientation(), 0, header.count() - 1)
        self.viewport().update()

    def scrollTo(
        self, index: Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible
    ) -> None:
        """Scroll twice, since rows that become visible may grow and push the target out."""
        for _ in range(2):
            super().scrollTo(index, hint)

    def selected_rows(self) -> list[int]:
        return sorted(
            {row for each in self._ranges() for row in range(each.top(), each.bottom() + 1)}
        )

    def selected_columns(self) -> list[int]:
        return sorted({c for each in self._ranges() for c in range(each.left(), each.right() + 1)})

    def select_rows(self, rows: Iterable[int]) -> None:
        """Select these rows and scroll to the first, without emitting `picked`."""
        wanted, source = sorted(rows), self.source
        if wanted == self.selected_rows():
            return
        selection, last = QItemSelection(), source.columnCount() - 1
        starts = sorted(set(wanted) - {row + 1 for row in wanted})
        ends = sorted(set(wanted) - {row - 1 for row in wanted})
        for first, final in zip(starts, ends, strict=True):
            selection.select(source.index(first, 0), source.index(final, last))
        flag, self._suppress_picked = QItemSelectionModel.SelectionFlag, True
        if wanted:
            self.selectionModel().setCurrentIndex(source.index(wanted[0], 0), flag.NoUpdate)
            self.scrollTo(source.index(wanted[0], 0))
        self.selectionModel().select(selection, flag.ClearAndSelect)
        self._suppress_picked = False

    def rows_of_text(self) -> list[list[str]]:
        """Return the text of the whole table, with the headings as the first row."""
        source = self.source
        rows, columns = range(source.rowCount()), range(source.columnCount())
        headings = [source.heading(column, True).text for column in columns]
        return [headings, *([source.cell(row, column).text for column in columns] for row in rows)]

    def copy(self) -> None:
        """Copy the selected cells to the clipboard as tab-separated text."""
        chosen = {(index.row(), index.column()) for index in self.selectedIndexes()}
        rows, columns = sorted({row for row, _ in chosen}), sorted({c for _, c in chosen})
        text = io.StringIO()
        csv.writer(text, "excel-tab", lineterminator="\n").writerows(
            [self.source.cell(row, c).text if (row, c) in chosen else "" for c in columns]
            for row in rows
        )
        QGuiApplication.clipboard().setText(text.getvalue())

    def paste(self) -> None:
        """Paste one value into every selected cell, or a block from the top left one."""
        text = io.StringIO(QGuiApplication.clipboard().text(), newline="")
        chosen = [(index.row(), index.column()) for index in self.selectedIndexes()]
        try:
            block = [row or [""] for row in csv.reader(text, "excel-tab")]
        except csv.Error as error:
            self._refuse(str(error))
            return
        if not chosen or not block:
            return
        top, left = map(min, zip(*chosen, strict=True))
        if len(block) == len(block[0]) == 1:
            self._enter([CellInput(*cell, block[0][0]) for cell in sorted(chosen)])
        else:
            cells = ((r, c, text) for r, row in enumerate(block) for c, text in enumerate(row))
            self._enter([CellInput(top + r, left + c, text) for r, c, text in cells])

    def delete(self) -> None:
        """Remove the rows that are selected whole, or else empty the selected cells."""
        chosen, rows = self.selectedIndexes(), self.selected_rows()
        if self.remove and len(chosen) == len(rows) * self.source.columnCount():
            self.remove(rows)
        else:
            self._enter([CellInput(i.row(), i.column(), "") for i in chosen if self._editable(i)])

    def edit(self, index: Index, trigger: QTableView.EditTrigger, event: QEvent) -> bool:  # type: ignore[override]
        """Toggle a tick box on the keys that would open an editor in a text cell.

        A double click or F2 activates a cell that has an icon.
        """
        opens = trigger in (self.EditTrigger.DoubleClicked, self.EditTrigger.EditKeyPressed)
        if opens and self._activate(index):
            return False
        checked = self.source.cell(index.row(), index.column()).checked
        if checked is None:
            return super().edit(index, trigger, event)
        if trigger in (self.EditTrigger.AnyKeyPressed, self.EditTrigger.EditKeyPressed):
            return self._editable(index) and self._fill(index, FLAG.show(not checked))
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        show_error(self, "")
        index = self.indexAt(point := event.position().toPoint())
        checked = self.source.cell(index.row(), index.column()).checked
        on_box = checked is not None and abs(self.visualRect(index).center().x() - point.x()) < 10
        on_icon = self._is_on_icon(point)
        if not ((on_box or on_icon) and self.selectionModel().isSelected(index)):
            super().mousePressEvent(event)
        if on_box and self._editable(index) and not event.modifiers():
            self._fill(index, FLAG.show(not checked))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        point = event.position().toPoint()
        plain = event.button() is Qt.MouseButton.LeftButton and not event.modifiers()
        if plain and self._is_on_icon(point):
            self._activate(self.indexAt(point))

    def commitData(self, editor: QWidget) -> None:
        """Enter the editor's text, unless the table no longer shows the present project."""
        is_current = self.source.project is self.source.workbench.project
        is_open = self.state() is self.State.EditingState
        if is_current and is_open and isinstance(editor, QLineEdit | QComboBox):
            text = editor.text() if isinstance(editor, QLineEdit) else editor.currentText()
            index = self.indexAt(editor.geometry().center())
            if index.isValid():
                self._refused = not self._fill(index, text)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Keep the editor open if its text was refused. After Enter, move down a row."""
        refused, self._refused = self._refused, False
        if refused and isinstance(editor, QLineEdit) and editor.hasFocus():
            editor.selectAll()
            return
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        entered = hint is QAbstractItemDelegate.EndEditHint.SubmitModelCache
        if entered and below.isValid() and len(self.selectedIndexes()) == 1:
            self.setCurrentIndex(below)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._suppress_picked:
            self.picked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not (self.source.rowCount() and self.source.columnCount()):
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(8, 0, -8, 0), flags, self.empty)

    def _on_change(self, change: Change) -> None:
        if change.opened and self.state() is self.State.EditingState:
            self.reset()  # closes the editor, whose text was meant for the other project

    def _ranges(self) -> list[QItemSelectionRange]:
        return self.selectionModel().selection().toList()

    def _editable(self, index: Index) -> bool:
        return Qt.ItemFlag.ItemIsEditable in self.source.flags(index)

    def _is_on_icon(self, point: QPoint) -> bool:
        index = self.indexAt(point)
        has_icon = bool(self.source.cell(index.row(), index.column()).icon)
        return has_icon and point.x() - self.visualRect(index).left() < ICON_REACH

    def _activate(self, index: Index) -> bool:
        if not self.source.cell(index.row(), index.column()).icon:
            return False
        cells = self._cells_to_fill(index)

        def enter(text: str) -> None:
            self.source.enter([CellInput(*cell, text) for cell in cells])

        return self.source.activate(index.row(), index.column(), self.window(), enter)

    def _fill(self, index: Index, text: str) -> bool:
        return self._enter([CellInput(*cell, text) for cell in self._cells_to_fill(index)])

    def _cells_to_fill(self, index: Index) -> list[tuple[int, int]]:
        chosen = self.selectedIndexes()
        others = (
            [i for i in chosen if self.source.fills_together(index, i)]
            if index in chosen
            else [index]
        )
        return sorted((i.row(), i.column()) for i in others if self._editable(i))

    def _enter(self, entries: Sequence[CellInput]) -> bool:
        try:
            if entries:
                self.source.enter(entries)
        except InputError as error:
            self._refuse(str(error))
            return False
        show_error(self, "")
        return True

    def _refuse(self, reason: str) -> None:
        show_error(self.viewport(), reason, self.visualRect(self.currentIndex()).bottomLeft())

    def _repaint_changes(self, before: dict[tuple[int, int], Cell]) -> None:
        """Repaint only the changed cells, since painting all of them takes half a frame."""
        top, bottom = self.rowAt(0), self.rowAt(self.viewport().height())
        for (row, column), cell in before.items():
            if top <= row <= (bottom if bottom >= 0 else row) and cell != self.source.cell(
                row, column
            ):
                self.viewport().update(self.visualRect(self.source.index(row, column)))
