"""Paints closures and slow orders as hatched boxes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from railgui.i18n import tr, tr_count
from railgui.model.clock import DAY, format_time
from railgui.model.days.items import days_later
from railgui.model.edits.restrictions import segment_closures
from railgui.model.operations.closure import Closure, Restriction, SegmentClosure, SlowOrder
from railgui.model.operations.single_line import plain_halts, single_line_of, usual_destination
from railgui.model.project import Project
from railgui.model.timetable.timeline import periods
from railgui.views.widgets.painting import draw_lines, font, pen, saved_state
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import Theme, faded

_STATION_HALF_HEIGHT = 5
_HATCH = 9


class RestrictionBox(NamedTuple):
    """One occurrence of a restriction, and its rectangle in pixels."""

    restriction: Restriction
    rect: QRectF


class Caption(NamedTuple):
    """A label, and the rectangle in whose corner it goes."""

    rect: QRectF
    text: str
    colour: str


def boxes(frame: Frame, axis: LineAxis, project: Project) -> Iterator[RestrictionBox]:
    """Yield a box for each occurrence of a restriction on this line in the frame's times."""
    items: list[Restriction] = [*project.slow_orders, *project.closures, *segment_closures(project)]
    for start, end, _, item in periods(project, items, int(frame.end)):
        latest = end + (item.overrun_s if isinstance(item, Closure) else 0)
        if start < frame.end and latest > frame.start and (levels := axis.span_of(item.a, item.b)):
            grow = _STATION_HALF_HEIGHT * item.at_station
            rect = QRectF()
            left, right = frame.x(float(start)), frame.x(float(end))
            rect.setCoords(left, frame.y(levels[0]) - grow, right, frame.y(levels[1]) + grow)
            yield RestrictionBox(item, rect)


def planned_works(project: Project, item: Restriction) -> Restriction | None:
    """Return the plan's restriction that `item` is, or of which it is one day's occurrence."""
    if item.repeats:
        return item
    plan = project.scenario.plan
    planned: list[Closure | SlowOrder] = [*plan.closures, *plan.slow_orders]
    near = (each for each in planned if each.start + item.day * DAY == item.start)
    return next((each for each in near if days_later(each, item.day) == item), None)


def caption(project: Project, item: Restriction) -> str:
    """Return a restriction's short label, such as "40 km/h" or "Closed", with its note."""
    network = project.network
    failed = item.failed_train if isinstance(item, Closure) else None
    if failed is not None and failed in project.trains:
        what = tr("{number} failed", number=project.trains[failed].number)
    elif isinstance(item, SlowOrder):
        what = tr("{speed:g} km/h", speed=item.speed_kmh)
    elif isinstance(item, SegmentClosure):
        what = tr("{name} failed" if item.failure else "{name} closed", name=item.title)
        what = what[:1].upper() + what[1:] if " " in item.title else what
    elif not isinstance(item, Closure) or item.is_full(network):
        what = tr("Closed")
    elif item.names and (end := usual_destination(network, item)) is not None:
        what = tr(
            "Track {names} to {end} closed", names=", ".join(item.names), end=network.name(end)
        )
    elif item.names:
        what = tr("Track {names} closed", names=", ".join(item.names))
    else:
        what = tr_count(item.count or 0, "{n} track closed", "{n} tracks closed")
    return f"{what}: {item.note}" if item.note else what


