"""Finding the table of records in a source, and parsing its cells. Bad cells are noted."""

import csv
import datetime
import io
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from railgui.errors import InputError
from railgui.formats.common.source import Source
from railgui.formats.common.tabular.cells import (
    Cell,
    cell_time,
    has_fractions,
    parse_flag,
)
from railgui.formats.common.tabular.date_cells import DateCells, split_date
from railgui.formats.common.tabular.row_faults import RowFaults
from railgui.formats.common.tabular.table import Row, Table, count_named, read_csv, read_sheet
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.formats.records.columns import ACTUAL, COLUMNS, PLANNED, REQUIRED
from railgui.formats.tables.formulas import unescape_formulas
from railgui.formats.tables.workbook import is_workbook, read_workbook
from railgui.i18n import listing, tr

T = TypeVar("T")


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
    faults = RowFaults(notes)
    if is_workbook(source):
        sheets = read_workbook(source, notes)
        title = next(title for title, rows in sheets.items() if _has_header(rows))
        if others := [each for each in sheets if each != title]:
            notes.append(tr("These tables were not read: {names}.", names=listing(others, 20)))
        name = tr("{name}, sheet {title}", name=source.name, title=title)
        table = replace(read_sheet(name, sheets[title], REQUIRED), faults=faults)
    else:
        table = unescape_formulas(
            read_csv(source.file, REQUIRED, source.decoder(notes), faults=faults)
        )
    return table.checked(COLUMNS, (*REQUIRED, *ACTUAL), notes)


def parsed_rows(table: Table, notes: list[str]) -> list[RecordRow]:
    """Return the rows that have a date, a train and a station."""
    dates = table.values("date", DateCells(table.texts("date")).date)
    trains: list[str | None] = [*table.texts("train")]
    _fill_down(table, "date", dates, notes)
    _fill_down(table, "train", trains, notes)
    fractions = has_fractions({cell for name in PLANNED + ACTUAL for cell in table.cells(name)})
    parse_time = partial(_time, fractions=fractions)
    times = [table.converted(name, parse_time) for name in PLANNED + ACTUAL]
    flags = [table.values(name, parse_flag) for name in ("stop", "cancelled")]
    columns = zip(
        range(len(table)), dates, trains, table.texts("station"), *times, *flags, strict=True
    )
    rows = list(map(RecordRow._make, columns))
    if unnamed := [row.row for row in rows if not (row.date and row.train and row.station)]:
        text = tr("A row without a date, a train or a station is left out")
        notes.append(row_note(table, unnamed, text))
    return [row for row in rows if row.date and row.train and row.station]


def row_note(table: Table, rows: Sequence[int], text: str) -> str:
    """Make one note for all the rows that have the same fault."""
    if len(rows) == 1:
        return f"{table.place(rows[0])}: {text}."
    numbers = [str(table.numbers[row]) for row in sorted(set(rows))]
    return tr("{name}, rows {rows}: {text}.", name=table.name, rows=listing(numbers, 20), text=text)


def _fill_down(table: Table, column: str, values: list[T | None], notes: list[str]) -> None:
    """Let a blank cell repeat the one above, as under a merged cell."""
    blank = [row for row, text in enumerate(table.texts(column)) if not text]
    for row in filter(None, blank):
        values[row] = values[row - 1]
    if blank := [row for row in blank if values[row]]:
        text = tr('A blank "{column}" is taken from the row above', column=column)
        notes.append(row_note(table, blank, text))


def _time(cell: Cell, fractions: bool) -> int:
    return cell_time(split_date(cell)[1], fractions=fractions)
