"""Tables with named columns, from a CSV file or a sheet, whose errors name the faulty row."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress, islice, zip_longest
from typing import Any, TypeVar

from railgui.errors import InputError
from railgui.formats.common.source import SourceFile
from railgui.formats.common.tabular.cells import (
    Cell,
    cell_text,
    cell_time,
    grouping_error,
    has_fractions,
    is_grouped,
)
from railgui.formats.common.tabular.row_faults import RowFaults
from railgui.formats.common.text.text_encoding import Decoder
from railgui.i18n import listing, tr
from railgui.model.values import parse_number

T = TypeVar("T")
Row = Sequence[Cell]
RowFilter = tuple[str, Callable[[str], bool]]

_HEADER_WITHIN_ROWS = 50


@dataclass(frozen=True)
class Table:
    """The cells of a table by column, with methods that parse a whole column.

    Methods count rows from 0, and `numbers` has the row numbers that a spreadsheet shows. `titles`
    are the numbers of the filled rows above the header. `delimiter` is empty for a sheet. A column
    that the table lacks reads as blank. A bad cell raises InputError, unless the table has `faults`
    to report it to: then it reads as blank too.
    """

    name: str
    header: list[str]
    columns: list[Row]
    numbers: Sequence[int]
    titles: list[int]
    delimiter: str = ""
    faults: RowFaults | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int) -> str:
        """Return the file and row, for a message."""
        return tr("{name}, row {row}", name=self.name, row=self.numbers[row])

    def error(self, row: int, cause: object) -> InputError:
        """Make an error whose message starts with the place of a row."""
        return InputError(f"{self.place(row)}: {cause}")

    def cells(self, column: str) -> Row:
        return (
            self.columns[self.header.index(column)] if column in self.header else [""] * len(self)
        )

    def with_column(self, column: str, cells: Row) -> "Table":
        """Return the table with this column replaced or added."""
        header = self.header if column in self.header else [*self.header, column]
        at = header.index(column)
        after = self.columns[at + (column in self.header) :]
        return replace(self, header=header, columns=[*self.columns[:at], cells, *after])

    def without(self, rows: Collection[int]) -> "Table":
        """Return the table without these rows."""
        if not rows:
            return self
        kept = [row not in rows for row in range(len(self))]
        columns: list[Row] = [list(compress(cells, kept)) for cells in self.columns]
        return replace(self, columns=columns, numbers=list(compress(self.numbers, kept)))

    def complete_rows(self, columns: Iterable[str]) -> "Table":
        """Return the rows that fill all these columns. Each other row is a fault."""
        blank: dict[int, str] = {}
        for column in columns:
            blank = {row: column for row, text in enumerate(self.texts(column)) if not text} | blank
        for row, column in sorted(blank.items()):
            self.report(row, tr('"{column}" is blank', column=column), tr("The row is left out"))
        return self.without(blank)

    def report(self, row: int, cause: object, remedy: str) -> None:
        """Add a fault to `faults`, or raise it if the table has none."""
        if self.faults is None:
            raise self.error(row, cause)
        self.faults.add(self.error(row, cause), remedy)

    def texts(self, column: str) -> list[str]:
        return self._converted(column, cell_text, "")

    def values(self, column: str, parse: Callable[[str], T]) -> list[T | None]:
        """Parse each cell of a column, with None for a blank one."""
        return self._converted(column, lambda cell: parse(cell_text(cell)), None)

    def converted(self, column: str, convert: Callable[[Cell], T]) -> list[T | None]:
        """Like `values`, for a function that takes a workbook's times and numbers as they are."""
        return self._converted(column, convert, None)

    def required(self, column: str, parse: Callable[[str], T]) -> list[T]:
        """Parse each cell of a column, and raise InputError at a blank one."""
        values: list[Any] = self.values(column, parse)
        if None in values:
            raise self.error(values.index(None), tr('"{column}" is blank', column=column))
        return values

    def decimals(self, column: str) -> list[float | None]:
        """Parse numbers with a decimal point or comma. Refuse a possible thousands separator."""
        texts = set(self.texts(column))
        sure = "".join(text for text in texts if not is_grouped(text))
        doubtful = "." if "," in sure else "," if "." in sure or self.delimiter == "," else ""

        def parse(cell: Cell) -> float:
            if isinstance(cell, str) and is_grouped(cell.strip(), doubtful):
                raise grouping_error(cell.strip())
            return parse_number(cell_text(cell))

        return self._converted(column, parse, None)

    def times(self, *columns: str) -> list[list[int | None]]:
        """Parse columns of times. Their notation is detected from all of them together."""
        distinct = {cell for column in columns for cell in self.cells(column)}
        parse = partial(cell_time, fractions=has_fractions(distinct))
        known: dict[Cell, Any] = {}
        return [self._converted(column, parse, None, known) for column in columns]

    def checked(
        self, known: Collection[str], required: Collection[str], notes: list[str]
    ) -> "Table":
        """Note what is not read, and return the table without cells that may have slipped.

        Those are the optional cells of a row that has more cells than the header.
        """
        unread, long_rows = [], set[int]()
        for position, cells in enumerate(self.columns):
            name = self.header[position] if position < len(self.header) else None
            if name and name in known and self.header.index(name) == position:
                continue
            filled = [row for row, cell in enumerate(cells) if cell_text(cell)]
            if name is None:
                long_rows.update(filled)
            elif name in known:
                unread.append(tr("the second {name}", name=name))
            elif name or filled:
                unread.append(name or tr("number {n}", n=position + 1))
        table = self
        for row in sorted(long_rows):
            cause = "There are more cells than columns; put quotes around a cell with a comma"
            remedy = tr("Nothing but {columns} is read", columns=listing(list(required)))
            self.report(row, tr(cause), remedy)
        for column in set(self.header) - set(required) if long_rows else ():
            cells = [
                "" if row in long_rows else cell for row, cell in enumerate(self.cells(column))
            ]
            table = table.with_column(column, cells)
        if unread:
            message = "{name}: These columns were not read: {columns}."
            notes.append(tr(message, name=self.name, columns=listing(unread, 20)))
        if self.titles:
            message = "{name}: What stands above the header, up to row {row}, is taken for a title."
            notes.append(tr(message, name=self.name, row=self.titles[-1]))
        return table

    def _converted(
        self,
        column: str,
        convert: Callable[[Cell], object],
        blank: object,
        known: dict[Cell, Any] | None = None,
    ) -> list[Any]:
        # Columns repeat themselves, so each distinct cell is converted once.
        if column not in self.header:
            return [blank] * len(self)
        cells, known = self.cells(column), {} if known is None else known
        errors: dict[Cell, InputError] = {}
        for cell in dict.fromkeys(cells):
            if cell not in known:
                try:
                    known[cell] = blank if _is_blank(cell) else convert(cell)
                except InputError as error:
                    errors[cell] = error
        if not errors:
            return list(map(known.__getitem__, cells))
        for row in (row for row, cell in enumerate(cells) if cell in errors):
            self.report(row, f"{column}: {errors[cells[row]]}", tr("The cell is left out"))
        return [known.get(cell, blank) for cell in cells]


