"""The key to the duty chart."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.solvers.locomotives.problem import Role
from railgui.views.freight.lanes import draw_bar
from railgui.views.graph.paint import font
from railgui.views.lanes import draw_pin
from railgui.views.theme import current_theme


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(22)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, x = current_theme(), 8.0
        keys = (
            (tr("hauls"), Role.HAULS, theme.accent, False),
            (tr("rides"), Role.RIDES, theme.accent, False),
            (tr("runs light"), Role.LIGHT, theme.faint, False),
            (tr("uncovered"), Role.HAULS, theme.conflict, False),
            (tr("pinned: drag a train to a locomotive"), Role.HAULS, theme.accent, True),
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(font(11))
            for text, role, colour, pinned in keys:
                draw_bar(painter, theme, box := QRectF(x, 6, 20, 11), role, QColor(colour))
                if pinned:
                    draw_pin(painter, box)
                painter.setPen(QColor(theme.faint))
                painter.drawText(QPointF(x + 25, 16), text)
                x += 40 + QFontMetricsF(painter.font()).horizontalAdvance(text)
