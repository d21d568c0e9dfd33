"""Paints the forecast: a pale line where it leaves a train's own, and a selected train's band."""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from railgui.model.project import Project
from railgui.model.values import Floats, Ints
from railgui.solvers.forecast.request import Forecast, Numbers
from railgui.views.graph.layers.day import fainter
from railgui.views.graph.strokes import LineDiagram
from railgui.views.widgets.painting import draw_lines, pen, saved_state
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import Theme, faded

# Where the forecast is nearer than this to a train's own line, that line stands for it.
_LEAST_APART_S = 30
_WIDTH = 3.5
# More lines than this are drawn as hairlines.
_MOST_WIDE = 6000
_WIDE_AT_ONCE, _THIN_AT_ONCE = 100, 3000
_MOST_BANDS = 12


class ForecastDiagram(LineDiagram):
    """The `forecast` of a day's view on one line, which `TimetableCache` can keep an image of."""

    def __init__(self, view: Project, axis: LineAxis, forecast: Forecast | None) -> None:
        super().__init__(view, axis, until=1)
        self.forecast = forecast

    @property
    def content(self) -> object:
        return self.project.network  # so each image is finished, however quickly forecasts come

    def stages(self, events: Ints, times: Numbers) -> Floats:
        """Return the time and level at both ends of the stage that ends with each event."""
        assert self.forecast is not None
        axis, runs = self.axis, self.forecast.runs_from
        ends = np.array([axis.level_at_a, axis.level_at_b]).T.ravel()
        call, came = runs[events // 2], runs[events // 2 - 1]
        leaves, reaches = ends[call], ends[came ^ 1]
        stands, is_stay = np.where(np.isnan(leaves), reaches, leaves), events % 2 == 1
        first, last = np.where(is_stay, stands, ends[came]), np.where(is_stay, stands, reaches)
        return np.column_stack((times[events - 1], first, times[events], last))


def forecast_pen(colour: QColor, theme: Theme) -> QPen:
    result = pen(fainter(colour, theme), _WIDTH)
    result.setCapStyle(Qt.PenCapStyle.RoundCap)
    return result


def band_colour(theme: Theme) -> QColor:
    return faded(theme.accent, 0.18)


def draw_forecast(
    painter: QPainter, frame: Frame, diagram: LineDiagram, theme: Theme
) -> Iterator[None]:
    """Draw the expected runs ahead of now, wherever they are not those that the day shows."""
    if not isinstance(diagram, ForecastDiagram) or (forecast := diagram.forecast) is None:
        return
    times = forecast.expected
    apart = np.abs(times - forecast.shown) >= _LEAST_APART_S
    events = 1 + np.flatnonzero(
        (apart[1:] | apart[:-1])
        & (times[1:] > max(frame.start, forecast.now))
        & (times[:-1] < frame.end)
        & (times[1:] > times[:-1])
    )
    yield
    lines = _from(diagram.stages(events, times), forecast.now)
    seen = ~np.isnan(lines).any(axis=1)
    owner = forecast.starts.searchsorted(events[seen], "right") - 1
    yield
    project, lines = diagram.project, _pixels(frame, lines[seen])
    numbers = {category.name: number for number, category in enumerate(project.categories)}
    categories = np.array([numbers[project.trains[key].category] for key in forecast.runs])[owner]
    wide = len(lines) <= _MOST_WIDE
    with saved_state(painter, smooth=wide):
        for number in np.unique(categories).tolist():
            own = forecast_pen(theme.legible(project.categories[number].colour), theme)
            painter.setPen(own if wide else QPen(own.color(), 0))
            rows, size = lines[categories == number], _WIDE_AT_ONCE if wide else _THIN_AT_ONCE
            for first in range(0, len(rows), size):
                yield
                draw_lines(painter, rows[first : first + size])


def draw_bands(
    painter: QPainter, frame: Frame, diagram: ForecastDiagram, runs: Sequence[int], theme: Theme
) -> bool:
    """Shade the 10–90% band of a few runs, with their median. Return whether all have one."""
    forecast = diagram.forecast
    if forecast is None or len(runs) > _MOST_BANDS:
        return False
    listed = [key for key in runs if forecast.is_to_come(key)]
    with saved_state(painter):
        ahead = QRectF(0, 0, frame.width, frame.height)
        ahead.setLeft(min(max(0, frame.x(float(forecast.now))), frame.width))
        painter.setClipRect(ahead, Qt.ClipOperation.IntersectClip)
        for key in listed:
            own = forecast.events_of(key)
            events = np.arange(own.start + 1, own.stop)
            low, middle, high = (
                _pixels(frame, diagram.stages(events, times))
                for times in (forecast.low, forecast.expected, forecast.high)
            )
            on_line = ~np.isnan(middle.sum(axis=1))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(band_colour(theme))
            for rows in np.split(np.arange(len(events)), np.flatnonzero(np.diff(on_line)) + 1):
                if on_line[rows[0]]:
                    edge = np.concatenate(
                        [low[rows].reshape(-1, 2), high[rows].reshape(-1, 2)[::-1]]
                    )
                    points = [QPointF(x, y) for x, y in edge.tolist()]
                    painter.drawPolygon(points, Qt.FillRule.WindingFill)
            painter.setPen(pen(theme.accent, 1.6))
            draw_lines(painter, middle[on_line])
    return len(listed) == len(runs)


def _from(lines: Floats, now: int) -> Floats:
    """Cut off what is before now."""
    share = ((now - lines[:, 0]) / (lines[:, 2] - lines[:, 0])).clip(0, 1)[:, None]
    return np.hstack((lines[:, :2] + share * (lines[:, 2:] - lines[:, :2]), lines[:, 2:]))


def _pixels(frame: Frame, lines: Floats) -> Floats:
    ends = frame.x(lines[:, 0]), frame.y(lines[:, 1]), frame.x(lines[:, 2]), frame.y(lines[:, 3])
    return np.column_stack(ends)
