"""Deciding which cells of a sheet are times, and parsing them."""

import datetime
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.tabular.cells import Cell, cell_text, cell_time
from railgui.formats.common.tabular.date_cells import DateCells, split_date
from railgui.formats.sheets.grids import CellGrid
from railgui.formats.sheets.headings import half_of
from railgui.model.clock import DAY

_PLAIN = re.compile(r"\d{1,2}[.,h ]\d\d([.,]\d\d)?|\d{3,4}|\d{6}", re.ASCII)
_FRACTION = re.compile(r"[01][.,]\d+", re.ASCII)
_SERIAL = re.compile(r"[3-6]\d{4}[.,]\d{3,}", re.ASCII)
_PAIR = re.compile(r"(.*?\d[^\d/–-]*?)(?:\s*[/\n–-]\s*|\s+)(\D{0,5}\d.*)", re.DOTALL)
_MARKED = re.compile(
    r"(?P<before>\D{0,5}?)(?P<time>\d+(?:[:.,h ]\d\d){0,2}(?:[.,]0+)?)(?:[.,](?P<tenths>\d))?"
    r" ?(?P<part>[¼½¾]|(?<= )[13]/[24])?(?P<after>\D{0,9}?|[(\[]\d\d?[)\]])"
    r"(?:\(?\+(?P<days>\d)\)?)?",
    re.ASCII,
)
# Working timetables put a stroke into a passing time, and a letter into a time with a footnote.
_INFIX = re.compile(r"(\d\d)([/a-gi-z])([0-5]\d\D?)", re.ASCII)
_EASTERN = re.compile(r"(\d+)[時时点시] ?(\d\d)[分분]?")


class WrittenTime(NamedTuple):
    """A time as its cell has it.

    `half` is 0 for am and 1 for pm, which `seconds` does not include. `letter` is an a, p or d
    after it, whose meaning the whole sheet decides. `mark` is any other footnote.
    """

    seconds: int
    half: int | None = None
    letter: str = ""
    mark: str = ""
    date: datetime.date | None = None
    passes: bool = False


