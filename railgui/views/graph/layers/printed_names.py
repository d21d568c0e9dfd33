"""The station names of a printed graph. Paper cannot be zoomed, so all are shown if they fit."""

from collections.abc import Sequence
from statistics import fmean

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from railgui.views.graph.layers.tracks import DIAGRAM_WIDTH, draw_tracks
from railgui.views.graph.strokes import LineDiagram
from railgui.views.widgets.painting import font, pen, saved_state
from railgui.views.widgets.scale import Frame, non_overlapping_labels
from railgui.views.widgets.theme import LIGHT

_SMALLEST_SIZE, _LARGEST_SIZE = 6, 12
_LEADER_WIDTH = 18
_COUNT_HEIGHT = 10  # of the number of tracks beside a station
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class PrintedNames:
    """The left margin of a printed graph, which is `width` wide.

    Names that would overlap are moved apart, and a leader line joins each to its station. If the
    smallest type leaves no room for all, those of lowest rank are left out.
    """

    def __init__(self, diagram: LineDiagram, frame: Frame, longest_name: float) -> None:
        self._axis, self._frame = diagram.axis, frame
        self._places = [frame.y(level) for level in diagram.axis.levels]
        shown = [i for i, y in enumerate(self._places) if 0 <= y <= frame.height]
        shown.sort(key=lambda i: -diagram.ranks[i])
        del shown[int(frame.height // (_SMALLEST_SIZE + 1)) :]
        shown.sort(key=self._places.__getitem__)
        # Half the height is left free, so that names stay near their stations.
        size = int(frame.height / (2 * len(shown) or 1))
        self._size = max(_SMALLEST_SIZE, min(_LARGEST_SIZE, size))
        heights = spread([self._places[i] for i in shown], self._size + 1, frame.height)
        self._labels = dict(zip(shown, heights, strict=True))
        apart = non_overlapping_labels(self._places, diagram.ranks, _COUNT_HEIGHT)
        self._counted = [i for i in apart if i in self._labels]
        metrics = QFontMetricsF(font(self._size, bold=True))
        widths = (metrics.horizontalAdvance(self._axis.names[i]) for i in shown)
        self._room = min(longest_name, max(widths, default=0) + 4)
        self.width = self._room + _LEADER_WIDTH + DIAGRAM_WIDTH

    def draw(self, painter: QPainter) -> None:
        """Draw the names and the track diagram, from x = 0 to `width`."""
        axis, room, bar = self._axis, self._room, self.width - DIAGRAM_WIDTH
        with saved_state(painter, smooth=False):
            draw_tracks(painter, self._frame, axis, self._counted, bar, LIGHT)
        with saved_state(painter):
            for index, y in self._labels.items():
                painter.setPen(pen(LIGHT.faint, 0.5))
                painter.drawLine(QLineF(room + 3, y, bar + 5, self._places[index]))
                painter.setPen(QColor(LIGHT.text))
                painter.setFont(font(self._size, bold=axis.major[index]))
                metrics = QFontMetricsF(painter.font())
                name = metrics.elidedText(axis.names[index], Qt.TextElideMode.ElideMiddle, room)
                painter.drawText(QRectF(0, y - 10, room, 20), _RIGHT, name)


def spread(places: Sequence[float], gap: float, height: float) -> list[float]:
    """Move ascending places as little as possible to be `gap` apart, between 0 and `height`.

    This is isotonic regression by pooling adjacent violators.
    """
    pools: list[list[float]] = []
    for index, place in enumerate(places):
        pools.append([place - index * gap])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    last = height - (len(places) - 1) * gap
    starts = [max(0, min(fmean(pool), last)) for pool in pools for _ in pool]
    return [start + index * gap for index, start in enumerate(starts)]
