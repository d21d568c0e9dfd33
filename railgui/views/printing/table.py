"""Splits tables of text into pages, repeating their headings on each."""

import re
from collections.abc import Container, Iterator, Sequence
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
    """A table of text to print.

    Its first `header_rows` rows and `header_columns` columns are repeated on every page. `notes`
    stand under it: each on the pages that have its column, or with the column 0, on all. The rows
    in `headings` are bold, and those in `continued` carry on the one above, with no rule between.
    """

    rows: Sequence[Sequence[str]]
    header_rows: int = 1
    header_columns: int = 1
    caption: str = ""
    notes: Sequence[tuple[int, str]] = ()
    headings: Container[int] = ()
    continued: Container[int] = ()


def table_printout(
    title: str, subtitle: str, tables: Sequence[PrintedTable], paper: str = "A4"
) -> Printout:
    """Lay out tables in portrait or landscape, whichever takes fewer pages."""
    sheets = [Paper(paper, landscape) for landscape in (False, True)]
    ways = [
        (sheet, [page for t in tables for page in _pages(t, sheet.content_rect)])
        for sheet in sheets
    ]
    sheet, pages = min(ways, key=lambda way: len(way[1]))
    return Printout(title, subtitle, sheet, pages or [lambda *_: None])


def wrapped(text: str, width: float) -> list[str]:
    """Break a text into lines that fit a table's cell. A duration's number keeps its unit."""
    metrics, lines = QFontMetricsF(font(_SIZE, bold=True)), [""]
    for word in re.findall(r"\S+(?: (?:h|min)\b\S*)?", text):
        if lines[-1] and metrics.horizontalAdvance(f"{lines[-1]} {word}") > width - _PADDING:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def _widths(table: PrintedTable, content_rect: QRectF) -> list[float]:
    metrics = QFontMetricsF(font(_SIZE, bold=True))
    columns = zip_longest(*table.rows, fillvalue="")
    return [
        min(content_rect.width() / 2, _PADDING + max(map(metrics.horizontalAdvance, set(each))))
        for each in columns
    ]


def _pages(table: PrintedTable, content_rect: QRectF) -> Iterator[Page]:
    widths = _widths(table, content_rect)
    header_columns, groups = list(range(min(table.header_columns, len(widths)))), [list[int]()]
    for column in range(table.header_columns, len(widths)):
        if (
            groups[-1]
            and sum(widths[c] for c in (*header_columns, *groups[-1], column))
            > content_rect.width()
        ):
            groups.append([])
        groups[-1].append(column)
    room = int(content_rect.height() // _ROW) - table.header_rows - 2 * bool(table.caption)
    if widths:
        for columns in groups:
            own = dict.fromkeys(text for at, text in table.notes if not at or at in columns)
            notes = [line for text in own for line in wrapped(text, content_rect.width())]
            fitting = max(1, room - len(notes) - bool(notes))
            for body in _rows_by_page(table, fitting):
                rows = [*range(table.header_rows), *body]
                shown = {c: widths[c] for c in header_columns + columns}
                yield partial(_paint, table, rows, shown, notes)


def _rows_by_page(table: PrintedTable, fitting: int) -> Iterator[range]:
    """Yield each page's rows. No page ends in a heading, or in a row that is continued."""
    first, count = table.header_rows, len(table.rows)
    while first + fitting < count:
        breaks = range(first + fitting, first, -1)
        whole = (at for at in breaks if at not in table.continued and at - 1 not in table.headings)
        end = next(whole, breaks[0])
        yield range(first, end)
        first = end
    yield range(first, count)


def _paint(
    table: PrintedTable,
    rows: list[int],
    widths: dict[int, float],
    notes: list[str],
    painter: QPainter,
    content_rect: QRectF,
) -> None:
    top, right = (
        content_rect.top() + 2 * _ROW * bool(table.caption),
        content_rect.left() + sum(widths.values()),
    )
    painter.setFont(font(13, bold=True))
    painter.setPen(QColor(LIGHT.text))
    painter.drawText(content_rect, table.caption)
    for count, row in enumerate(rows):
        x, y, cells = content_rect.left(), top + count * _ROW, table.rows[row]
        painter.setPen(pen(LIGHT.text if count == table.header_rows - 1 else LIGHT.grid_thin))
        if row + 1 not in table.continued:
            painter.drawLine(QLineF(x, y + _ROW, right, y + _ROW))
        painter.setPen(QColor(LIGHT.text))
        for column, width in widths.items():
            text = cells[column] if column < len(cells) else ""
            own = font(_SIZE, bold=not row or row in table.headings)
            painter.setFont(own)
            shown = QFontMetricsF(own).elidedText(
                text, Qt.TextElideMode.ElideRight, width - _PADDING + 2
            )
            painter.drawText(QRectF(x, y, width, _ROW), Qt.AlignmentFlag.AlignVCenter, shown)
            x += width
    painter.setFont(font(_SIZE))
    for count, note in enumerate(notes, len(rows) + 1):
        painter.drawText(
            QRectF(content_rect.left(), top + count * _ROW, content_rect.width(), _ROW), note
        )
