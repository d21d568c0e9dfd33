"""Paints the track diagram in the graph's margin, and its key.

The line style tells the certainty, so that it reads without colour: bold is given, thin is seen,
dotted is a default, and dashed on a shaded band is doubtful.
"""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from railgui.i18n import tr
from railgui.model.infrastructure.evidence import Certainty
from railgui.views.widgets.painting import draw_lines, font, pen, saved_state
from railgui.views.widgets.scale import Frame, LineAxis
from railgui.views.widgets.theme import Theme, faded

_RAILS_WIDTH = 26
_COUNT_WIDTH = 17
DIAGRAM_WIDTH = _RAILS_WIDTH + _COUNT_WIDTH
KEY_HEIGHT = 18
_MOST_RAILS = 4
_RAIL_GAP = 4
_LOOP_HEIGHT = 8
_SAMPLE = 18  # the width of a symbol in the key
_SPACE = 12  # after each word of the key


def draw_tracks(
    painter: QPainter, frame: Frame, axis: LineAxis, named: Iterable[int], left: float, theme: Theme
) -> None:
    """Draw a line for each track, a box for each loop and a tick for each halt.

    The stations at the positions `named` also get their number of tracks.
    """
    x, places = left + _RAILS_WIDTH // 2, [round(frame.y(level)) for level in axis.levels]
    stations = [axis.network.station(key) for key in axis.line.stations]
    for section, top, bottom in zip(axis.sections, places, places[1:], strict=False):
        if bottom >= 0 and top <= frame.height:
            span = max(top, 0), min(bottom, frame.height)
            _draw_rails(painter, x, *span, section.tracks, section.certainty("tracks"), theme)
    for at, (station, y) in enumerate(zip(stations, places, strict=True)):
        line = [section.tracks for section in axis.sections[max(at - 1, 0) : at + 1]]
        if 0 <= y <= frame.height:
            gaps = (abs(y - places[n]) for n in (at - 1, at + 1) if 0 <= n < len(places))
            height = min(max(min(gaps) - 3, 3), _LOOP_HEIGHT) if axis.loop[at] else 0
            certainty = station.certainty("tracks") if station.tracks else Certainty.DEFAULT
            _draw_station(painter, x, y, max(line), height, certainty, theme)
    for at in named:
        if (station := stations[at]).tracks is not None:
            doubtful = station.certainty("tracks") is Certainty.DOUBTFUL
            colour = theme.warning if doubtful else theme.text if axis.loop[at] else theme.faint
            painter.setFont(font(10, bold=axis.loop[at]))
            painter.setPen(QColor(colour))
            box = QRectF(left + _RAILS_WIDTH, places[at] - 10, _COUNT_WIDTH, 20)
            painter.drawText(
                box, Qt.AlignmentFlag.AlignVCenter, f"{station.tracks}{'?' * doubtful}"
            )


def key_width() -> float:
    """Return the width in pixels of what `draw_key` draws."""
    metrics = QFontMetricsF(font(12))
    return sum(_SAMPLE + 4 + metrics.horizontalAdvance(word) + _SPACE for word in _key_words())


def draw_key(painter: QPainter, corner: QPointF, theme: Theme) -> None:
    """Draw the key in one row, KEY_HEIGHT high, from its top left corner."""
    left, top = corner.x(), round(corner.y())
    symbols: Sequence[Certainty | int] = (*Certainty, _LOOP_HEIGHT, 0)
    with saved_state(painter, smooth=False):
        painter.setFont(font(12))
        for symbol, word in zip(symbols, _key_words(), strict=True):
            x = round(left) + _SAMPLE // 2
            certainty = symbol if isinstance(symbol, Certainty) else Certainty.SEEN
            _draw_rails(painter, x, top + 1, top + KEY_HEIGHT - 1, 1, certainty, theme)
            if isinstance(symbol, int):
                _draw_station(painter, x, top + KEY_HEIGHT // 2, 1, symbol, certainty, theme)
            painter.setPen(QColor(theme.text))
            painter.drawText(QPointF(left + _SAMPLE + 4, top + 13), word)
            left += _SAMPLE + 4 + QFontMetricsF(painter.font()).horizontalAdvance(word) + _SPACE


def _key_words() -> list[str]:
    return [*(tr(certainty) for certainty in Certainty), tr("loop"), tr("halt")]


def _pen(certainty: Certainty, theme: Theme) -> QPen:
    if certainty is Certainty.DOUBTFUL:
        return pen(theme.warning, 1, [4, 3])
    if certainty is Certainty.DEFAULT:
        return pen(theme.faint, 1, [1, 1])
    return pen(theme.text, 2 if certainty is Certainty.GIVEN else 1)


def _half_width(tracks: int) -> int:
    return _RAIL_GAP * (min(tracks, _MOST_RAILS) - 1) // 2


def _draw_rails(
    painter: QPainter,
    x: float,
    top: float,
    bottom: float,
    tracks: int,
    certainty: Certainty,
    theme: Theme,
) -> None:
    half = _half_width(tracks)
    if certainty is Certainty.DOUBTFUL:
        band = QRectF(x - half - 4, top, 2 * half + 9, bottom - top)
        painter.fillRect(band, faded(theme.warning, 0.2))
    painter.setPen(_pen(certainty, theme))
    draw_lines(painter, [(x + n, top, x + n, bottom) for n in range(-half, half + 1, _RAIL_GAP)])


def _draw_station(
    painter: QPainter, x: float, y: int, line: int, height: int, certainty: Certainty, theme: Theme
) -> None:
    """Draw a box of this height across a line of so many tracks, or a tick if the height is 0."""
    half, outline = _half_width(line), _pen(certainty, theme)
    if certainty is Certainty.DOUBTFUL:
        outline.setDashPattern([3, 1])
    painter.setPen(outline)
    if height:
        painter.setBrush(QColor(theme.background))
        painter.drawRect(QRectF(x - half - 5, y - height // 2, 2 * half + 10, height))
    else:
        painter.drawLine(QLineF(x - half - 3, y, x + half + 3, y))
