"""The base model of every table. Cells are text, and typing in one edits the project."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QWidget

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.views.widgets.basic import plain_tooltip

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_TEXT_ROLES = {int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.EditRole)}
_TIP_ROLE = int(Qt.ItemDataRole.ToolTipRole)
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable


class CellStyle(Enum):
    """How a cell's text is drawn. ASSUMED is grey italics, STRONG is bold, ALERT is red, and STRUCK
    is grey and struck out.
    """

    PLAIN = auto()
    FAINT = auto()
    ASSUMED = auto()
    STRONG = auto()
    ALERT = auto()
    STRUCK = auto()


class Cell(NamedTuple):
    """What one cell shows.

    If `checked` is not None, a tick box replaces the text. `swatch` is the colour of a square
    before the text, `icon` the name of an icon there that a click activates, `tip` the
    tooltip, and `placeholder` faint text for an empty cell.
    """

    text: str = ""
    style: CellStyle = CellStyle.PLAIN
    numeric: bool = False
    checked: bool | None = None
    swatch: str = ""
    tip: str = ""
    placeholder: str = ""
    icon: str = ""


class Heading(NamedTuple):
    """The text and tooltip of a row or column header."""

    text: str
    tip: str = ""


class CellInput(NamedTuple):
    """Text that the user typed or pasted into one cell."""

    row: int
    column: int
    text: str


class SheetModel(QAbstractTableModel):
    """A table model over `project`, a snapshot that changes only in `refresh`.

    Subclasses implement `load_contents`, `make_cell` and `heading`. An editable table also
    implements `editable` and `apply_input`. Cells are made on demand and cached.
    """

    refreshed = Signal()

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.workbench, self.project = workbench, workbench.project
        self._shape = (0, 0)
        self._rows = self._columns = 0  # as Qt knows them, which lags during a refresh
        self._cells: dict[tuple[int, int], Cell] = {}

    def load_contents(self) -> tuple[int, int]:
        """Collect the table's contents from `project`, and return its (rows, columns)."""
        raise NotImplementedError

    def make_cell(self, row: int, column: int) -> Cell:
        """Build the cell at a position. Other code calls `cell`, which caches the result."""
        raise NotImplementedError

    def heading(self, index: int, horizontal: bool) -> Heading:
        """Return the header of a column if `horizontal`, and otherwise of a row."""
        raise NotImplementedError

    def editable(self, row: int, column: int) -> bool:
        return False

    def choices(self, row: int, column: int) -> Sequence[str]:
        """Return the texts for a cell's drop-down list, or none if it takes free text."""
        return ()

    def activate(
        self, row: int, column: int, parent: QWidget, enter: Callable[[str], None]
    ) -> bool:
        """Act on a double click in place of the text editor, and return whether there is an action.

        A dialog that is opened here calls `enter` with the cell's new text.
        """
        return False

    def fills_together(self, one: Index, other: Index) -> bool:
        """Return whether text typed in one cell also fills the other, if both are selected."""
        return one.column() == other.column()

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        """Return the project with the entries applied, or raise InputError.

        Pasted entries may lie beyond the table.
        """
        raise InputError(tr("This table cannot be edited"))

    def undo_text(self, entries: Sequence[CellInput]) -> str:
        """Return the name of the undo step for these entries."""
        return tr("Edit a table")

    def enter(self, entries: Sequence[CellInput]) -> None:
        """Apply the entries to the document as one undo step."""
        self.workbench.document.edit(
            self.undo_text(entries), lambda p: self.apply_input(p, entries)
        )

    def refresh(self, visible_rows: int | None = None) -> None:
        """Load the current project.

        The model is not reset, since that would lose the scroll position, the selection and an open
        editor. If `visible_rows` is given, a change in the number of rows below it is left for the
        next refresh.
        """
        self.project = self.workbench.project
        self._cells = {}
        rows, columns = self._shape = self.load_contents()
        if visible_rows is not None and min(rows, self._rows) > visible_rows:
            rows = self._rows
        if rows < self._rows:
            self.beginRemoveRows(_ROOT, rows, self._rows - 1)
            self._rows = rows
            self.endRemoveRows()
        if columns < self._columns:
            self.beginRemoveColumns(_ROOT, columns, self._columns - 1)
            self._columns = columns
            self.endRemoveColumns()
        if columns > self._columns:
            self.beginInsertColumns(_ROOT, self._columns, columns - 1)
            self._columns = columns
            self.endInsertColumns()
        if rows > self._rows:
            self.beginInsertRows(_ROOT, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        self.refreshed.emit()

    @property
    def cached_cells(self) -> dict[tuple[int, int], Cell]:
        """The cells that were requested since the last refresh, by row and column."""
        return self._cells

    def cell(self, row: int, column: int) -> Cell:
        """Return the cell at a position, or an empty one outside the table."""
        if not self._contains(row, column):
            return Cell()
        if (row, column) not in self._cells:
            self._cells[row, column] = self.make_cell(row, column)
        return self._cells[row, column]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._columns

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in _TEXT_ROLES:
            return self.cell(index.row(), index.column()).text
        if role == _TIP_ROLE:
            return plain_tooltip(self.cell(index.row(), index.column()).tip) or None
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != _TIP_ROLE and role not in _TEXT_ROLES:
            return None
        horizontal = orientation is Qt.Orientation.Horizontal
        if not 0 <= section < self._shape[horizontal]:
            return None
        heading = self.heading(section, horizontal)
        return (plain_tooltip(heading.tip) or None) if role == _TIP_ROLE else heading.text

    def flags(self, index: Index) -> Qt.ItemFlag:
        row, column = index.row(), index.column()
        return _EDITABLE if self._contains(row, column) and self.editable(row, column) else _FIXED

    def _contains(self, row: int, column: int) -> bool:
        return 0 <= row < self._shape[0] and 0 <= column < self._shape[1]


class TextRows(SheetModel):
    """A read-only table of strings.

    The first of its `rows` is the heading, and a row whose first cell is blank is drawn as an
    alert.
    """

    rows: Sequence[Sequence[str]] = ((),)

    def load_contents(self) -> tuple[int, int]:
        return len(self.rows) - 1, len(self.rows[0])

    def heading(self, index: int, horizontal: bool) -> Heading:
        return Heading(self.rows[0][index] if horizontal else "")

    def make_cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row + 1]
        return Cell(cells[column], CellStyle.PLAIN if cells[0] else CellStyle.ALERT)
