"""A table of text over as many pages as it needs, each with its headings."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from railgui.views.printing.paper import Page, Paper, Printout
from railgui.views.widgets.painting import font, pen
from railgui.views.widgets.theme import LIGHT

_SIZE = 10
_ROW = 15
_PADDING = 10


class PrintedTable(NamedTuple):
    """Its first `heads` rows, and its first `sides` columns, are repeated on every page."""

    rows: Sequence[Sequence[str]]
    heads: int = 1
    sides: int = 1
    caption: str = ""


def table_printout(
    title: str, about: str, tables: Sequence[PrintedTable], paper: str = "A4"
) -> Printout:
    """The paper stands or lies, whichever takes fewer pages."""
    sheets = [Paper(paper, lying) for lying in (False, True)]
    ways = [(sheet, [page for t in tables for page in _pages(t, sheet.room)]) for sheet in sheets]
    sheet, pages = min(ways, key=lambda way: len(way[1]))
    return Printout(title, about, sheet, pages or [lambda *_: None])


def _widths(table: PrintedTable, room: QRectF) -> list[float]:
    metrics = QFontMetricsF(font(_SIZE, bold=True))
    columns = zip_longest(*table.rows, fillvalue="")
    return [
        min(room.width() / 2, _PADDING + max(map(metrics.horizontalAdvance, set(each))))
        for each in columns
    ]


def _pages(table: PrintedTable, room: QRectF) -> Iterator[Page]:
    widths = _widths(table, room)
    sides, groups = list(range(min(table.sides, len(widths)))), [list[int]()]
    for column in range(table.sides, len(widths)):
        if groups[-1] and sum(widths[c] for c in (*sides, *groups[-1], column)) > room.width():
            groups.append([])
        groups[-1].append(column)
    fitting = max(1, int(room.height() // _ROW) - table.heads - 2 * bool(table.caption))
    for columns in groups if widths else ():
        for first in range(table.heads, max(table.heads + 1, len(table.rows)), fitting):
            rows = [*range(table.heads), *range(first, min(first + fitting, len(table.rows)))]
            yield partial(_paint, table, rows, {c: widths[c] for c in sides + columns})


def _paint(
    table: PrintedTable, rows: list[int], widths: dict[int, float], painter: QPainter, room: QRectF
) -> None:
    top, right = room.top() + 2 * _ROW * bool(table.caption), room.left() + sum(widths.values())
    painter.setFont(font(13, bold=True))
    painter.setPen(QColor(LIGHT.text))
    painter.drawText(room, table.caption)
    for count, row in enumerate(rows):
        x, y, cells = room.left(), top + count * _ROW, table.rows[row]
        painter.setPen(pen(LIGHT.text if count == table.heads - 1 else LIGHT.grid_thin))
        painter.drawLine(QLineF(x, y + _ROW, right, y + _ROW))
        painter.setPen(QColor(LIGHT.text))
        for column, width in widths.items():
            text = cells[column] if column < len(cells) else ""
            own = font(_SIZE, bold=not row)
            painter.setFont(own)
            shown = QFontMetricsF(own).elidedText(
                text, Qt.TextElideMode.ElideRight, width - _PADDING + 2
            )
            painter.drawText(QRectF(x, y, width, _ROW), Qt.AlignmentFlag.AlignVCenter, shown)
            x += width
