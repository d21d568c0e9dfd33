"""The base widget of the layout editor and the playback."""

import math
from itertools import pairwise

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QPainter,
    QPaintEvent,
)

from railgui.model.station.layout import Layout, Segment, SegmentRole
from railgui.views.solvers.platforming.layout_painter import LayoutPainter
from railgui.views.widgets.painting import font
from railgui.views.widgets.plane_canvas import Place, PlaneCanvas, PlaneScale
from railgui.views.widgets.theme import current_theme

# Limits on the width of a grid square, in pixels.
_SMALLEST_SQUARE = 1.5
_LARGEST_SQUARE = 60.0
_LARGEST_FITTED_SQUARE = 22.0
_PICK_DISTANCE_PX = 7


class LayoutCanvas(PlaneCanvas):
    """Shows a station layout that can be zoomed and panned. Subclasses implement `paint`.

    `drawing` is the layout (Qt already uses the name `layout`). A unit of the scale is a grid
    square. `hint` is shown if the layout is empty, and otherwise the map's `credit`.
    """

    def __init__(self) -> None:
        super().__init__((_SMALLEST_SQUARE, _LARGEST_SQUARE))
        self.drawing, self.hint, self.credit = Layout(), "", ""
        self.setMinimumSize(160, 90)

    def show_layout(self, layout: Layout) -> None:
        self.drawing = layout
        if self.fitted:
            self.show_all()
        self.update()

    def fitting_scale(self) -> PlaneScale:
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
            return PlaneScale(size, round(x / 2), round(y / 2))
        return PlaneScale()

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


def _distance_to_line(place: Place, a: Place, b: Place) -> float:
    """Return the distance from `place` to the line segment from `a` to `b`."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    share = min(1, max(0, ((place[0] - a[0]) * dx + (place[1] - a[1]) * dy) / (dx * dx + dy * dy)))
    return math.dist(place, (a[0] + share * dx, a[1] + share * dy))