def read_sheet(name: str, rows: Sequence[Row], required: Collection[str]) -> Table:
    """Make a table from the rows of a sheet, whose header must name the `required` columns."""
    top = rows[:_HEADER_WITHIN_ROWS]
    at = _header_position(name, top, required)
    numbered = enumerate(rows[at + 1 :], at + 2)
    return _table(name, top[: at + 1], {n: row for n, row in numbered if _is_filled(row)})


def read_csv(
    file: SourceFile,
    required: Collection[str],
    decoder: Decoder,
    keep: RowFilter | None = None,
    faults: RowFaults | None = None,
) -> Table:
    """Read a CSV file, detecting its delimiter and the header with the `required` columns.

    `keep` is a column and a test of its text. Rows that fail it are dropped while reading, to save
    memory. With `faults`, a stray quote is reported there and does not refuse the file.
    """
    stream = decoder.open(file.name, file.read())
    head = list(islice(stream, _HEADER_WITHIN_ROWS))
    delimiter = max(",;\t|", key=lambda mark: _best_match(_loose_rows(head, mark), required)[0])
    at = _header_position(file.name, _loose_rows(head, delimiter), required)
    if faults is not None:
        table = read_sheet(file.name, csv_rows(file.name, stream, delimiter, faults), required)
        return replace(table, delimiter=delimiter, faults=faults)
    stream.seek(0)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    rows: dict[int, Row] = {}
    number = at + 1
    try:
        top = list(islice(reader, at + 1))
        key = _names(top[-1]).index(keep[0]) if keep else 0
        for number, row in enumerate(reader, at + 2):
            text = row[key].strip() if key < len(row) else ""
            if (keep is None or keep[1](text)) and (text or _is_filled(row)):
                rows[number] = row
    except csv.Error:
        raise _quote_error(file.name, number + 1) from None
    if reader.line_num > number:
        _require_closed_quotes(file.name, stream, delimiter)
    return replace(_table(file.name, top, rows), delimiter=delimiter)


