"""A small map of the network."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.model.infrastructure.network import Line, Network
from railgui.views.editors.network.map_positions import map_positions
from railgui.views.widgets.painting import font, pen
from railgui.views.widgets.theme import current_theme, faded

_MARGIN = 18
_REACH = 12


class NetworkMap(QWidget):
    """Draws the stations and sections.

    Clicking two stations in turn emits `picked` with their ids.
    """

    picked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumWidth(170)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._network, self._positions = Network(), np.zeros((0, 2))
        self._line: Line | None = None
        self._origin: int | None = None
        self._hovered: int | None = None

    def show_network(self, network: Network, line: Line | None) -> None:
        """Show a network with `line` highlighted, laying it out again if its shape changed."""

        def shape(each: Network) -> object:
            return [s.id for s in each.stations], [(s.a, s.b, s.km) for s in each.sections]

        if shape(network) != shape(self._network):
            self._positions, self._origin, self._hovered = map_positions(network), None, None
        self._network, self._line = network, line
        self.update()

    def points(self) -> dict[int, QPointF]:
        """Return the pixel position of each station, by id."""
        if not len(self._positions):
            return {}
        low, size = self._positions.min(axis=0), np.ptp(self._positions, axis=0)
        room = np.array([self.width() - 2 * _MARGIN, self.height() - 2 * _MARGIN - 30])
        scale = (room / np.maximum(size, 1e-9)).min()
        pixels = (self._positions - low) * scale + _MARGIN + (room - size * scale) / 2
        return {s.id: QPointF(*xy) for s, xy in zip(self._network.stations, pixels, strict=True)}

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, points = current_theme(), self.points()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.background))
            on_line = set(map(frozenset, pairwise(self._line.stations))) if self._line else set()
            for section in self._network.sections:
                colour = theme.accent if {section.a, section.b} in on_line else theme.grid_bold
                painter.setPen(pen(colour, 4 if section.tracks > 1 else 1.5))
                painter.drawLine(points[section.a], points[section.b])
            painter.setPen(pen(theme.text))
            for key, point in points.items():
                marked = key in (self._origin, self._hovered)
                radius = 5.0 if marked else 3.0 if len(points) < 60 else 1.8
                painter.setBrush(QColor(theme.accent if marked else theme.background))
                painter.drawEllipse(point, radius, radius)
            self._paint_names(painter, points)
            painter.setPen(QColor(theme.faint))
            hint = tr("Click two stations to get the line between them")
            if self._origin is not None:
                hint = tr("From {name} to…", name=self._network.name(self._origin))
            flags = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter
            painter.drawText(
                self.rect().adjusted(4, 0, -4, -3), flags | Qt.TextFlag.TextWordWrap, hint
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hovered = self._station_at(event.position())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        origin, station = self._origin, self._station_at(event.position())
        self._origin = station if origin is None else None
        if None not in (origin, station) and origin != station:
            self.picked.emit(origin, station)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._origin = None
            self.update()

    def _station_at(self, position: QPointF) -> int | None:
        near = [((p - position).manhattanLength(), key) for key, p in self.points().items()]
        return min(near)[1] if near and min(near)[0] <= _REACH else None

    def _paint_names(self, painter: QPainter, points: dict[int, QPointF]) -> None:
        """Label the stations, ends and junctions first. A name that does not fit is left out."""
        network, theme = self._network, current_theme()
        painter.setFont(font(11))
        metrics = QFontMetricsF(painter.font())
        ends = [end for section in network.sections for end in (section.a, section.b)]
        taken: list[QRectF] = []
        dots = [QRectF(p.x() - 2, p.y() - 2, 4, 4) for p in points.values()]
        for key in sorted(points, key=lambda key: (key != self._hovered, ends.count(key) == 2)):
            name, at = network.name(key), points[key]
            width = metrics.horizontalAdvance(name) + 2
            for x, y in ((7, -7), (-7 - width, -7), (-width / 2, -20), (-width / 2, 6), (0, 6)):
                box = QRectF(at.x() + x, at.y() + y, width, 14)
                free = key == self._hovered or not any(map(box.intersects, taken + dots))
                if free and QRectF(self.rect()).contains(box):
                    taken.append(box)
                    painter.fillRect(box, faded(theme.background, 0.7))
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
                    break
