"""QPainter helpers that the graph, the charts and the printouts share."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter, QPen

from railgui.model.timetable.category import Category, Dash
from railgui.model.values import Floats
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme, faded

_PATTERNS = {Dash.SOLID: [], Dash.DASH_DOT: [10.0, 2.0, 1.5, 2.0], Dash.DOT: [1.5, 1.5]}


@contextmanager
def saved_state(painter: QPainter, smooth: bool = True) -> Iterator[None]:
    """Restore the painter's state after the block. `smooth` sets antialiasing within it."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, smooth)
    try:
        yield
    finally:
        painter.restore()


def pen(colour: QColor | str, width: float = 1.0, pattern: list[float] | None = None) -> QPen:
    """Make a pen with flat ends. `pattern` gives the lengths of dashes and gaps."""
    result = QPen(QColor(colour), width)
    result.setCapStyle(Qt.PenCapStyle.FlatCap)
    if pattern:
        result.setDashPattern(pattern)
    return result


def category_pen(theme: Theme, category: Category, wider: float = 0.0) -> QPen:
    """Make the pen for a category's trains, `wider` pixels wider than usual."""
    return pen(
        theme.legible(category.colour), category.width + 0.2 + wider, _PATTERNS[category.dash]
    )


def font(pixels: int, bold: bool = False) -> QFont:
    """Return the application's font, sized in pixels so that print and screen lay out alike."""
    result = QFont(QGuiApplication.font())
    result.setPixelSize(pixels)
    result.setBold(bold)
    return result


def draw_lines(painter: QPainter, lines: ArrayLike) -> None:
    """Draw rows of x0, y0, x1, y1 in one call, without making a Python object for each."""
    rows = np.reshape(lines, (-1, 4))
    if len(rows):
        array = pg.Qt.internals.PrimitiveArray(QLineF, 4)
        array.resize(len(rows))
        array.ndarray()[:] = rows
        painter.drawLines(*array.drawargs())


def draw_chain(painter: QPainter, lines: Floats) -> None:
    """Draw consecutive lines as one polyline, so that dashes continue round the corners."""
    polygon = pg.functions.create_qpolygonf(len(lines) + 1)
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:-1], points[-1] = lines[:, :2], lines[-1, 2:]
    painter.drawPolyline(polygon)


def draw_note(
    painter: QPainter, frame: Frame, theme: Theme, near: QPointF, text: str, left: bool = False
) -> None:
    """Draw text in a box beside a point, inside the frame. `left` prefers the left side."""
    with saved_state(painter):
        painter.setFont(font(12))
        wrap = int(Qt.TextFlag.TextWordWrap)
        room = QRectF(0, 0, min(380, frame.width - 20), 1000)
        box = QFontMetricsF(painter.font()).boundingRect(room, wrap, text).adjusted(0, 0, 15, 10)
        x, y = near.x() + 16, near.y() + 18
        if x + box.width() >= frame.width or (left and near.x() > 18 + box.width()):
            x = near.x() - 16 - box.width()
        y = y if y + box.height() < frame.height else near.y() - 12 - box.height()
        box.moveTo(round(max(2, x)) + 0.5, round(max(2, y)) + 0.5)
        painter.setPen(pen(theme.grid_bold))
        painter.setBrush(faded(theme.window, 0.96))
        painter.drawRoundedRect(box, 4, 4)
        painter.setPen(QColor(theme.text))
        painter.drawText(box.adjusted(7, 5, -6, -4), wrap, text)
