"""Conflict marks: red diamonds for new conflicts, and smaller amber ones for imported ones.

An imported conflict that is only possible is hollow. A new one is filled in any case, and has a
light dot if it is only possible.
"""

from functools import lru_cache
from itertools import product

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPixmap, QPolygonF

from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Floats, Ints
from railgui.rules.checks.findings import Findings
from railgui.views.widgets.painting import pen, saved_state
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import Theme

RADIUS = 7.0
_IMPORTED_RADIUS = 5.0
_SPRITE = 18
_MAX_MARKS = 800


def mark_points(frame: Frame, axis: LineAxis, found: Findings) -> tuple[Ints, Floats, Floats]:
    """Return the rows of the findings in view, and their x and y in pixels."""
    rows = np.flatnonzero((found.at >= frame.start) & (found.at <= frame.end))
    on_section, place, share = found.on_section[rows], found.place[rows], found.share[rows]
    section = np.where(on_section, place, NOWHERE)
    along = axis.level_at_a[section] * (1 - share) + axis.level_at_b[section] * share
    level = np.where(on_section, along, axis.station_level[np.where(on_section, NOWHERE, place)])
    seen = (level >= frame.top) & (level <= frame.bottom)
    return rows[seen], frame.x(found.at[rows[seen]].astype(float)), frame.y(level[seen])


def draw_marks(
    painter: QPainter,
    frame: Frame,
    axis: LineAxis,
    found: Findings,
    theme: Theme,
    vector: bool = False,
) -> None:
    """Draw a diamond for each finding in view: as a polygon if `vector`, else as a sprite."""
    rows, x, y = mark_points(frame, axis, found)
    are_new, are_possible = found.new[rows], found.possible[rows]
    for new, possible in product((False, True), (True, False)):  # the most urgent on top
        chosen = (are_new == new) & (are_possible == possible)
        if not chosen.any():
            continue
        points = _thinned(x[chosen], y[chosen])
        if vector:
            for point in points.tolist():
                _draw_diamond(painter, QPointF(*point), theme, new, possible)
        else:
            ratio = painter.device().devicePixelRatioF()
            _draw_sprites(painter, points, _sprite(theme, new, possible, ratio))


def _draw_diamond(
    painter: QPainter, centre: QPointF, theme: Theme, new: bool, possible: bool
) -> None:
    size, colour = (RADIUS, theme.conflict) if new else (_IMPORTED_RADIUS, theme.warning)
    corners = [(0, -size), (size, 0), (0, size), (-size, 0)]
    hollow = possible and not new
    with saved_state(painter):
        painter.setPen(pen(colour, 1.5) if hollow else pen(theme.background))
        painter.setBrush(QColor(theme.background if hollow else colour))
        painter.drawPolygon(QPolygonF([centre + QPointF(*corner) for corner in corners]))
        if possible and new:
            painter.setBrush(QColor(theme.background))
            painter.drawEllipse(centre, 1.0, 1.0)


def _thinned(x: Floats, y: Floats) -> Floats:
    """Limit the number of marks by keeping one in each cell of an ever coarser grid."""
    points, cell = np.column_stack((x, y)), 4
    while len(points) > _MAX_MARKS:
        column, row = (points // cell).astype(np.int64).T
        owner = np.full((row.max() + 1, column.max() + 1), -1, np.int32)
        owner[row, column] = np.arange(len(points))
        points, cell = points[owner[owner >= 0]], cell * 2
    return points


@lru_cache(maxsize=16)
def _sprite(theme: Theme, new: bool, possible: bool, ratio: float) -> QImage:
    side = round(_SPRITE * ratio)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.scale(side / _SPRITE, side / _SPRITE)
        _draw_diamond(painter, QPointF(_SPRITE / 2, _SPRITE / 2), theme, new, possible)
    return image


def _draw_sprites(painter: QPainter, points: Floats, sprite: QImage) -> None:
    array = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)
    array.resize(len(points))
    side, fragments = sprite.width(), array.ndarray()
    fragments[:, :2] = np.rint(points)
    fragments[:, 2:] = (0, 0, side, side, _SPRITE / side, _SPRITE / side, 0, 1)
    with saved_state(painter, smooth=False):
        painter.drawPixmapFragments(*array.drawargs(), QPixmap.fromImage(sprite))  # type: ignore[call-arg]
