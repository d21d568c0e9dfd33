"""Dates as people and spreadsheets write them in a column."""

import datetime
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from copy import copy

from railgui.errors import InputError
from railgui.formats.common.tabular.cells import Cell, cell_text, parse_date
from railgui.i18n import tr
from railgui.model.timetable.calendar_text import MONTHS
from railgui.model.validation import require_date

_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)(?: 00:00:00)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([/.-])(\d\d?)\2(\d{4})", re.ASCII)
_DAY_AND_NAME = re.compile(r"(?P<day>\d\d?)[ -](?P<month>[A-Za-z]{3,9})[ -](?P<year>\d{4})")
_NAME_AND_DAY = re.compile(r"(?P<month>[A-Za-z]{3,9}) (?P<day>\d\d?),? (?P<year>\d{4})")
_SERIAL = re.compile(r"[2-7]\d{4}", re.ASCII)
_DATE_AND_TIME = re.compile(
    r"(\d{1,4}[/.-]\d\d?[/.-]\d{1,4}|\d\d?[ -][A-Za-z]{3,9}[ -]\d{4}|[A-Za-z]{3,9} \d\d?,? \d{4})"
    r"(?:T|,? +)(\d\d?:\d\d.*?)(?:Z|[+-]\d\d:?\d\d)?"
)
_LAST_DUMMY_YEAR = 1970
_SPREADSHEET_DAY_0 = datetime.date(1899, 12, 30)


def split_date(cell: Cell) -> tuple[str, Cell]:
    """Return the text of the date before a time, which may be empty, and the time.

    The date that a spreadsheet gives to a time without one does not count.
    """
    if isinstance(cell, datetime.date) and cell.year > _LAST_DUMMY_YEAR:
        time = cell.time() if isinstance(cell, datetime.datetime) else datetime.time()
        return cell.isoformat()[:10], time
    if isinstance(cell, str) and (parts := _DATE_AND_TIME.fullmatch(cell.strip())):
        return ("" if re.search("1899|190[04]|1970", parts[1]) else parts[1]), parts[2]
    return "", cell


class DateCells:
    """Reads the dates of one column, whose `texts` show whether 03/09/2026 starts with the day."""

    def __init__(self, texts: Iterable[str]) -> None:
        found = list(filter(None, map(_YEAR_LAST.fullmatch, set(texts))))
        day_first = any(int(date[1]) > 12 or date[2] == "." for date in found)
        month_first = any(int(date[3]) > 12 for date in found)
        self._day_first = None if day_first == month_first else day_first

    def date(self, cell: Cell) -> datetime.date:
        """Read a cell that holds one date, or raise InputError."""
        require_date(date := parse_date(self.as_iso(cell_text(cell))))
        return date

    def likeliest(self, texts: Collection[str]) -> dict[str, datetime.date]:
        """Read those `texts` that are dates. If the order is open, they lie close together."""
        readings = []
        for day_first in (True, False) if self._day_first is None else (self._day_first,):
            reader, dates = copy(self), {}
            reader._day_first = day_first
            for text in texts:
                with suppress(InputError):
                    dates[text] = reader.date(text)
            readings.append(dates)
        return min(readings, key=_span)

    def as_iso(self, text: str) -> str:
        """Rewrite a date in another usual form like 2025-10-17, and leave any other text alone."""
        if match := _YEAR_FIRST.fullmatch(text):
            year, month, day = match.groups()
        elif match := _YEAR_LAST.fullmatch(text):
            if self._day_first is None:
                message = '"{text}" may start with the day or with the month; write 2025-10-17'
                raise InputError(tr(message, text=text))
            year, month, day = match.group(4, 3, 1) if self._day_first else match.group(4, 1, 3)
        elif match := _DAY_AND_NAME.fullmatch(text) or _NAME_AND_DAY.fullmatch(text):
            year, month, day = match["year"], _month_number(match["month"]), match["day"]
        elif _SERIAL.fullmatch(text):
            return str(_SPREADSHEET_DAY_0 + datetime.timedelta(int(text)))
        else:
            return text
        return f"{year}-{month:0>2}-{day:0>2}"


def _span(dates: dict[str, datetime.date]) -> int:
    return (max(dates.values()) - min(dates.values())).days if dates else 0


def _month_number(word: str) -> str:
    """Return the number of an English month's name, which may be cut short, or else the word."""
    named = (n for n, name in enumerate(MONTHS, 1) if name.startswith(word.title()))
    return str(next(named, word))