def count_named(rows: Sequence[Row], required: Collection[str]) -> int:
    """Count how many of the `required` columns the likeliest header row names."""
    return _best_match(rows[:_HEADER_WITHIN_ROWS], required)[0]


def has_header(rows: Sequence[Row], required: Collection[str]) -> bool:
    """Whether one of the first rows names all the `required` columns."""
    return count_named(rows, required) == len(required)


def _table(name: str, top: Sequence[Row], rows: dict[int, Row]) -> Table:
    header = _names(top[-1])
    columns: list[Row] = list(zip_longest(*rows.values(), fillvalue=""))
    columns += [[""] * len(rows)] * (len(header) - len(columns))
    titles = [number for number, row in enumerate(top[:-1], 1) if _is_filled(row)]
    return Table(name, header, columns, list(rows), titles)


def _loose_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _names(row: Row) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell_text(cell).strip('\ufeff" ').lower()) for cell in row]


def _best_match(rows: Sequence[Row], required: Collection[str]) -> tuple[int, int]:
    """Return how many required names the likeliest header has, and its position."""
    cells = list({cell for row in rows for cell in row})
    names = {
        cell: name for cell, name in zip(cells, _names(cells), strict=True) if name in required
    }
    hits = [len({names[cell] for cell in names.keys() & row}) for row in rows] or [0]
    return max(hits), hits.index(max(hits))


def _header_position(name: str, rows: Sequence[Row], required: Collection[str]) -> int:
    hits, at = _best_match(rows, required)
    if not hits:
        message = "{name}: No row names the columns {columns}"
        raise InputError(tr(message, name=name, columns=listing(list(required))))
    if missing := [column for column in required if column not in _names(rows[at])]:
        message = "{name}, row {row}: The header lacks {columns}"
        raise InputError(tr(message, name=name, row=at + 1, columns=listing(missing)))
    return at


def csv_rows(
    name: str, stream: io.TextIOWrapper, delimiter: str, faults: RowFaults
) -> list[list[str]]:
    """Read all rows. A stray quote, which would swallow the rows after it, is reported."""
    stream.seek(0)
    lines, rows = list(stream), list[list[str]]()
    start = 0
    while start < len(lines):
        rest = map(lines.__getitem__, range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        whole = 0
        with suppress(csv.Error):
            for row in reader:
                rows.append(row)
                whole = reader.line_num
        if (start := start + whole) < len(lines):
            line = lines[start]
            if line.count('"') % 2:
                faults.add(_quote_error(name, len(rows) + 1), tr("The row's marks are ignored"))
                line = line.replace('"', "")
            rows += _loose_rows([line], delimiter) or [line.rstrip("\r\n").split(delimiter)]
            start += 1
    return rows


def _require_closed_quotes(name: str, stream: io.TextIOWrapper, delimiter: str) -> None:
    """Raise InputError at a stray quote, which would otherwise swallow the rows after it."""
    stream.seek(0)
    whole = 0
    try:
        for _ in csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True):
            whole += 1
    except csv.Error:
        raise _quote_error(name, whole + 1) from None


def _quote_error(name: str, row: int) -> InputError:
    return InputError(tr("{name}, row {row}: A quotation mark is not closed", name=name, row=row))


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip().strip("\0")


def _is_filled(row: Iterable[Cell]) -> bool:
    return not all(map(_is_blank, row))
