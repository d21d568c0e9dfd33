"""Finding the table of records in a source, and parsing its cells. Bad cells are noted."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from railgui.errors import InputError
from railgui.formats.common.cells import (
    Cell,
    cell_text,
    cell_time,
    has_fractions,
    parse_flag,
)
from railgui.formats.common.date_cells import DateCells
from railgui.formats.common.source import Source
from railgui.formats.common.table import Row, Table, count_named, read_csv, read_sheet
from railgui.formats.common.text_encoding import unicode_encoding
from railgui.formats.records.columns import ACTUAL, COLUMNS, PLANNED, REQUIRED
from railgui.formats.tables.formulas import unescape_formulas
from railgui.formats.tables.workbook import is_workbook, read_workbook
from railgui.i18n import listing, tr

T = TypeVar("T")

_DATE_BEFORE_TIME = re.compile(r"^\d{4}-\d\d-\d\d[T ]", re.ASCII)


class RecordRow(NamedTuple):
    """One call on one date. `row` is its index in the table, and a missing time is None."""

    row: int
    date: datetime.date
    train: str
    station: str
    planned_arrival: int | None
    planned_departure: int | None
    actual_arrival: int | None
    actual_departure: int | None
    stop: bool | None
    cancelled: bool | None


def recognises(source: Source) -> bool:
    """Whether the source is a CSV file with the header of records, or a workbook with one."""
    if is_workbook(source):
        try:
            return any(map(_has_header, read_workbook(source, []).values()))
        except InputError:
            return False
    if source.is_folder or source.is_zip:
        return False
    text = source.head.decode(unicode_encoding(source.head), "replace")
    try:
        return any(
            _has_header(list(csv.reader(io.StringIO(text, newline=""), delimiter=mark)))
            for mark in ",;\t|"
        )
    except csv.Error:
        return False


def _has_header(rows: Sequence[Row]) -> bool:
    """Accept a header that lacks a column too, because this reader gives the best message."""
    is_timetable = count_named(rows, ("arrival", "departure")) == 2
    has_actual = count_named(rows, ACTUAL) > 0
    named = count_named(rows, (*REQUIRED, *ACTUAL))
    return not is_timetable and (count_named(rows, REQUIRED) == 5 or (has_actual and named >= 5))


def table_of(source: Source, notes: list[str]) -> Table:
    """Load the table, and note what else the source holds."""
    if is_workbook(source):
        sheets = read_workbook(source, notes)
        title = next(title for title, rows in sheets.items() if _has_header(rows))
        if others := [each for each in sheets if each != title]:
            notes.append(tr("These tables were not read: {names}.", names=listing(others, 20)))
        name = tr("{name}, sheet {title}", name=source.name, title=title)
        table = read_sheet(name, sheets[title], REQUIRED)
    else:
        table = unescape_formulas(read_csv(source.file, REQUIRED, source.decoder(notes)))
    table.check_layout(COLUMNS, notes)
    return table


def parsed_rows(table: Table, notes: list[str]) -> list[RecordRow]:
    """Return the rows that have a date, a train and a station."""
    parse_day = DateCells(table.texts("date")).date
    dates = _parsed(table, "date", parse_day, tr("Such rows are left out"), notes)
    trains: list[str | None] = [*table.texts("train")]
    _fill_down(table, "date", dates, notes)
    _fill_down(table, "train", trains, notes)
    fractions = has_fractions({cell for name in PLANNED + ACTUAL for cell in table.cells(name)})
    as_blank = tr("Such cells are read as blank")
    parse_time = partial(_time, fractions=fractions)
    times = [_parsed(table, name, parse_time, as_blank, notes) for name in PLANNED + ACTUAL]
    flags = [_parsed(table, name, _flag, as_blank, notes) for name in ("stop", "cancelled")]
    columns = zip(
        range(len(table)), dates, trains, table.texts("station"), *times, *flags, strict=True
    )
    rows = [row for row in map(RecordRow._make, columns) if row.date]
    if unnamed := [row.row for row in rows if not (row.train and row.station)]:
        notes.append(row_note(table, unnamed, tr("A row without a train or a station is left out")))
    return [row for row in rows if row.train and row.station]


def row_note(table: Table, rows: Sequence[int], text: str) -> str:
    """Make one note for all the rows that have the same fault."""
    if len(rows) == 1:
        return f"{table.place(rows[0])}: {text}."
    numbers = [str(table.numbers[row]) for row in sorted(rows)]
    return tr("{name}, rows {rows}: {text}.", name=table.name, rows=listing(numbers), text=text)


def _parsed(
    table: Table, column: str, parse: Callable[[Cell], T], remedy: str, notes: list[str]
) -> list[T | None]:
    """Parse a column, with None for a blank or bad cell. Raise InputError if most are bad."""
    cells = table.cells(column)
    values: dict[Cell, T] = {}
    faults: dict[Cell, InputError] = {}
    for cell in filter(cell_text, dict.fromkeys(cells)):
        try:
            values[cell] = parse(cell)
        except InputError as error:
            faults[cell] = error
    if faults:
        bad = [row for row, cell in enumerate(cells) if cell in faults]
        cause = f"{column}: {faults[cells[bad[0]]]}"
        if len(bad) > sum(cell in values for cell in cells):
            raise table.error(bad[0], cause)
        notes.append(row_note(table, bad, f"{cause}. {remedy}"))
    return list(map(values.get, cells))


def _fill_down(table: Table, column: str, values: list[T | None], notes: list[str]) -> None:
    """Let a blank cell repeat the one above, as under a merged cell."""
    blank = [row for row, text in enumerate(table.texts(column)) if not text]
    if blank and not blank[0]:
        raise table.error(0, tr('"{column}" is blank', column=column))
    for row in blank:
        values[row] = values[row - 1]
    if blank:
        text = tr('A blank "{column}" is taken from the row above', column=column)
        notes.append(row_note(table, blank, text))


def _time(cell: Cell, fractions: bool) -> int:
    if isinstance(cell, str):
        cell = _DATE_BEFORE_TIME.sub("", cell.strip())
    return cell_time(cell, fractions=fractions)


def _flag(cell: Cell) -> bool:
    return parse_flag(cell_text(cell))
