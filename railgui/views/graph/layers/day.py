"""Paints what an operating day adds to the trains' lines, and defines the pens of a day."""

from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.model.values import Floats
from railgui.views.graph.strokes import Strokes
from railgui.views.widgets.painting import category_pen, draw_lines, pen, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme, faded

ACTUAL_WIDER = 1.7  # pixels more than the category's width
HANDLE_RADIUS = 4.5
_EXPECTED_WIDTH = 1.1
_LATER_DAY_STRENGTH = 0.5
_CROSS_EVERY_PX = 34
_CROSS_PX = 3.0
_MOST_CROSSES = 200  # on one line
_EVENT_BITS = 20


class Running(Enum):
    """Which part of the timetable a line shows. Without a present time, it is `TIMETABLED`."""

    TIMETABLED = auto()
    ACTUAL = auto()
    EXPECTED = auto()
    OVERDUE = auto()  # since the last report of a train whose next is overdue


def running_pen(
    theme: Theme, category: Category, running: Running, later_day: bool = False, wider: float = 0.0
) -> QPen:
    """Make a train's pen: bold and solid for actual running, and thin for what is expected."""
    result = category_pen(theme, category, wider)
    if running is Running.ACTUAL:
        result = pen(result.color(), category.width + ACTUAL_WIDER + wider)
    elif running is Running.EXPECTED:
        result.setWidthF(_EXPECTED_WIDTH + 0.6 * wider)
    elif running is Running.OVERDUE:
        result = pen(QColor(theme.warning), category.width + ACTUAL_WIDER + wider)
        result.setDashPattern([1.5, 1.5])
        result.setCapStyle(Qt.PenCapStyle.FlatCap)
    if later_day:
        result.setColor(fainter(result.color(), theme))
    return result


def fainter(colour: QColor, theme: Theme) -> QColor:
    """Return the colour for a later day's run. It is opaque, which is faster to draw."""
    own, back = colour, QColor(theme.background)
    pairs = (own.red(), back.red()), (own.green(), back.green()), (own.blue(), back.blue())
    return QColor(*(round(b + (a - b) * _LATER_DAY_STRENGTH) for a, b in pairs))


def plan_pen(theme: Theme) -> QPen:
    return pen(theme.compared, 1.5)


def past_parts(project: Project, strokes: Strokes) -> dict[Running, Strokes]:
    """Divide the strokes before now into actual running, and that of overdue trains."""
    overdue = np.zeros(len(strokes), bool)
    for train in (project.trains[key] for key in np.unique(strokes.train).tolist()):
        if train.overdue_s:
            unreported = 2 * strokes.position + strokes.is_run >= max(train.actual_times, default=0)
            overdue |= (strokes.train == train.id) & unreported
    if not overdue.any():
        return {Running.ACTUAL: strokes}
    return {Running.ACTUAL: strokes.take(~overdue), Running.OVERDUE: strokes.take(overdue)}


def draw_reported_points(
    painter: QPainter, frame: Frame, project: Project, strokes: Strokes, theme: Theme
) -> None:
    """Draw a dot at each reported time of these strokes."""
    trains = (project.trains[key] for key in np.unique(strokes.train).tolist())
    reported = [t.id << _EVENT_BITS | event for t in trains for event in t.actual_times]
    if reported:
        first = strokes.train << _EVENT_BITS | 2 * strokes.position + strokes.is_run
        ends = np.isin(np.column_stack((first, first + 1)), reported)
        divided = first[1:] == first[:-1]  # where a train stands between two stations
        ends[1:, 0] &= ~divided
        ends[:-1, 1] &= ~divided
        points = strokes.pixels(frame).reshape(-1, 2, 2)[ends]
        # Most points end one stroke and start the next.
        draw_dots(painter, points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)], theme)


def draw_dots(painter: QPainter, points: Floats, theme: Theme) -> None:
    """Draw the mark of a report at each row of x, y."""
    dot = pen(theme.text, 6)
    dot.setCapStyle(Qt.PenCapStyle.RoundCap)
    with saved_state(painter):
        painter.setPen(dot)
        draw_lines(painter, np.column_stack((points, points + 0.01)))


def draw_now_handles(painter: QPainter, points: Floats, theme: Theme) -> None:
    """Draw the ring that is dragged to report a train, at each row of x, y."""
    with saved_state(painter):
        painter.setPen(pen(theme.good, 2))
        painter.setBrush(QColor(theme.background))
        for x, y in points.tolist():
            painter.drawEllipse(QPointF(x, y), HANDLE_RADIUS, HANDLE_RADIUS)


def draw_crosses(painter: QPainter, lines: Floats, theme: Theme) -> None:
    """Strike out a polyline, which has a row of x0, y0, x1, y1 for each stroke."""
    xs, ys = np.concatenate((lines[:, :2], lines[-1:, 2:])).T
    along = np.concatenate(([0], np.hypot(np.diff(xs), np.diff(ys)).cumsum()))
    count = min(_MOST_CROSSES, max(1, round(along[-1] / _CROSS_EVERY_PX)))
    places = (np.arange(count) + 0.5) * along[-1] / count
    x, y, arm = np.interp(places, along, xs), np.interp(places, along, ys), _CROSS_PX
    with saved_state(painter):
        painter.setPen(pen(theme.faint, 1.2))
        for rise in (arm, -arm):
            draw_lines(painter, np.column_stack((x - arm, y - rise, x + arm, y + rise)))


def draw_now(painter: QPainter, frame: Frame, now: int | None, theme: Theme) -> None:
    """Draw the now line, and shade the time before it."""
    if now is not None and (x := min(frame.x(float(now)), frame.width + 5)) >= 0:
        painter.fillRect(QRectF(0, 0, x, frame.height), faded(theme.faint, 0.09))
        painter.fillRect(QRectF(x - 1, 0, 2, frame.height), QColor(theme.good))
