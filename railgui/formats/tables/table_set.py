"""Finding the tables in a folder, a zip, a workbook or a lone CSV file."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import PurePath
from typing import Any, TypeVar

from railgui.errors import InputError
from railgui.formats.common.source import Source, name_of
from railgui.formats.common.tabular.date_cells import DateCells
from railgui.formats.common.tabular.row_faults import RowFaults
from railgui.formats.common.tabular.table import Table, has_header, read_csv, read_sheet
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.formats.tables.formulas import unescape_formulas
from railgui.formats.tables.schema import (
    DATES_COLUMN,
    NEEDED,
    SCHEMAS,
    TIMETABLE,
    Schema,
    TableColumn,
)
from railgui.formats.tables.value_kinds import DATE, DATES, NUMBER, TIME
from railgui.formats.tables.workbook import is_workbook, read_workbook
from railgui.i18n import listing, tr

T = TypeVar("T")

FILE_NAMES = {f"{name}.csv": schema for name, schema in SCHEMAS.items()}

# The filled cells of a row, by the model's names for them.
RowValues = dict[str, Any]


def recognises(source: Source) -> bool:
    """Whether the source is a workbook, a folder of tables, or text that could be CSV."""
    if is_workbook(source) or source.folder_with(_marker_files(source)):
        return True
    text = source.head.decode(unicode_encoding(source.head), "replace").lstrip()
    other = text.startswith(("{", "[", "<", "%PDF")) and source.path.suffix.lower() != ".csv"
    is_binary = "\0" in text and source.path.suffix.lower() not in (".csv", ".tsv")
    return bool(text) and not is_binary and not other


def _marker_files(source: Source) -> list[str]:
    """Return the file names that identify a set: the timetable, or any table opened directly."""
    return ["timetable.csv"] if source.is_folder or source.is_zip else list(FILE_NAMES)


class TableSet:
    """The tables of one source, indexed by `Schema`. `notes` collects the import report.

    A cell, a row or a table that cannot be used is added to `faults`, and left out.
    """

    def __init__(self, source: Source) -> None:
        self.notes: list[str] = []
        self.faults = RowFaults(self.notes)
        self.title = source.title
        self._tables: dict[Schema, Table] = {}
        unread = self._read_sheets(source) if is_workbook(source) else self._read_files(source)
        if TIMETABLE not in self._tables:
            raise InputError(tr("{name}: There is no timetable table", name=source.name))
        if unread:
            self.notes.append(tr("These tables were not read: {names}.", names=listing(unread, 20)))
        for schema, table in self._tables.items():
            known = [column.name for column in schema.columns]
            self._tables[schema] = table.checked(known, schema.required, self.notes)

    def __contains__(self, schema: Schema) -> bool:
        return schema in self._tables

    def __getitem__(self, schema: Schema) -> Table:
        """Return a table, or an empty one if it is missing."""
        return self._tables.get(schema, Table(schema.name, [], [], [], []))

    def records(self, schema: Schema) -> Iterator[tuple[str, RowValues]]:
        """Yield each row's place (for messages) and its parsed, non-blank values.

        A row is skipped if a needed cell is blank or bad, or if its dates are bad.
        """
        table = self[schema].complete_rows(c.name for c in schema.columns if c.use is NEEDED)
        fields = [column.field for column in schema.columns]
        dates = table.texts(DATES_COLUMN.name) if DATES_COLUMN in schema.columns else None
        needed = {column.field for column in schema.columns if column.use is NEEDED}
        columns = [column_values(table, column) for column in schema.columns]
        for row, values in enumerate(zip(*columns, strict=True)):
            cells = zip(fields, values, strict=True)
            record = {field: value for field, value in cells if value is not None}
            if needed <= record.keys() and not (dates and dates[row] and "calendar" not in record):
                yield table.place(row), record
            else:
                table.report(row, tr("It cannot do without that cell"), tr("The row is left out"))

    def built(self, schema: Schema, place: str, make: Callable[..., T], record: RowValues) -> T:
        """Return `make(**record)`, if need be without one bad value that the table may lack."""
        optional = [c.field for c in schema.columns if c.name not in schema.required]
        return self.faults.built(place, make, record, optional)

    def only_record(self, schema: Schema) -> list[tuple[str, RowValues]]:
        """Like `records`, for a table of settings, which may have at most one row."""
        for row in range(1, len(self[schema])):
            self[schema].report(row, tr("This table has only one row"), tr("The row is left out"))
        return list(islice(self.records(schema), 1))

    @contextmanager
    def _loading(self, schema: Schema) -> Iterator[None]:
        """Leave out a table that cannot be loaded, unless it is the timetable."""
        try:
            yield
        except InputError as error:
            if schema is TIMETABLE:
                raise
            self.faults.add(error, tr("The table is left out"))

    def _read_files(self, source: Source) -> list[str]:
        decoder = source.decoder(self.notes)
        files = source.folder_with(_marker_files(source))
        if files and source.name.lower() in FILE_NAMES:
            self.title = name_of(source.path.parent)
        files = files or {"timetable.csv": source.file}
        for name, schema in FILE_NAMES.items():
            if name in files:
                with self._loading(schema):
                    table = read_csv(files[name], schema.required, decoder, faults=self.faults)
                    self._tables[schema] = unescape_formulas(table)
        return [
            file.name
            for name, file in files.items()
            if name not in FILE_NAMES and (name.endswith(".csv") or PurePath(name).stem in SCHEMAS)
        ]

    def _read_sheets(self, source: Source) -> list[str]:
        sheets = read_workbook(source, self.notes)
        titles: dict[Schema, str] = {}
        for title in sheets:
            if schema := SCHEMAS.get(re.sub(r"[\s-]+", "_", title.strip().lower())):
                titles.setdefault(schema, title)
        others = [title for title in sheets if title not in titles.values()]
        if TIMETABLE not in titles and others:
            fitting = (title for title in others if has_header(sheets[title], TIMETABLE.required))
            titles[TIMETABLE] = next(fitting, others[0])
            others.remove(titles[TIMETABLE])
        for schema, title in titles.items():
            name = tr("{name}, sheet {title}", name=source.name, title=title)
            with self._loading(schema):
                table = read_sheet(name, sheets[title], schema.required)
                self._tables[schema] = replace(table, faults=self.faults)
        return others


def column_values(table: Table, column: TableColumn) -> list[Any]:
    """Parse a column, with None for blank cells."""
    if column.kind is TIME:
        return table.times(column.name)[0]
    if column.kind is NUMBER:
        return table.decimals(column.name)
    if column.kind is DATE or column.kind is DATES:
        # A spreadsheet rewrites a cell that holds a single date.
        dates = DateCells(table.texts(column.name))
        return table.values(column.name, lambda text: column.kind.parse(dates.as_iso(text)))
    return table.values(column.name, column.kind.parse)
