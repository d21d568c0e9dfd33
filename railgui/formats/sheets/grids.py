"""Loading the raw cells of each sheet or text file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from railgui.errors import InputError
from railgui.formats.common.size_limits import MOST_CELLS, require_at_most
from railgui.formats.common.source import Source, SourceFile
from railgui.formats.common.tabular.cells import Cell, cell_text
from railgui.formats.common.tabular.row_faults import RowFaults
from railgui.formats.common.tabular.table import csv_rows
from railgui.formats.common.text.text_encoding import Decoder
from railgui.formats.tables.workbook import WORKBOOK_ENDINGS, is_workbook, read_workbook, sheets_of
from railgui.i18n import listing, tr
from railgui.model.validation import within
from railgui.model.values import unused_name

_TEXT_ENDINGS = (".csv", ".tsv")


@dataclass(frozen=True)
class CellGrid:
    """The cells of one sheet, as rows of equal length. If `transposed`, these are its columns.

    `title` is the name on a workbook's tab, or that of a file among others.
    """

    name: str
    rows: Sequence[Sequence[Cell]]
    transposed: bool = False
    title: str = ""

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def texts(self) -> list[list[str]]:
        """The text of every cell."""
        known = {cell: cell_text(cell) for cell in {cell for row in self.rows for cell in row}}
        return [[known[cell] for cell in row] for row in self.rows]

    @cached_property
    def flipped(self) -> "CellGrid":
        """The same grid with rows and columns exchanged."""
        return replace(
            self, rows=list(zip(*self.rows, strict=True)), transposed=not self.transposed
        )

    def place(self, row: int, column: int | None = None) -> str:
        """Name a row or a cell as the original sheet shows it, for a message."""
        if column is None:
            text = "{name}, column {letters}" if self.transposed else "{name}, row {n}"
            return tr(text, name=self.name, n=row + 1, letters=letters(row))
        return tr("{name}, cell {cell}", name=self.name, cell=self.cell_name(row, column))

    def cell_name(self, row: int, column: int) -> str:
        names = self.column_name(column), self.row_name(row)
        return "".join(names[::-1] if self.transposed else names)

    def row_name(self, row: int) -> str:
        """Return a row's number in the original sheet, or its letters if it is a column there."""
        return letters(row) if self.transposed else str(row + 1)

    def column_name(self, column: int) -> str:
        return str(column + 1) if self.transposed else letters(column)


def letters(column: int) -> str:
    """Return a column's spreadsheet name: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def grids_of(source: Source, notes: list[str]) -> list[CellGrid]:
    """Load the sheets of a text file, of a workbook, or of all such files in a folder or zip."""
    if is_workbook(source):
        return _of_workbook(source.name, read_workbook(source, notes))
    decoder, grids = source.decoder(notes), []
    if not (source.is_folder or source.is_zip):
        return [_of_text(source.file, decoder)]
    others = []
    for path, file in source.members.items():
        try:
            if path.suffix.lower() in _TEXT_ENDINGS:
                grids.append(replace(_of_text(file, decoder), title=path.stem))
            elif path.suffix.lower() in WORKBOOK_ENDINGS and not path.name.startswith("~$"):
                grids += _of_workbook(file.name, sheets_of(file, notes))
            elif path.suffix and not path.name.startswith((".", "~$")):
                others.append(file.name)
        except InputError as error:
            RowFaults(notes).add(error, tr("The file is left out"))
    if others:
        notes.append(tr("These files were not read: {names}.", names=listing(others, 20)))
    # Files of one name in two folders are still two sheets.
    names: set[str] = set()
    for at, grid in enumerate(grids):
        grids[at] = replace(grid, name=unused_name(grid.name, names))
        names.add(grids[at].name)
    return grids


def _of_workbook(name: str, sheets: dict[str, Sequence[Sequence[Cell]]]) -> list[CellGrid]:
    text = "{name}, sheet {title}" if len(sheets) > 1 else "{name}"
    return [
        CellGrid(tr(text, name=name, title=title), rows, title=title)
        for title, rows in sheets.items()
    ]


def _of_text(file: SourceFile, decoder: Decoder) -> CellGrid:
    """Load a text file. Tabs and semicolons are preferred to commas, which may be decimal marks."""
    stream = decoder.open(file.name, file.read())
    head = [line for line in islice(stream, 60) if line.strip()]

    def score(mark: str) -> tuple[bool, int]:
        counts = sorted(line.count(mark) for line in head) or [0]
        usual = counts[len(counts) // 2]
        return mark in "\t;" and counts[len(counts) // 4] > 0, usual

    delimiter = max(",;\t|", key=score)
    rows = csv_rows(file.name, stream, delimiter, RowFaults(decoder.notes))
    width = max(map(len, rows), default=0)
    with within(file.name):
        require_at_most(width * len(rows), MOST_CELLS, "cells")
    return CellGrid(file.name, [row + [""] * (width - len(row)) for row in rows])
