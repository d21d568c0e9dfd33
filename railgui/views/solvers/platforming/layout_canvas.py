"""The base widget of the layout editor and the playback."""

import math
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from railgui.model.station.layout import Layout, Segment, SegmentRole
from railgui.views.solvers.platforming.layout_painter import LayoutPainter, LayoutScale, Place
from railgui.views.widgets.painting import font
from railgui.views.widgets.theme import current_theme

_ZOOM_PER_NOTCH = 1.2
# Limits on the width of a grid square, in pixels.
_SMALLEST_SQUARE = 1.5
_LARGEST_SQUARE = 60.0
_LARGEST_FITTED_SQUARE = 22.0
_PICK_DISTANCE_PX = 7


class LayoutCanvas(QWidget):
    """Shows a station layout that can be zoomed and panned. Subclasses implement `paint`.

    `drawing` is the layout (Qt already uses the name `layout`). While `fitted` is set, all of it
    stays in view; zooming or panning clears that. `hint` is shown if the layout is empty, and
    otherwise the map's `credit`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.drawing, self.scale, self.hint = Layout(), LayoutScale(), ""
        self.fitted, self.credit = True, ""
        self._pan_start: tuple[QPointF, LayoutScale] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(160, 90)

    def show_layout(self, layout: Layout) -> None:
        self.drawing = layout
        if self.fitted:
            self.show_all()
        self.update()

    def show_all(self) -> None:
        """Scale and centre the layout to fit the widget."""
        self.fitted, self.scale = True, LayoutScale()
        if corners := [corner for segment in self.drawing.segments for corner in segment.corners]:
            xs, ys = zip(*corners, strict=True)
            left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
            # Leave room at both sides for the names of the entries.
            names = (segment.name for segment in self.drawing.having(SegmentRole.ENTRY))
            text_width = QFontMetricsF(font(11, bold=True)).horizontalAdvance
            margin = min(self.width() / 6, max(map(text_width, names), default=0))
            sizes = (
                (self.width() - 40 - 2 * margin) / max(1, right - left),
                (self.height() - 44) / max(1, bottom - top),
            )
            size = max(_SMALLEST_SQUARE, min(*sizes, _LARGEST_FITTED_SQUARE))
            x, y = self.width() - size * (left + right), self.height() - size * (top + bottom)
            self.scale = LayoutScale(size, round(x / 2), round(y / 2))
        self.update()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom, keeping the pixel `about` (by default the centre) in place."""
        about = QRectF(self.rect()).center() if about is None else about
        size = min(max(self.scale.size * factor, _SMALLEST_SQUARE), _LARGEST_SQUARE)
        x, y = self.scale.place(about)
        self._set_scale(LayoutScale(size, about.x() - x * size, about.y() - y * size))

    def bring_into_view(self, place: Place) -> None:
        """Centre the view on a grid position, if it is out of sight or near the edge."""
        if not QRectF(self.rect()).adjusted(20, 20, -20, -20).contains(at := self.scale.at(place)):
            self._pan(self.scale, QRectF(self.rect()).center() - at)

    def segment_at(self, pixel: QPointF) -> Segment | None:
        """Return the nearest segment, if it is within a few pixels."""
        place = self.scale.place(pixel)

        def distance(segment: Segment) -> float:
            return min(_distance_to_line(place, a, b) for a, b in pairwise(segment.corners))

        nearest = min(self.drawing.segments, key=distance, default=None)
        return (
            nearest
            if nearest and distance(nearest) * self.scale.size <= _PICK_DISTANCE_PX
            else None
        )

    def paint(self, painter: LayoutPainter) -> None:
        """Draw the contents, after the background has been filled."""
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.background))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint(LayoutPainter(painter, self.scale, theme, self.drawing))
            if not self.drawing.segments:
                painter.setFont(self.font())
                painter.setPen(QColor(theme.faint))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(20, 0, -20, 0), flags, self.hint)
            elif self.credit:
                painter.setFont(font(9))
                painter.setPen(QColor(theme.faint))
                corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
                painter.drawText(self.rect().adjusted(0, 0, -4, -1), corner, self.credit)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.fitted:
            self.show_all()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pan_start = event.position(), self.scale

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_start:
            pressed_at, scale = self._pan_start
            moved = event.position() - pressed_at
            if moved.manhattanLength() > 3:
                self._pan(scale, moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_start = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() in ("+", "=", "-"):
            self.zoom_by(_ZOOM_PER_NOTCH ** (-1 if event.text() == "-" else 1))
        elif event.key() == Qt.Key.Key_Home:
            self.show_all()
        else:
            super().keyPressEvent(event)

    def _pan(self, scale: LayoutScale, by: QPointF) -> None:
        self._set_scale(replace(scale, x=scale.x + by.x(), y=scale.y + by.y()))

    def _set_scale(self, scale: LayoutScale) -> None:
        self.scale, self.fitted = scale, False
        self.update()


def _distance_to_line(place: Place, a: Place, b: Place) -> float:
    """Return the distance from `place` to the line segment from `a` to `b`."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    share = min(1, max(0, ((place[0] - a[0]) * dx + (place[1] - a[1]) * dy) / (dx * dx + dy * dy)))
    return math.dist(place, (a[0] + share * dx, a[1] + share * dy))
