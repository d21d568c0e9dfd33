"""The title of a printed graph, and the key to its categories and its track diagram."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from railgui.model.timetable.category import Category
from railgui.views.graph.layers.tracks import draw_key, key_width
from railgui.views.widgets.painting import category_pen, font, saved_state
from railgui.views.widgets.theme import LIGHT

_ROW = 18
_SAMPLE = 36  # the length of a category's line
_GAP = 6
_SPACE = 18  # between entries, and under the last row


def draw_title_and_key(
    painter: QPainter, box: QRectF, title: str, categories: Sequence[Category], tracks: bool = False
) -> float:
    """Draw the title, then the key over as many rows as it needs. Return their height.

    With `tracks`, the key also explains the track diagram.
    """
    with saved_state(painter):
        painter.setFont(font(17, bold=True))
        painter.setPen(QColor(LIGHT.text))
        metrics = QFontMetricsF(painter.font())
        title = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, box.width())
        x, baseline = box.left(), box.top() + 16
        painter.drawText(QPointF(x, baseline), title)
        if title:
            x += metrics.horizontalAdvance(title) + 2 * _SPACE
        painter.setFont(font(12))
        metrics = QFontMetricsF(painter.font())
        for category in categories:
            width = _SAMPLE + _GAP + metrics.horizontalAdvance(category.name)
            if x > box.left() and x + width > box.right():
                x, baseline = box.left(), baseline + _ROW
            painter.setPen(category_pen(LIGHT, category))
            painter.drawLine(QLineF(x, baseline - 4, x + _SAMPLE, baseline - 4))
            painter.drawText(QPointF(x + _SAMPLE + _GAP, baseline), category.name)
            x += width + _SPACE
        if tracks:
            if x > box.left() and x + key_width() > box.right():
                x, baseline = box.left(), baseline + _ROW
            draw_key(painter, QPointF(x, baseline - 13), LIGHT)
    return baseline - box.top() + _SPACE
