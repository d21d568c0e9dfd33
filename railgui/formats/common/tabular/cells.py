"""Parsing the cells of CSV files and workbooks into text, times, numbers and flags."""

import datetime
import re
import unicodedata
from collections.abc import Iterable

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, LATEST, MINUTE, checked_time, parse_time
from railgui.model.values import parse_whole

Cell = str | int | float | datetime.time | datetime.date | datetime.timedelta

_DECIMAL = re.compile(r"\d{1,5}[.,](\d+)(?:e-\d+)?", re.ASCII | re.IGNORECASE)
_PART_SECONDS = {"¼": 15, "½": 30, "¾": 45, " 1/4": 15, " 1/2": 30, " 3/4": 45}
_PART_MINUTE = re.compile(rf"([\d:.]*\d) ?({'|'.join(_PART_SECONDS)})")
_YES = frozenset(("1", "yes", "y", "true", "x"))
_NO = frozenset(("0", "no", "n", "false"))


def cell_text(cell: Cell) -> str:
    """Return a cell as its author typed it, so that a workbook's 4712.0 becomes "4712"."""
    if isinstance(cell, str):
        # macOS stores accents apart from their letters, and fixed-width exports pad with NUL.
        return unicodedata.normalize("NFC", cell.replace("\0", "").strip())
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def cell_time(cell: Cell, *, fractions: bool = False) -> int:
    """Read a time in any spreadsheet form. With `fractions`, 0.25 is 06:00 and not 00:25."""
    match cell:
        case str():
            if part := _PART_MINUTE.fullmatch(cell.strip()):
                return cell_time(part[1]) + _PART_SECONDS[part[2]]
            if ":" not in cell and _is_fraction(cell, fractions):
                return _fraction_time(float(cell.replace(",", ".")))
            return parse_time(cell)
        case datetime.timedelta():
            return checked_time(round(cell.total_seconds()))
        case datetime.datetime():
            return checked_time(_days_shown(cell) * DAY + cell_time(cell.time()))
        case datetime.date() if _days_shown(cell):
            return checked_time(_days_shown(cell) * DAY)
        case datetime.time():
            seconds = cell.second + round(cell.microsecond / 1e6)
            return cell.hour * HOUR + cell.minute * MINUTE + seconds
        case int() | float() if 0 <= cell < 2:
            return _fraction_time(cell)
    return cell_time(cell_text(cell), fractions=fractions)


def has_fractions(cells: Iterable[Cell]) -> bool:
    """Whether times are written as fractions of a day, as in unformatted spreadsheet cells."""
    texts = map(cell_text, cells)
    return any(":" not in text and _is_fraction(text, False) for text in texts)


def _is_fraction(text: str, fractions: bool) -> bool:
    decimal = _DECIMAL.fullmatch(text.strip())
    return decimal is not None and (fractions or len(decimal[1]) > 2)


def _fraction_time(days: float) -> int:
    # A larger number is a date with a time, of which only the time is wanted.
    return round((days % 1 if days * DAY > LATEST else days) * DAY)


def _days_shown(date: datetime.date) -> int:
    """Return the whole days of a time: a spreadsheet stores 25:10 as 01:10 on 1 January 1900."""
    return date.timetuple().tm_yday if date.year == 1900 else 0


def is_grouped(text: str, marks: str = ".,") -> bool:
    """Whether a number such as 1,200 may have one of `marks` between its thousands."""
    match = re.fullmatch(r"-?[1-9]\d{0,2}([.,])\d{3}", text)
    return match is not None and match[1] in marks


def grouping_error(text: str) -> InputError:
    """Make the error for a number that may contain a thousands separator."""
    message = '"{text}" may have a thousands separator; write the number without one'
    return InputError(tr(message, text=text))


def parse_count(text: str) -> int:
    """Read a 32-bit whole number, and refuse one that may contain a thousands separator."""
    if is_grouped(text):
        raise grouping_error(text)
    number = parse_whole(text)
    if abs(number) >= 2**31:
        raise InputError(tr('"{text}" is far too large', text=text))
    return number


def parse_flag(text: str) -> bool:
    """Read yes or no in any of their usual spellings."""
    word = text.lower().removesuffix(".0")
    if word not in _YES | _NO:
        raise InputError(tr('"{text}" is neither yes nor no', text=text))
    return word in _YES


def parse_date(text: str) -> datetime.date:
    """Read an ISO date, such as 2025-10-17 or 20251017."""
    try:
        return datetime.datetime.fromisoformat(text.removesuffix(".0")).date()
    except ValueError:
        raise InputError(tr('"{text}" is not a date; write 2025-10-17', text=text)) from None


def unwrapped(times: Iterable[int]) -> list[int]:
    """Continue times past 24:00: a step back of more than 12 hours starts the next day."""
    result: list[int] = []
    days = 0
    for time in times:
        if time < DAY:
            time += days * DAY
        if result and result[-1] - time > DAY // 2 and time // DAY <= result[-1] // DAY:
            time += DAY
        days = time // DAY
        result.append(time)
    return result
