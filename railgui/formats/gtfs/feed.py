"""Finding and opening the files of a feed."""

from railgui.errors import InputError
from railgui.formats.common.source import Source
from railgui.formats.common.table import RowFilter, Table, read_csv
from railgui.i18n import listing, tr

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
        self._files = source.folder_with(_marker_files(source))
        self._decoder = source.decoder(self.notes)
        missing = [name for name in _REQUIRED if name not in self._files]
        if not any(name in self._files for name in _CALENDARS):
            missing.append(_CALENDARS[0])
        if missing:
            message = "{name}: The GTFS feed lacks {files}"
            raise InputError(tr(message, name=self.name, files=listing(missing)))

    def table(self, name: str, *required: str, keep: RowFilter | None = None) -> Table:
        """Read a file that has the `required` columns. A missing optional file has no rows."""
        file = self._files.get(name)
        if file is not None:
            try:
                return read_csv(file, required, self._decoder, keep)
            except InputError:
                if name in _REQUIRED or file.read().strip(b"\xef\xbb\xbf \r\n"):
                    raise
        return Table(name, [], [], [], [])

    def content(self, name: str) -> bytes:
        """Return the bytes of a file, or none if it is missing."""
        return self._files[name].read() if name in self._files else b""

    def rows_by_id(self, table: Table, column: str) -> dict[str, int]:
        """Map each id in `column` to its first row, and report later rows that disagree with it."""
        rows: dict[str, int] = {}
        for row, key in enumerate(table.required(column, str)):
            first = rows.setdefault(key, row)
            if first != row and any(cells[first] != cells[row] for cells in table.columns):
                message = "{place} is left out: row {first} has the {column} {id} too."
                values = {"first": table.numbers[first], "column": column, "id": key}
                self.notes.append(tr(message, place=table.place(row), **values))
        return rows
