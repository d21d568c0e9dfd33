"""Keeping account of which cells of a sheet were read, in order to report all the others."""

from collections.abc import Iterator
from itertools import compress

from railgui.formats.sheets.grids import CellGrid
from railgui.i18n import listing, tr

_MOST_NAMED = 40


class Coverage:
    """The cells of a grid that were read, or that the import report names already."""

    def __init__(self, grid: CellGrid) -> None:
        self._grid = grid
        self._used = [bytearray(grid.width) for _ in grid.rows]

    def use(self, row: int, *columns: int) -> None:
        for column in columns:
            self._used[row][column] = True

    def is_used(self, row: int, column: int) -> bool:
        return bool(self._used[row][column] and self._grid.texts[row][column])

    def notes(self) -> Iterator[str]:
        """Name every other cell that is not blank, by whole rows and columns where that is true."""
        grid, rows, cells = self._grid, list[int](), list[tuple[int, int]]()
        read_columns: set[int] = set()
        for row, (texts, used) in enumerate(zip(grid.texts, self._used, strict=True)):
            filled = list(compress(range(len(texts)), texts))
            read = set(compress(range(len(texts)), used)).intersection(filled)
            read_columns |= read
            if len(read) == len(filled):
                continue
            if read:
                cells += [(row, column) for column in filled if column not in read]
            else:
                rows.append(row)
        headings = {c: grid.texts[r][c] for r, c in reversed(cells) if c not in read_columns}
        lines = [
            [
                f'{grid.row_name(row)} ("{_short(next(filter(None, grid.texts[row])))}")'
                for row in rows
            ],
            [
                f'{grid.column_name(column)} ("{_short(text)}")'
                for column, text in sorted(headings.items())
            ],
        ]
        rest = [
            f'{grid.cell_name(row, column)} ("{_short(grid.texts[row][column])}")'
            for row, column in cells
            if column in read_columns
        ]
        messages = (
            "{name}: These rows were not read: {which}.",
            "{name}: These columns were not read: {which}.",
            "{name}: These cells were not read: {which}.",
        )
        parts = [*(lines[::-1] if grid.transposed else lines), rest]
        for message, names in zip(messages, parts, strict=True):
            if names:
                yield tr(message, name=grid.name, which=listing(names, _MOST_NAMED))


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 24 else f"{text[:23]}…"
