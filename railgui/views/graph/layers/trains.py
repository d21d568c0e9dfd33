"""Paints the lines of trains.

Slow drawing functions are generators that yield after each small piece of work, so that the screen
can spread them over several frames. `run_to_end` runs one without pausing.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.views.graph.coupled_strokes import merge_portions
from railgui.views.graph.layers.labels import LabelSpace, draw_minutes, draw_numbers
from railgui.views.graph.strokes import LineDiagram, Strokes
from railgui.views.widgets.painting import category_pen, draw_chain, draw_lines, pen, saved_state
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

    Under them, in grey, go the compared scenario and the planned times of delayed trains.
    """
    project, grey = diagram.project, pen(theme.compared, 1.5)
    if other := diagram.compared:
        differing = [t for key, t in other.trains.items() if project.trains.get(key) != t]
        strokes = diagram.strokes_of(other, differing).within(frame)
        yield from draw_strokes(painter, frame, other, strokes, lambda _: grey, detail_limit)
    if delayed := [train for train in project.trains.values() if train.delays]:
        planned = diagram.strokes_of(project, [train.as_planned() for train in delayed])
        yield from draw_strokes(painter, frame, project, planned.within(frame), lambda _: grey)
    strokes, portions, junctions = merge_portions(project, diagram.strokes.within(frame))
    yield
    yield from draw_strokes(
        painter, frame, project, strokes, lambda c: category_pen(theme, c), detail_limit
    )
    if len(strokes.chains()) <= detail_limit:
        _draw_junctions(painter, frame, junctions, theme)
        space = LabelSpace()
        yield from draw_numbers(painter, frame, project, strokes, theme, space, portions)
        yield from draw_minutes(painter, frame, project, strokes, theme, space)
