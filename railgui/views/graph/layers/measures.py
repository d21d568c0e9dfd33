"""Paints turns, and defines the pens of diversions and of a proposed day's trains."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPen

from railgui.model.timetable.category import Category
from railgui.views.graph.measures import Turn
from railgui.views.widgets.painting import pen, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme, faded

_TURN_DEPTH_PX = 5
_LANE_PX = 4
_LANES = 4


def proposed_pen(theme: Theme, category: Category) -> QPen:
    return pen(theme.legible(category.colour), 2.2, [4, 1.2])


def bypassed_pen(theme: Theme) -> QPen:
    """Make the pen for the planned path that a diverted train leaves out."""
    return pen(theme.warning, 1.5, [1.5, 2])


def diverted_pen(theme: Theme) -> QPen:
    """Make the pen for the band under a train where it is off its planned route."""
    return pen(faded(theme.slow, 0.4), 7)


def turn_rect(frame: Frame, turn: Turn) -> QRectF:
    """Return the box of a turn's bracket. Its top is at the station, even if that is lower."""
    left, right = frame.x(np.array([turn.arrives, turn.leaves], float)).tolist()
    depth = _TURN_DEPTH_PX + _LANE_PX * (turn.lane % _LANES)
    return QRectF(left, frame.y(turn.level), right - left, turn.side * depth)


def draw_turns(painter: QPainter, frame: Frame, turns: Iterable[Turn], theme: Theme) -> None:
    """Join each arrival to the departure that its set forms, beyond the station."""
    for turn in turns:
        if turn.arrives <= frame.end and turn.leaves >= frame.start:
            draw_bracket(painter, turn_rect(frame, turn), theme)


def draw_bracket(painter: QPainter, rect: QRectF, theme: Theme) -> None:
    """Draw the mark of a turn, which is open at the box's top."""
    slant = QPointF(min(3.0, rect.width() / 3), 0)
    corners = rect.bottomLeft() + slant, rect.bottomRight() - slant
    with saved_state(painter):
        painter.setPen(pen(theme.text, 1.6))
        painter.drawPolyline([rect.topLeft(), *corners, rect.topRight()])
