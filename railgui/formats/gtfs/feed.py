"""Finding and opening the files of a feed, and reading their cells despite faults."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from railgui.errors import InputError
from railgui.formats.common.faults import Faults
from railgui.formats.common.source import Source, SourceFile
from railgui.formats.common.tabular.cells import cell_text
from railgui.formats.common.tabular.table import RowFilter, Table, read_csv
from railgui.formats.gtfs.columns import READ
from railgui.i18n import listing, tr

T = TypeVar("T")

_REQUIRED = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
_CALENDARS = ("calendar.txt", "calendar_dates.txt")


def recognises(source: Source) -> bool:
    return bool(source.folder_with(_marker_files(source)))


def _marker_files(source: Source) -> tuple[str, ...]:
    """Return the file names that identify a feed's folder. Any .txt beside them counts too."""
    beside = (source.path.with_name(name) for name in _REQUIRED)
    if source.path.suffix.lower() == ".txt" and any(path.exists() for path in beside):
        return (*_REQUIRED, source.name.lower())
    return _REQUIRED


class Feed:
    """The files of a GTFS feed, checked for completeness. `notes` collects the import report."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self.notes: list[str] = []
        self.faults = Faults(self.notes)
        self._files = source.folder_with(_marker_files(source))
        self._decoder = source.decoder(self.notes)
        self._unread_columns: list[str] = []
        missing = [name for name in _REQUIRED if name not in self._files]
        if not any(name in self._files for name in _CALENDARS):
            missing.append(_CALENDARS[0])
        if missing:
            message = "{name}: The GTFS feed lacks {files}"
            raise InputError(tr(message, name=self.name, files=listing(missing)))

    def table(self, name: str, *required: str, keep: RowFilter | None = None) -> Table:
        """Read a file that has the `required` columns.

        An optional file has no rows if it is missing, or is noted as unreadable.
        """
        file = self._files.get(name)
        if file is not None:
            try:
                table = self._read(file, required, keep)
            except InputError as error:
                if name in _REQUIRED:
                    raise
                if file.read().strip(b"\xef\xbb\xbf \r\n"):
                    self._fault(name, tr("{cause}. The file is left out.", cause=error))
            else:
                self._unread_columns += _unread_columns(table, READ[name])
                return table
        return Table(name, [], [], [], [])

    def content(self, name: str) -> bytes:
        """Return the bytes of a file, or none if it is missing."""
        return self._files[name].read() if name in self._files else b""

    def rows_by_id(self, table: Table, column: str) -> dict[str, int]:
        """Map each id in `column` to its first row, and report later rows that disagree with it."""
        rows: dict[str, int] = {}
        for row, key in enumerate(table.texts(column)):
            if not key:
                self.leave_out(table, row, tr('"{column}" is blank', column=column))
            elif (first := rows.setdefault(key, row)) != row and any(
                cells[first] != cells[row] for cells in table.columns
            ):
                message = "row {first} has the {column} {id} too"
                cause = tr(message, first=table.numbers[first], column=column, id=key)
                self.leave_out(table, row, cause)
        return rows

    def sound_rows(
        self, table: Table, names: Sequence[str], *parsers: Callable[[str], Any]
    ) -> Iterator[tuple[Any, ...]]:
        """Yield each row's parsed cells in the columns `names`, and note the faulty rows."""
        columns = [
            _parsed(table, column, parse) for column, parse in zip(names, parsers, strict=True)
        ]
        for row, values in enumerate(zip(*columns, strict=True)):
            if fault := next((each for each in values if isinstance(each, InputError)), None):
                self.leave_out(table, row, fault)
            else:
                yield values

    def values(self, table: Table, column: str, parse: Callable[[str], T]) -> list[T | None]:
        """Parse every cell of a column. A faulty one is noted, and gives None."""
        found: list[Any] = _parsed(table, column, parse)
        if InputError in set(map(type, found)):
            for row, value in enumerate(found):
                if isinstance(value, InputError):
                    self.ignore(table, row, value)
                    found[row] = None
        return found

    def leave_out(self, table: Table, row: int, cause: object) -> None:
        """Note that a row is left out."""
        text = tr("{place} is left out: {cause}.", place=table.place(row), cause=cause)
        self._fault(table.name, text)

    def ignore(self, table: Table, row: int, cause: object) -> None:
        """Note that a value of a row is not used."""
        text = tr("{place}: {cause}. The value is ignored.", place=table.place(row), cause=cause)
        self._fault(table.name, text)

    def first_fault(self, *names: str) -> str:
        """Return the first fault noted in one of these files, or ""."""
        return next(filter(None, (self.faults.first(_kind(name)) for name in names)), "")

    def unread_notes(self) -> list[str]:
        """Name the files that are not read, and the filled columns that are not."""
        files = [name for name in self._files if name.endswith(".txt") and name not in READ]
        unread = [*sorted(files), *dict.fromkeys(self._unread_columns)]
        text = "Files and columns that are not read: {names}."
        return [tr(text, names=listing(unread, 60))] if unread else []

    def _fault(self, name: str, text: str) -> None:
        self.faults.add(_kind(name), text)

    def _read(self, file: SourceFile, required: tuple[str, ...], keep: RowFilter | None) -> Table:
        """Read a file, if need be without the quotation marks of lines that have an odd number."""
        try:
            return read_csv(file, required, self._decoder, keep)
        except InputError:
            lines = file.read().split(b"\n")
            odd = [at for at, line in enumerate(lines) if line.count(b'"') % 2]
            for at in odd:
                lines[at] = lines[at].replace(b'"', b"")
            with suppress(InputError):
                mended = replace(file, read=lambda: b"\n".join(lines))
                table = read_csv(mended, required, self._decoder, keep)
                for at in odd:
                    text = "{name}, row {row}: A quotation mark that is not closed is ignored."
                    self._fault(file.name, tr(text, name=file.name, row=at + 1))
                return table
            raise


def _kind(name: str) -> str:
    return tr("faults in {name}", name=name.lower())


def _parsed(table: Table, column: str, parse: Callable[[str], T]) -> list[T | InputError]:
    """Parse each distinct cell of a column once. A faulty one gives its error."""
    texts, known = table.texts(column), dict[str, T | InputError]()
    for text in set(texts):
        try:
            known[text] = parse(text)
        except InputError as error:
            cause = f"{column}: {error}" if text else tr('"{column}" is blank', column=column)
            known[text] = InputError(cause)
    return list(map(known.__getitem__, texts))


def _unread_columns(table: Table, read: tuple[str, ...]) -> Iterator[str]:
    for at, cells in enumerate(table.columns):
        name = table.header[at] if at < len(table.header) else ""
        is_read = name in read and table.header.index(name) == at
        if not is_read and any(map(cell_text, filter(None, cells))):
            place = tr("column {n} of {name}", n=at + 1, name=table.name)
            yield name if name and name not in read else place
