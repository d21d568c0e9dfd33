"""The legend of the duty chart."""

from collections.abc import Iterator

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.solvers.locomotives.problem import LegRole
from railgui.views.solvers.common.row_chart import draw_pin
from railgui.views.solvers.locomotives.duty_rows import draw_bar
from railgui.views.widgets.painting import font
from railgui.views.widgets.theme import current_theme

_ROW = 18

LegendEntry = tuple[
    str, LegRole, str, bool
]  # the text, the bar's role and colour, and whether it is pinned


class DutyLegend(QWidget):
    """Shows what each style of bar means, wrapping on to as many rows as it needs."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(22)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(round(max(box.bottom() for box, _ in self.entries())) + 5)

    def entries(self) -> Iterator[tuple[QRectF, LegendEntry]]:
        """Yield each entry of the legend, with the rectangle of its bar and text."""
        theme, x, y = current_theme(), 8.0, 6.0
        keys = (
            (tr("hauls"), LegRole.HAULS, theme.accent, False),
            (tr("hauled dead"), LegRole.RIDES, theme.accent, False),
            (tr("runs light"), LegRole.LIGHT, theme.faint, False),
            (tr("uncovered"), LegRole.HAULS, theme.conflict, False),
            (tr("pinned: drag a train to a locomotive"), LegRole.HAULS, theme.accent, True),
        )
        for key in keys:
            width = 25 + QFontMetricsF(font(11)).horizontalAdvance(key[0])
            if x > 8 and x + width > self.width():
                x, y = 8.0, y + _ROW
            yield QRectF(x, y, width, 11), key
            x += width + 15

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(font(11))
            for box, (text, role, colour, pinned) in self.entries():
                bar = QRectF(box.left(), box.top(), 20, box.height())
                draw_bar(painter, theme, bar, role, QColor(colour))
                if pinned:
                    draw_pin(painter, bar)
                painter.setPen(QColor(theme.faint))
                painter.drawText(QPointF(box.left() + 25, box.top() + 10), text)