class TimeCells:
    """Maps each cell of a sheet to the times in it, with one notation for the whole sheet.

    If the sheet `has_colons` in its times (or typed time cells), plain numbers are not times.
    Otherwise 7.05, 0705 and 0.295 may be.
    """

    def __init__(self, grid: CellGrid) -> None:
        cells = {cell for row in grid.rows for cell in row}
        texts = {cell: _ordinary(cell_text(cell)) for cell in cells}
        unmistakable = [text for cell, text in texts.items() if _is_unmistakable(cell, text)]
        plain = sum(bool(_PLAIN.fullmatch(text)) for text in texts.values())
        parts = sum(_is_part_of_day(text) for text in texts.values())
        self._fractions = parts > plain / 4
        self.has_colons = len(unmistakable) > max(plain, parts) / 3
        # After some times H is half a minute, and after all it is the hour.
        ends = [text[-1] for text in texts.values() if re.fullmatch(r"[\d:.]{4,5}H?", text)]
        self._half_minutes = 0 < ends.count("H") < 0.8 * len(ends)
        self._has_datetimes = any(isinstance(cell, datetime.datetime) for cell in cells)
        dates = {split_date(cell)[0] for cell in cells}
        self._dates = DateCells(dates).likeliest(dates - {""})
        self._known = {cell: self._read(cell, text) for cell, text in texts.items()}

    def __getitem__(self, cell: Cell) -> tuple[WrittenTime, ...]:
        """Return no time, one, or an arrival and a departure."""
        return self._known[cell]

    def _read(self, cell: Cell, text: str) -> tuple[WrittenTime, ...]:
        if len(text) > 60 or (type(cell) is datetime.date and not self._is_midnight(cell)):
            return ()
        text = text.strip("'\"")
        date, clock = split_date(text if isinstance(cell, str) else cell)
        if time := self._one(clock):
            return (time._replace(date=self._dates.get(date)),)
        if isinstance(cell, str) and (parts := _PAIR.fullmatch(text)):
            first, second = self._one(parts[1]), self._one(parts[2])
            if first and re.fullmatch(r"[0-5]\d", parts[2]):  # as in 7:10/12
                minutes = (int(parts[2]) - first.seconds // 60) % 60
                second = first._replace(seconds=first.seconds // 60 * 60 + 60 * minutes)
            return (first, second) if first and second else ()
        return ()

    def _is_midnight(self, cell: datetime.date) -> bool:
        """A workbook gives a date and time at midnight as a date alone."""
        return self._has_datetimes or cell.year == 1900

    def _one(self, cell: Cell) -> WrittenTime | None:
        text = cell_text(cell)
        with suppress(InputError):
            if isinstance(cell, datetime.time | datetime.date | datetime.timedelta):
                return WrittenTime(cell_time(cell))
            # One cell of a workbook may have lost its format, and show a part of a day.
            if _is_part_of_day(text) or (self._fractions and re.fullmatch(r"0|[01][.,]\d+", text)):
                return WrittenTime(cell_time(text, fractions=True))
            if isinstance(cell, float) and not cell.is_integer():
                text = f"{cell:.2f}" if abs(cell - round(cell, 2)) < 1e-9 else ""
            if infix := _INFIX.fullmatch(text):
                time = self._marked(f"{infix[1]}:{infix[3]}")
                passes = infix[2] == "/"
                return time and time._replace(passes=passes, mark="" if passes else infix[2])
            if ":" in text or not self.has_colons:
                return self._marked(text)
        return None

    def _marked(self, text: str) -> WrittenTime | None:
        if not (parts := _MARKED.fullmatch(text)):
            return None
        clock = parts["time"].replace(" ", ":")
        before, after = parts["before"].strip(), parts["after"].strip()
        if ":" not in text and not _is_plain_time(parts["time"], before, after, parts["tenths"]):
            return None
        if clock.isdecimal():
            clock = clock.zfill(3 if len(clock) < 5 else 6)
        seconds = cell_time(f"{clock} {parts['part']}" if parts["part"] else clock)
        seconds += DAY * int(parts["days"] or 0)
        if parts["tenths"] and clock.count(":") == 1:
            seconds += 6 * int(parts["tenths"])
        if after == "H" and self._half_minutes:
            return WrittenTime(seconds + 30, mark=before)
        if (half := half_of(before)) is not None:
            return WrittenTime(seconds, half, mark=after)
        if word := re.match(r"(?i)[ap]\.? ?m\b\.?|noon", after):
            return WrittenTime(seconds, half_of(word[0]), mark=before + after[word.end() :])
        if letter := re.fullmatch(r"(?i)([apd])\.?(\W*)", after):
            return WrittenTime(seconds, letter=letter[1].lower(), mark=before + letter[2])
        return WrittenTime(seconds, mark=before + ("" if after in ("h", "H", "Uhr") else after))


def _is_plain_time(clock: str, before: str, after: str, tenths: str | None) -> bool:
    """Whether a text without a colon can be a time. IC 101 and 12.5 km cannot."""
    if tenths or (after and half_of(after) is None and sum(map(str.isalpha, after)) > 1):
        return False
    if before and half_of(before) is None and (sum(map(str.isalpha, before)) > 1 or before == "-"):
        return False
    return bool(_PLAIN.fullmatch(clock)) or (clock.isdecimal() and not (before or after))


def _ordinary(text: str) -> str:
    """Rewrite the digits, colons and spaces of other scripts."""
    if text.isascii():
        return text
    text = "".join(str(unicodedata.decimal(each)) if each.isdecimal() else each for each in text)
    return _EASTERN.sub(r"\1:\2", re.sub(r"[^\S\n]", " ", re.sub("[：∶]", ":", text)))


def _is_part_of_day(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text) or (_FRACTION.fullmatch(text) and len(text) > 5))


def _is_unmistakable(cell: Cell, text: str) -> bool:
    if isinstance(cell, str):
        return bool(re.search(r"\d:\d\d", text))
    return isinstance(cell, datetime.time | datetime.datetime | datetime.timedelta)
