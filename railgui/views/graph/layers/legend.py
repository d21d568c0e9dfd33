"""The title and key of a printed graph, and the key to a day's lines on paper and on screen."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from railgui.i18n import tr
from railgui.model.timetable.category import Category
from railgui.views.graph.layers.day import Running, draw_crosses, draw_dots, plan_pen, running_pen
from railgui.views.graph.layers.forecast import band_colour, forecast_pen
from railgui.views.graph.layers.measures import (
    bypassed_pen,
    diverted_pen,
    draw_bracket,
    proposed_pen,
)
from railgui.views.graph.layers.tracks import draw_key, key_width
from railgui.views.graph.strokes import LineDiagram
from railgui.views.widgets.painting import category_pen, font, saved_state
from railgui.views.widgets.scale import Frame
from railgui.views.widgets.theme import LIGHT, Theme, faded

_ROW = 18
_SAMPLE = 36  # the length of a line in the key
_GAP = 6
_SPACE = 18  # between entries, and under the last row
_SCREEN_SAMPLE = 18
_SCREEN_ROW = 14

# The words of an entry, and what draws its sample along a line, if it has one.
KeyEntry = tuple[str, Callable[[QPainter, QLineF], None] | None]


def day_key(diagram: LineDiagram, theme: Theme) -> list[KeyEntry]:
    """Return the entries that explain how the diagram's day differs from the plan."""
    plain = Category("key", colour=theme.text)

    def line(running: Running) -> Callable[[QPainter, QLineF], None]:
        own = running_pen(theme, plain, running)
        own.setColor(QColor(theme.text))
        return partial(_draw_line, own)

    def dot(painter: QPainter, sample: QLineF) -> None:
        line(Running.ACTUAL)(painter, sample)
        draw_dots(painter, np.array([sample.center().toTuple()]), theme)

    def struck_out(painter: QPainter, sample: QLineF) -> None:
        _draw_line(plan_pen(theme), painter, sample)
        draw_crosses(painter, np.array([sample.toTuple()]), theme)

    def turn(painter: QPainter, sample: QLineF) -> None:
        draw_bracket(painter, QRectF(sample.x1(), sample.y1() - 3, sample.dx(), 6), theme)

    entries: list[KeyEntry] = []
    if diagram.proposed:
        dashed = proposed_pen(theme, plain)
        dashed.setColor(QColor(theme.text))
        entries.append((tr("Proposed"), partial(_draw_line, dashed)))
    if diagram.now is not None:
        entries += [
            (tr("Actual"), line(Running.ACTUAL)),
            (tr("Reported"), dot),
            (tr("Expected"), line(Running.EXPECTED)),
        ]
    if diagram.has_overdue:
        entries.append(
            (tr("Overdue"), partial(_draw_line, running_pen(theme, plain, Running.OVERDUE)))
        )
    if len(diagram.not_running[1]):
        entries.append((tr("Not running"), struck_out))
    if diagram.turns:
        entries.append((tr("Turn"), turn))
    if len(diagram.bypassed[1]):
        entries.append((tr("Diverted away"), partial(_draw_line, bypassed_pen(theme))))
    if len(diagram.diverted):
        entries.append((tr("Diverted here"), partial(_draw_line, diverted_pen(theme))))
    if len(diagram.planned):
        entries.append((tr("Plan"), partial(_draw_line, plan_pen(theme))))
        entries.append((tr("+5: minutes late"), None))
    return entries


def forecast_key(theme: Theme) -> list[KeyEntry]:
    def band(painter: QPainter, sample: QLineF) -> None:
        painter.fillRect(QRectF(sample.x1(), sample.y1() - 4, sample.dx(), 8), band_colour(theme))

    line = partial(_draw_line, forecast_pen(QColor(theme.text), theme))
    return [(tr("Forecast"), line), (tr("10–90%"), band)]


def draw_screen_key(
    painter: QPainter, frame: Frame, diagram: LineDiagram, theme: Theme, more: Sequence[KeyEntry]
) -> None:
    """Draw the day's key in the plot's bottom left corner, in as many rows as it needs."""
    x, top = 0.0, frame.height - _SCREEN_ROW
    with saved_state(painter):
        painter.setFont(font(11))
        for entry in (*day_key(diagram, theme), *more):
            width = _width(painter, entry, _SCREEN_SAMPLE) + 2 * _GAP
            if x and x + width > frame.width:
                x, top = 0.0, top - _SCREEN_ROW
            painter.fillRect(QRectF(x, top, width, _SCREEN_ROW), faded(theme.background, 0.9))
            _draw_entry(painter, entry, QPointF(x + _GAP, top + 11), _SCREEN_SAMPLE, theme)
            x += width


def draw_title_and_key(
    painter: QPainter,
    box: QRectF,
    title: str,
    categories: Sequence[Category],
    tracks: bool = False,
    day: Sequence[KeyEntry] = (),
) -> float:
    """Draw the title, then the key over as many rows as it needs. Return their height.

    With `tracks`, the key also explains the track diagram. `day` are the entries of `day_key`.
    """
    with saved_state(painter):
        painter.setFont(font(17, bold=True))
        painter.setPen(QColor(LIGHT.text))
        metrics = QFontMetricsF(painter.font())
        title = metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, box.width())
        x, baseline = box.left(), box.top() + 16
        painter.drawText(QPointF(x, baseline), title)
        if title:
            x += metrics.horizontalAdvance(title) + 2 * _SPACE
        painter.setFont(font(12))
        lines = [(c.name, partial(_draw_line, category_pen(LIGHT, c))) for c in categories]
        for index, entry in enumerate((*lines, *day)):
            width = _width(painter, entry, _SAMPLE)
            if x > box.left() and (x + width > box.right() or index == len(lines)):
                x, baseline = box.left(), baseline + _ROW
            _draw_entry(painter, entry, QPointF(x, baseline), _SAMPLE, LIGHT)
            x += width + _SPACE
        if tracks:
            if x > box.left() and x + key_width() > box.right():
                x, baseline = box.left(), baseline + _ROW
            draw_key(painter, QPointF(x, baseline - 13), LIGHT)
    return baseline - box.top() + _SPACE


def _width(painter: QPainter, entry: KeyEntry, sample: float) -> float:
    text, draw = entry
    return QFontMetricsF(painter.font()).horizontalAdvance(text) + (sample + _GAP if draw else 0)


def _draw_entry(
    painter: QPainter, entry: KeyEntry, start: QPointF, sample: float, theme: Theme
) -> None:
    """Draw a sample and its words, with their baseline beginning at `start`."""
    text, draw = entry
    if draw:
        draw(painter, QLineF(0, -4, sample, -4).translated(start))
        start += QPointF(sample + _GAP, 0)
    painter.setPen(QColor(theme.text))
    painter.drawText(start, text)


def _draw_line(line_pen: QPen, painter: QPainter, sample: QLineF) -> None:
    painter.setPen(line_pen)
    painter.drawLine(sample)
