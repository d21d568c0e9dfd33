"""Paints the heat map of where trains wait for late ones."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QImage, QLinearGradient, QPainter

from railgui.controller.previews import Heat
from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.model.values import Floats
from railgui.views.graph.layers.legend import KeyEntry
from railgui.views.widgets.painting import saved_state
from railgui.views.widgets.scale import Frame, LineAxis

# The map is worked out in square cells of this many pixels, and blurred by this many.
_CELL, _BLUR = 3, 7
# From no delay to the most on the line: red, green, blue and opacity. It darkens, so it reads in
# grey too, and it stops short of the red of conflicts.
_RAMP = np.array([(255, 221, 87, 0), (255, 200, 50, 130), (245, 140, 20, 190), (200, 85, 0, 220)])
_RAMP_AT = np.linspace(0, 1, len(_RAMP))


def draw_heat(painter: QPainter, frame: Frame, axis: LineAxis, heat: Heat) -> None:
    """Draw the waits at the line's stations. The colours stay the same as the view is panned."""
    level, time, seconds = _on_line(axis, heat)
    if not len(time):
        return
    levels, station = np.unique(level, return_inverse=True)
    most = _most_s(frame, axis, heat)

    columns, rows = (int(size // _CELL) + 1 for size in (frame.width, frame.height))
    column = (frame.x(time) // _CELL).astype(np.int64)
    seen = (column >= 0) & (column < columns)
    cells = np.bincount((station * columns + column)[seen], seconds[seen], len(levels) * columns)
    across = _blur(_CELL * (np.arange(columns) + 0.5), columns).T
    values = _blur(frame.y(levels), rows) @ cells.reshape(-1, columns) @ across
    channels = [np.interp(np.sqrt(values / most), _RAMP_AT, each) for each in _RAMP.T]
    pixels = np.stack(channels, axis=-1).astype(np.uint8).tobytes()
    with saved_state(painter):
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        image = QImage(pixels, columns, rows, QImage.Format.Format_RGBA8888)
        painter.drawImage(QRectF(0, 0, columns * _CELL, rows * _CELL), image)


def _on_line(axis: LineAxis, heat: Heat) -> Floats:
    """Return the levels, times and seconds a day of the waits at the line's stations."""
    if heat.network.stations != axis.network.stations:
        return np.zeros((3, 0))
    time, station, seconds = heat.waits.T
    level = axis.station_level[station.astype(np.int64)]
    return np.array([level, time, seconds])[:, ~np.isnan(level)]


def _most_s(frame: Frame, axis: LineAxis, heat: Heat) -> float:
    """Return the seconds a day that the darkest colour stands for: the most within one blur."""
    level, time, seconds = _on_line(axis, heat)
    levels, station = np.unique(level, return_inverse=True)
    width = 2 * _BLUR / frame.per_second
    place = np.unique((time // width) * len(levels) + station, return_inverse=True)[1]
    return float(np.bincount(place, seconds).max(initial=0))


def _blur(pixels: Floats, cells: int) -> Floats:
    """Return how much of what lies at each of some pixels goes to each cell."""
    apart = (_CELL * (np.arange(cells)[:, None] + 0.5) - pixels) / _BLUR
    found: Floats = np.exp(-(apart.clip(-8, 8) ** 2) / 2)
    return found


def heat_key(frame: Frame, axis: LineAxis, heat: Heat) -> KeyEntry:
    def ramp(painter: QPainter, sample: QLineF) -> None:
        gradient = QLinearGradient(sample.p1(), sample.p2())
        for at, colour in zip(_RAMP_AT, _RAMP.tolist(), strict=True):
            gradient.setColorAt(at, QColor(*colour))
        painter.fillRect(QRectF(sample.x1(), sample.y1() - 4, sample.dx(), 8), gradient)

    most = format_duration(round(_most_s(frame, axis, heat)))
    return tr("Waiting for others: 0 to {most} a day", most=most), ramp