def draw_restrictions(
    painter: QPainter, frame: Frame, axis: LineAxis, project: Project, theme: Theme
) -> list[Caption]:
    """Draw the boxes, and return their captions, which are to be drawn over the trains.

    Full closures are cross-hatched. Partial closures and slow orders are hatched in opposite
    directions. Planned works have a bold outline, and their caption says so.
    """
    view = QRectF(-2, -2, frame.width + 4, frame.height + 4)
    captions: list[Caption] = []
    for item, whole in boxes(frame, axis, project):
        if isinstance(item, Closure):
            captions += _draw_reach(painter, frame, axis, project, item, whole, theme)
        rect = whole.intersected(view)
        if rect.isEmpty():
            continue
        colour, slopes = theme.slow, [1]
        if isinstance(item, Closure):
            colour, slopes = theme.closure, [-1, 1] if item.is_full(project.network) else [-1]
        elif isinstance(item, SegmentClosure):
            colour, slopes = theme.closure, [-1]
        text, works = caption(project, item), planned_works(project, item)
        with saved_state(painter, smooth=False):
            painter.setPen(pen(colour, 3 if works else 1))
            painter.setBrush(faded(colour, 0.08))
            painter.drawRect(rect)
            painter.setClipRect(rect, Qt.ClipOperation.IntersectClip)
            painter.setPen(pen(faded(colour, 0.35)))
            for slope in slopes:
                _hatch(painter, rect, slope)
        # A station's box is too low for text, which goes above it.
        room = rect.adjusted(0, -18, 0, 0) if item.at_station and rect.top() > 18 else rect
        captions.append(Caption(room, tr("Works · {what}", what=text) if works else text, colour))
    return captions


def draw_captions(painter: QPainter, captions: list[Caption], theme: Theme) -> None:
    with saved_state(painter, smooth=False):
        for each in captions:
            _draw_caption(painter, *each, theme)


def _draw_reach(
    painter: QPainter,
    frame: Frame,
    axis: LineAxis,
    project: Project,
    closure: Closure,
    box: QRectF,
    theme: Theme,
) -> list[Caption]:
    """Outline how much longer a closure may last, and how far its single-line working extends."""
    areas, captions = [], []
    if closure.overrun_s:
        width = box.width() * closure.overrun_s / (closure.end - closure.start)
        text = tr("or {time}", time=format_time(closure.end + closure.overrun_s))
        areas.append((QRectF(box.right(), box.top(), width, box.height()), text))
    line = single_line_of(project, closure) if plain_halts(project.network) else None
    spans = (axis.span_of(a, b) for a, b in pairwise(line.route if line else ()))
    if ys := [frame.y(level) for span in spans if span for level in span]:
        for top, bottom in ((min(ys), box.top()), (box.bottom(), max(ys))):
            if bottom - top > 1:
                area = QRectF(box.left(), top, box.width(), bottom - top)
                areas.append((area, tr("Single line")))
    for whole, text in areas:
        rect = whole.intersected(QRectF(-2, -2, frame.width + 4, frame.height + 4))
        if not rect.isEmpty():
            with saved_state(painter, smooth=False):
                outline = pen(faded(theme.closure, 0.7))
                outline.setStyle(Qt.PenStyle.DashLine)
                painter.setPen(outline)
                painter.setBrush(faded(theme.closure, 0.05))
                painter.drawRect(rect)
            captions.append(Caption(rect, text, theme.closure))
    return captions


def _hatch(painter: QPainter, rect: QRectF, slope: int) -> None:
    """Hatch a rectangle with lines, since a pattern brush becomes a bitmap in PDF and SVG."""
    x = np.arange(rect.left() - rect.height(), rect.right() + rect.height(), _HATCH)
    top, bottom = np.full(len(x), rect.top()), np.full(len(x), rect.bottom())
    draw_lines(painter, np.column_stack((x, top, x + slope * rect.height(), bottom)))


def _draw_caption(painter: QPainter, rect: QRectF, text: str, colour: str, theme: Theme) -> None:
    painter.setFont(font(11))
    if rect.height() >= 18 and rect.width() >= 44:
        metrics = QFontMetricsF(painter.font())
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, rect.width() - 8)
        label_background = QRectF(
            rect.left() + 2, rect.top() + 2, metrics.horizontalAdvance(text) + 5, 15
        )
        painter.fillRect(label_background, faded(theme.background, 0.92))
        painter.setPen(QColor(colour))
        painter.drawText(label_background, Qt.AlignmentFlag.AlignCenter, text)
