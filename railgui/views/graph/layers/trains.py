"""Paints the lines of trains.

Slow drawing functions are generators that yield after each small piece of work, so that the screen
can spread them over several frames. `run_to_end` runs one without pausing.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.views.graph.coupled_strokes import merge_portions
from railgui.views.graph.layers.day import (
    Running,
    draw_crosses,
    draw_reported_points,
    past_parts,
    plan_pen,
    running_pen,
)
from railgui.views.graph.layers.labels import (
    LabelSpace,
    draw_bypassed_numbers,
    draw_minutes,
    draw_numbers,
    draw_struck_numbers,
)
from railgui.views.graph.layers.measures import (
    bypassed_pen,
    diverted_pen,
    draw_turns,
    proposed_pen,
)
from railgui.views.graph.short_numbers import ShortNumbers
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.painting import draw_chain, draw_lines, pen, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import Theme

# Past this many trains in view, widths and dashes only blur together, and cost ten times as much.
DETAIL_LIMIT = 500
_LINES_AT_ONCE = 4000
_DIAMOND = ((0, -4.5), (4.5, 0), (0, 4.5), (-4.5, 0))

PenFor = Callable[[Category], QPen]


def run_to_end(work: Iterator[None]) -> None:
    """Exhaust a drawing generator."""
    deque(work, maxlen=0)


def draw_strokes(
    painter: QPainter,
    frame: Frame,
    project: Project,
    strokes: Strokes,
    pen_for: PenFor,
    detail_limit: int = DETAIL_LIMIT,
) -> Iterator[None]:
    """Draw strokes with the pen that `pen_for` gives for each category.

    With more than `detail_limit` chains, draw them as hairlines in batches, which is faster.
    """
    pens = [pen_for(category) for category in project.categories]
    pixels, chains = strokes.pixels(frame), strokes.chains()
    yield
    with saved_state(painter, smooth=len(chains) <= detail_limit):
        if len(chains) <= detail_limit:
            for chain in chains:
                painter.setPen(pens[strokes.category[chain.start]])
                draw_chain(painter, pixels[chain])
                yield
            return
        for category in np.flatnonzero(np.bincount(strokes.category)):
            painter.setPen(QPen(pens[category].color(), 0))
            rows = np.flatnonzero(strokes.category == category)
            for first in range(0, len(rows), _LINES_AT_ONCE):
                draw_lines(painter, pixels[rows[first : first + _LINES_AT_ONCE]])
                yield


def draw_running(
    painter: QPainter,
    frame: Frame,
    project: Project,
    strokes: Strokes,
    theme: Theme,
    now: int | None,
    detail_limit: int = DETAIL_LIMIT,
    wider: float = 0.0,
) -> Iterator[None]:
    """Draw trains as actual up to `now` and as expected after it. Later days' runs are fainter."""
    later = strokes.service_day > 0
    if now is None and not later.any():  # as in most frames of a drag
        pen_for = partial(running_pen, theme, running=Running.TIMETABLED, wider=wider)
        yield from draw_strokes(painter, frame, project, strokes, pen_for, detail_limit)
        return
    detailed = len(strokes.chains()) <= detail_limit
    parts = {Running.TIMETABLED: strokes}
    if now is not None:
        before, after = strokes.split(now)
        parts = {Running.EXPECTED: after, **past_parts(project, before)}
    for running, part in parts.items():
        later = part.service_day > 0
        for faint in (True, False):
            if (chosen := later == faint).any():
                pen_for = partial(running_pen, theme, running=running, later_day=faint, wider=wider)
                own = part if chosen.all() else part.take(chosen)
                yield from draw_strokes(painter, frame, project, own, pen_for, len(own) * detailed)
    if detailed and now is not None:
        draw_reported_points(painter, frame, project, strokes, theme)


def _draw_trains(
    painter: QPainter,
    frame: Frame,
    diagram: LineDiagram,
    strokes: Strokes,
    theme: Theme,
    detail_limit: int,
) -> Iterator[None]:
    project, now = diagram.project, diagram.now
    if not diagram.proposed:
        yield from draw_running(painter, frame, project, strokes, theme, now, detail_limit)
        return
    changes = np.isin(strokes.train, list(diagram.proposed))
    past, to_come = strokes.take(changes).split(-np.inf if now is None else now)
    for part in (strokes.take(~changes), past):
        yield from draw_running(painter, frame, project, part, theme, now, detail_limit)
    yield from draw_strokes(painter, frame, project, to_come, partial(proposed_pen, theme))


def _draw_junctions(
    painter: QPainter, frame: Frame, junctions: list[tuple[float, float]], theme: Theme
) -> None:
    """Draw a diamond at each point where portions join or divide."""
    with saved_state(painter):
        painter.setPen(pen(theme.text, 1.2))
        painter.setBrush(QColor(theme.background))
        for time, level in junctions:
            centre = QPointF(frame.x(time), frame.y(level))
            painter.drawPolygon([centre + QPointF(*corner) for corner in _DIAMOND])


def draw_timetable(
    painter: QPainter,
    frame: Frame,
    diagram: LineDiagram,
    theme: Theme,
    detail_limit: int = DETAIL_LIMIT,
) -> Iterator[None]:
    """Draw all trains and their labels.

    Under them, in grey, go the compared scenario and the plan where the day differs from it. The
    trains of a proposed day that change are dashed from now on.
    """
    project, grey = diagram.project, plan_pen(theme)
    if other := diagram.compared:
        differing = [t for key, t in other.trains.items() if project.trains.get(key) != t]
        strokes = diagram.strokes_of(other, differing).within(frame)
        if diagram.proposed:
            strokes = strokes.without(diagram.bypassed[1])
        yield from draw_strokes(painter, frame, other, strokes, lambda _: grey, detail_limit)
    cancelled, gone = diagram.not_running[0], diagram.not_running[1].within(frame)
    for planned in filter(len, (diagram.planned.within(frame), gone)):
        yield from draw_strokes(painter, frame, project, planned, lambda _: grey, detail_limit)
    pixels = gone.pixels(frame)
    for chain in gone.chains():
        draw_crosses(painter, pixels[chain], theme)
        yield
    bypassed, dotted = diagram.bypassed[1].within(frame), bypassed_pen(theme)
    yield from draw_strokes(painter, frame, project, bypassed, lambda _: dotted)
    diverted, band = diagram.diverted.within(frame), diverted_pen(theme)
    yield from draw_strokes(painter, frame, project, diverted, lambda _: band)
    strokes, portions, junctions = merge_portions(project, diagram.strokes.within(frame))
    yield
    yield from _draw_trains(painter, frame, diagram, strokes, theme, detail_limit)
    draw_turns(painter, frame, diagram.turns, theme)
    if len(strokes.chains()) <= detail_limit:
        _draw_junctions(painter, frame, junctions, theme)
        space, now = LabelSpace(), diagram.now
        yield from draw_numbers(painter, frame, project, strokes, theme, space, portions, now)
        numbers = ShortNumbers(project.trains)
        yield from draw_bypassed_numbers(
            painter, frame, diagram.bypassed[0], bypassed, theme, space, numbers
        )
        yield from draw_struck_numbers(painter, frame, cancelled, gone, theme, space, numbers)
        yield from draw_minutes(painter, frame, project, strokes, theme, space)
