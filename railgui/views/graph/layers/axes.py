"""Paints the grid, the time axis above it and the station names beside it."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from railgui.model.clock import DAY, HOUR, MINUTE, format_time
from railgui.model.project import Project
from railgui.views.graph.day_words import day_name
from railgui.views.graph.layers.tracks import DIAGRAM_WIDTH, draw_tracks
from railgui.views.widgets.painting import draw_lines, font, pen, saved_state
from railgui.views.widgets.scale import (
    Frame,
    LineAxis,
    grid_for,
    label_step,
    non_overlapping_labels,
    ticks,
)
from railgui.views.widgets.theme import Theme

CLOCK_HEIGHT = 24
CLOCK_OVERHANG = 20
_LONGEST_NAME = 170
_NAME_SIZE = 12
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def draw_grid(painter: QPainter, frame: Frame, axis: LineAxis, theme: Theme) -> None:
    """Draw vertical lines at round times, strongest at midnight, and one across at each station."""
    top, bottom = (min(max(frame.y(level), 0), frame.height) for level in axis.extent)
    grid = grid_for(frame)
    thin, bold = pen(theme.grid_thin), pen(theme.grid_bold)
    with saved_state(painter, smooth=False):
        for step, coarser, line in (
            (grid.thin, grid.dashed, thin),
            (grid.dashed, grid.bold, pen(theme.grid_bold, 1, [3, 5])),
            (grid.bold, 0, bold),
        ):
            times = [t for t in ticks(frame, step) if not coarser or t % coarser] if step else []
            painter.setPen(line)
            draw_lines(painter, [(x, top, x, bottom) for x in map(frame.x, map(float, times))])
        minor = QColor(theme.grid_thin)
        minor = minor.lighter(135) if theme.dark else minor.darker(108)
        for line, wanted in ((pen(minor), False), (bold, True)):
            levels = [
                v for v, major in zip(axis.levels, axis.major, strict=True) if major == wanted
            ]
            painter.setPen(line)
            draw_lines(painter, [(0, y, frame.width, y) for y in map(frame.y, levels)])
        painter.setPen(pen(theme.faint, 2))
        midnights = (frame.x(float(time)) for time in ticks(frame, DAY))
        draw_lines(painter, [(x, 0, x, frame.height) for x in midnights])


def draw_clock(
    painter: QPainter,
    frame: Frame,
    theme: Theme,
    ends: bool = False,
    days_of: Project | None = None,
) -> None:
    """Draw the time axis, in the strip from y = 0 to CLOCK_HEIGHT.

    With `ends`, the first and last minute are labelled too, and reach `CLOCK_OVERHANG` beyond it.
    They give way to a whole hour that is too close. Given the project `days_of`, each midnight has
    the name of its day, and the other labels are clock times. They leave room for its now marker.
    """
    times = list(ticks(frame, label_step(frame, 62)))
    if ends:
        first, last = math.ceil(frame.start / MINUTE), math.floor(frame.end / MINUTE)
        limits = (first * MINUTE, last * MINUTE)
        times = sorted({*times, *limits})
        ranks = [2 * (time % HOUR == 0) + (time in limits) for time in times]
        places = [frame.x(float(time)) for time in times]
        times = [times[i] for i in non_overlapping_labels(places, ranks, 2 * CLOCK_OVERHANG + 4)]
    taken = []
    if days_of:
        taken = _draw_midnights(painter, frame, days_of, theme, CLOCK_OVERHANG * ends)
        if days_of.now is not None:
            taken.append(_marker_box(frame, days_of.now))
    with saved_state(painter, smooth=False):
        for time in times:
            x, on_the_hour = frame.x(float(time)), time % HOUR == 0
            text = format_time(time % DAY if days_of else time)
            painter.setFont(font(12, bold=on_the_hour))
            half = QFontMetricsF(painter.font()).horizontalAdvance(text) / 2 + 1
            painter.setPen(QColor(theme.text if on_the_hour else theme.faint))
            box = QRectF(x - half, 2, 2 * half, CLOCK_HEIGHT - 6)
            if (ends or half <= x <= frame.width - half) and not any(map(box.intersects, taken)):
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            painter.setPen(pen(theme.grid_bold))
            painter.drawLine(QLineF(x, CLOCK_HEIGHT - 4, x, CLOCK_HEIGHT))


def draw_day_corner(
    painter: QPainter, width: float, frame: Frame, project: Project, theme: Theme
) -> None:
    """Name the day at the left edge of the frame, in the corner beside the time axis."""
    with saved_state(painter):
        painter.setFont(font(12, bold=True))
        painter.setPen(QColor(theme.faint))
        name = day_name(project, math.floor(frame.start / DAY))
        if QFontMetricsF(painter.font()).horizontalAdvance(name) <= width - 6:
            painter.drawText(QRectF(0, 2, width - 6, CLOCK_HEIGHT - 6), _RIGHT, name)


def _draw_midnights(
    painter: QPainter, frame: Frame, project: Project, theme: Theme, overhang: float
) -> list[QRectF]:
    """Draw the name of the day that begins at each midnight, and return their boxes.

    A name stands beside the now marker if that would cover it.
    """
    boxes: list[QRectF] = []
    marker = QRectF() if project.now is None else _marker_box(frame, project.now)
    with saved_state(painter):
        painter.setFont(font(12, bold=True))
        for time in ticks(frame, DAY):
            text = day_name(project, time // DAY)
            width = QFontMetricsF(painter.font()).horizontalAdvance(text) + 12
            left = min(frame.x(float(time)) - 1, frame.width + overhang - width)
            box = QRectF(left, 2, width, CLOCK_HEIGHT - 2)
            if box.intersects(marker):
                box.moveLeft(marker.right() + 2)
                if box.right() > frame.width + overhang:
                    box.moveRight(marker.left() - 2)
            if not any(map(box.intersects, boxes)):
                painter.fillRect(box, QColor(theme.faint))
                painter.setPen(QColor(theme.background))
                painter.drawText(box.adjusted(0, 0, 0, -4), Qt.AlignmentFlag.AlignCenter, text)
                boxes.append(box)
    return boxes


def draw_time_marker(painter: QPainter, frame: Frame, now: int, colour: str, theme: Theme) -> None:
    """Draw a coloured time label on the time axis, for the now line or the cursor."""
    if (box := _marker_box(frame, now)).isEmpty():
        return
    with saved_state(painter):
        painter.setFont(font(12, bold=True))
        painter.setPen(pen(theme.background, 2))
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(box, 4, 4)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, format_time(now % DAY))


def _marker_box(frame: Frame, time: int) -> QRectF:
    """Return the box of a time marker, which is empty if the time is out of view."""
    if not frame.start <= time <= frame.end:
        return QRectF()
    width = QFontMetricsF(font(12, bold=True)).horizontalAdvance(format_time(time % DAY)) + 12
    left = min(frame.x(float(time)) - width / 2, frame.width - width)
    return QRectF(max(0, left), 2, width, CLOCK_HEIGHT - 4)


def stations_width(axis: LineAxis) -> float:
    """Return the width in pixels of the margin with the station names."""
    metrics = QFontMetricsF(font(_NAME_SIZE, bold=True))
    return (
        round(min(_LONGEST_NAME, max(map(metrics.horizontalAdvance, axis.names))))
        + DIAGRAM_WIDTH
        + 8
    )


def draw_stations(
    painter: QPainter, frame: Frame, axis: LineAxis, ranks: Sequence[float], theme: Theme
) -> None:
    """Draw the station names and the track diagram, from x = 0 to `stations_width`.

    Where names would overlap, those of higher rank are shown.
    """
    room = stations_width(axis) - DIAGRAM_WIDTH
    places = [frame.y(level) for level in axis.levels]
    spaced = non_overlapping_labels(places, ranks, _NAME_SIZE + 1)
    named = [index for index in spaced if 5 <= places[index] <= frame.height - 5]
    with saved_state(painter, smooth=False):
        draw_tracks(painter, frame, axis, named, room, theme)
        painter.setPen(QColor(theme.text))
        for index in named:
            painter.setFont(font(_NAME_SIZE, bold=axis.major[index]))
            metrics = QFontMetricsF(painter.font())
            name = metrics.elidedText(axis.names[index], Qt.TextElideMode.ElideMiddle, room - 4)
            painter.drawText(QRectF(0, places[index] - 10, room, 20), _RIGHT, name)
