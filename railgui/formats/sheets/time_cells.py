"""Deciding which cells of a sheet are times, and parsing them."""

import datetime
import re
from contextlib import suppress

from railgui.errors import InputError
from railgui.formats.common.cells import Cell, cell_text, cell_time
from railgui.formats.sheets.grids import CellGrid

_PLAIN = re.compile(r"\d{1,2}[.,h]\d\d([.,]\d\d)?|\d{3,4}|\d{6}", re.ASCII)
_FRACTION = re.compile(r"[01][.,]\d+", re.ASCII)
_PAIR = re.compile(r"(.*\d[^\d/–-]*?)\s*[/\n–-]\s*(\d.*)", re.DOTALL)
_NOTED = re.compile(r"\W*(\d+:\d\d(?::\d\d)?)\s*([^\d\s]{0,3})")


class TimeCells:
    """Maps each cell of a sheet to the times in it, with one notation for the whole sheet.

    If the sheet `has_colons` in its times (or typed time cells), plain numbers are not times.
    Otherwise 7.05, 0705 and 0.295 may be. `noted` lists the cells whose footnote marks were
    removed.
    """

    def __init__(self, grid: CellGrid) -> None:
        cells = {cell for row in grid.rows for cell in row}
        texts = {cell: cell_text(cell) for cell in cells}
        unmistakable = sum(_is_unmistakable(cell) for cell in cells)
        plain = sum(bool(_PLAIN.fullmatch(text)) for text in texts.values())
        parts = sum(bool(_FRACTION.fullmatch(text)) and len(text) > 5 for text in texts.values())
        self._fractions = parts > plain / 4
        self.has_colons = unmistakable > max(plain, parts) / 3 and unmistakable > 0
        self._half_days = any(re.search(r"\d\s*p$", text, re.IGNORECASE) for text in texts.values())
        self.noted: list[str] = []
        self._known = {cell: self._read(cell) for cell in cells}

    def __getitem__(self, cell: Cell) -> tuple[int, ...]:
        """Return no time, one, or an arrival and a departure."""
        return self._known[cell]

    def _read(self, cell: Cell) -> tuple[int, ...]:
        if (time := self._one(cell)) is not None:
            return (time,)
        if isinstance(cell, str) and (parts := _PAIR.fullmatch(cell.strip())):
            first, second = self._one(parts[1]), self._one(parts[2])
            return () if first is None or second is None else (first, second)
        return ()

    def _one(self, cell: Cell) -> int | None:
        text = cell_text(cell).replace("：", ":")
        with suppress(InputError):
            if isinstance(cell, datetime.time | datetime.datetime | datetime.timedelta):
                return cell_time(cell)
            if ":" in text:
                return self._with_colon(text)
            # One cell of a workbook may have lost its format, and show a part of a day.
            if (_FRACTION.fullmatch(text) and (self._fractions or len(text) > 5)) or (
                self._fractions and text == "0"
            ):
                return cell_time(text, fractions=True)
            if not self.has_colons and isinstance(cell, float) and not cell.is_integer():
                return cell_time(f"{cell:.2f}") if abs(cell - round(cell, 2)) < 1e-9 else None
            if not self.has_colons and (_PLAIN.fullmatch(text) or text.isdecimal()):
                return cell_time(text.zfill(3 if len(text) < 5 else 6))
        return None

    def _with_colon(self, text: str) -> int:
        if self._half_days and text[-1] in "apAP":
            text += "m"
        try:
            return cell_time(re.sub(r"^\d{4}-\d\d-\d\d[T ]", "", text))
        except InputError:
            if not (noted := _NOTED.fullmatch(text)):
                raise
        self.noted.append(text)
        return cell_time(noted[1])


def _is_unmistakable(cell: Cell) -> bool:
    return (
        bool(re.search(r"\d[:：]\d\d", cell))
        if isinstance(cell, str)
        else not isinstance(cell, int | float)
    )
