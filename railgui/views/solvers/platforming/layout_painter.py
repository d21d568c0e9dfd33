"""Draws a station layout with its signals, labels and trains."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPainterPath, QPolygonF

from railgui.model.station.grid import STEPS, Point, distance, turn
from railgui.model.station.layout import (
    EntryDirection,
    Fitting,
    Layout,
    Segment,
    SegmentRole,
    Signal,
)
from railgui.model.station.topology import topology_of
from railgui.rules.interlocking.occupation_times import RouteTiming
from railgui.views.widgets.painting import draw_lines, font, pen
from railgui.views.widgets.plane_canvas import Place, PlaneScale
from railgui.views.widgets.theme import Theme, faded

_SHORTEST_TRAIN_M = 60  # so that one of unknown length can be seen
_LEAST_FOR_NUMBERS = 9  # pixels a square, to number the switches
_LEAST_FOR_SIGNALS = 14
_ROOM_FOR_A_NAME = 2400  # square pixels of the drawing
_LEAST_NAME_PX = 50
_LEAST_FOR_TITLES = 6  # pixels a square; below it a platform shows only its name
_SHIFTS = (0.1, -0.1, 0.2, -0.2, 0.35, -0.35, 0.5, -0.5, 0.7, -0.7)
_SAMPLES = 4  # along each square of track, to keep labels off it
_CENTRE = Qt.AlignmentFlag.AlignCenter


class _Label(NamedTuple):
    """A label, drawn `gap` pixels from its `place` on the first of its `sides` that has room.

    In a crowded drawing, a label that is not `major` is replaced by its `short` form or left out.
    """

    text: str
    place: Place
    sides: Sequence[tuple[int, int]]
    gap: float
    major: bool = False
    short: str = ""


class LayoutPainter:
    """Draws the parts of a layout for one paint event, and keeps labels off each other.

    `rail` is the line width of track, and `written` lists the labels that were drawn.
    """

    def __init__(self, painter: QPainter, scale: PlaneScale, theme: Theme, layout: Layout) -> None:
        self.painter, self.scale, self.theme, self.layout = painter, scale, theme, layout
        self.rail = min(3.0, max(1.2, scale.size / 7))
        self._labelled: list[QRectF] = []
        self._symbols: list[QRectF] = []
        self.written: list[str] = []

    def grid(self, area: QRectF) -> None:
        if self.scale.size >= 7:
            (left, top), (right, bottom) = map(
                self.scale.point, (area.topLeft(), area.bottomRight())
            )
            xs = self.scale.x + np.arange(left, right + 1) * self.scale.size
            ys = self.scale.y + np.arange(top, bottom + 1) * self.scale.size
            self.painter.setPen(pen(faded(self.theme.grid_thin, 0.8)))
            draw_lines(
                self.painter,
                [(x, 0, x, area.height()) for x in xs] + [(0, y, area.width(), y) for y in ys],
            )

    def line(
        self,
        corners: Sequence[Place],
        colour: QColor | str,
        width: float,
        pattern: list[float] | None = None,
    ) -> None:
        stroke = pen(colour, width, pattern)
        stroke.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        self.painter.setPen(stroke)
        self.painter.drawPolyline(QPolygonF([self.scale.at(each) for each in corners]))

    def highlight(self, ids: Iterable[int], colour: QColor | str, alpha: float = 0.45) -> None:
        """Highlight these segments with a wide, translucent line."""
        for key in ids:
            if segment := self.layout.by_id.get(key):
                self.line(
                    segment.corners,
                    faded(colour, alpha),
                    self.rail + max(4.0, self.scale.size * 0.45),
                )

    def tracks(self, colours: Mapping[int, QColor] | None = None) -> None:
        """Draw all track. If `colours` is given, the segments that it lacks are pale."""
        theme, pale, colours = self.theme, colours is not None, colours or {}
        for segment in self.layout.having(SegmentRole.PLATFORM):
            self.line(segment.corners, faded(theme.good, 0.22), max(5.0, self.scale.size * 0.8))
        for segment in self.layout.segments:
            plain = theme.faint if pale or segment.role is SegmentRole.STABLING else theme.text
            dashes = (
                [3.0, 1.0]
                if segment.role is SegmentRole.STABLING and segment.id not in colours
                else None
            )
            self.line(
                segment.corners,
                colours.get(segment.id, plain),
                self.rail * (1.7 if segment.id in colours else 1),
                dashes,
            )
        for at, fitting in self.layout.fittings.items():
            self._fitting(at, fitting)
        for segment in self.layout.having(SegmentRole.ENTRY):
            self._arrows(segment)

    def signals(self, cleared: set[Signal] | None = None) -> None:
        """Draw each signal to the right of its track, with its aspect if `cleared` is given."""
        painter, theme, size = self.painter, self.theme, max(4.0, self.scale.size)
        for signal in self.layout.signals:
            self._tick(signal.at, signal.heading, 0.22, 1.2)
            ahead, side = (_unit(signal.heading + n) * size for n in (0, 2))
            foot = self.scale.at(signal.at) + side * 0.6
            aspect = (
                theme.background
                if cleared is None
                else theme.good
                if signal in cleared
                else theme.conflict
            )
            painter.setPen(pen(theme.text if cleared is None else aspect, 1.2))
            painter.setBrush(QColor(aspect))
            painter.drawLine(QLineF(foot - side * 0.17, foot + side * 0.17))
            painter.drawLine(QLineF(foot, foot + ahead * 0.4))
            radius = min(5.0, size * 0.24)
            lamp = foot + ahead * 0.4 + ahead * (radius / size)
            painter.drawEllipse(lamp, radius, radius)
            self._symbols.append(
                QRectF(lamp.x() - radius, lamp.y() - radius, 2 * radius, 2 * radius)
            )

    def switches(self, positions: Mapping[Point, tuple[int, int]]) -> None:
        """Show how switches are set, by a gap in each leg that is not in use."""
        for at, move in positions.items():
            for leg in self.layout.legs[at]:
                if leg not in move:
                    self.line(
                        [_along(at, leg, 0.3), _along(at, leg, 0.75)],
                        self.theme.background,
                        self.rail * 1.3,
                    )

    def names(self, first: str = "", in_use: Container[str] = ()) -> None:
        """Label segments, switches and signals with the names that the event log uses.

        In a crowded drawing, switches show only their numbers, and signals and plain track are
        labelled only while `in_use`. The label `first` is highlighted and always drawn.
        """
        names = list(self._names())
        if self._is_crowded(sum(not each.major for each in names)):
            kept = [each for each in names if each.major or each.text == first]
            others = [each for each in names if not each.major and each.text != first]
            names = kept + [each for each in others if each.text in in_use and not each.short]
            if self.scale.size >= _LEAST_FOR_NUMBERS:
                names += [each._replace(text=each.short) for each in others if each.short]
        for each in sorted(names, key=lambda name: name.text != first):
            chosen, theme = each.text == first, self.theme
            size = (11 if self.scale.size >= 7 else 9) if each.major or chosen else 9
            self.painter.setFont(font(size, bold=each.major or chosen))
            colour = theme.accent if chosen else theme.text if each.major else theme.faint
            whole = self._fitted(each)
            forms = [each.text] if chosen else dict.fromkeys(filter(None, (whole, each.short)))
            spots = (
                (at, text)
                for text in forms
                for at in self._centres(each, text)
                if each.major or self._is_clear(at, text)
            )
            if (
                not any(self._write(at, text, colour, not each.gap) for at, text in spots)
                and chosen
            ):
                at = self._centres(each, each.text)[0]
                self._write(at, each.text, colour, boxed=True, always=True)

    def _centres(self, label: _Label, text: str) -> list[QPointF]:
        (width, height), at = self._size(text), self.scale.at(label.place)
        across, down = width / 2 + label.gap, height / 2 + label.gap
        return [at + QPointF(x * across, y * down) for x, y in label.sides]

    def _fitted(self, label: _Label) -> str:
        """Shorten a platform's label in a small drawing, and an entry's at the view's edge."""
        if label.major and label.short and self.scale.size < _LEAST_FOR_TITLES:
            return label.short
        x, (side, _) = self.scale.at(label.place).x(), label.sides[0]
        room = (x if side < 0 else self.painter.device().width() - x) - label.gap - 4
        if not (label.major and side) or room < _LEAST_NAME_PX:
            return label.text
        metrics = QFontMetricsF(self.painter.font())
        return metrics.elidedText(label.text, Qt.TextElideMode.ElideMiddle, room)

    def _is_clear(self, centre: QPointF, text: str) -> bool:
        """Whether a label would cover neither track nor a signal."""
        box = QRectF(0, 0, *self._size(text))
        box.moveCenter(centre)
        box.adjust(2, 2, -2, -2)
        (left, top), (right, bottom) = map(self.scale.place, (box.topLeft(), box.bottomRight()))
        rows = _track_samples(self.layout)
        for row in range(math.ceil(top * _SAMPLES), math.floor(bottom * _SAMPLES) + 1):
            xs = rows.get(row, ())
            if bisect_left(xs, left * _SAMPLES) < bisect_left(xs, right * _SAMPLES):
                return False
        return not any(map(box.intersects, self._symbols))

    def _is_crowded(self, names: int) -> bool:
        xs, ys = zip(*self.layout.legs or [(0, 0)], strict=True)
        width, height = ((max(each) - min(each)) * self.scale.size + 40 for each in (xs, ys))
        return bool(names * _ROOM_FOR_A_NAME > width * height)

    def _names(self) -> Iterator[_Label]:
        """Yield all labels, the most important first."""
        layout, topology, size = self.layout, topology_of(self.layout), self.scale.size
        around = [(0, -1), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)]
        plain = []
        for segment in layout.segments:
            ends = [
                at for at in (segment.corners[0], segment.corners[-1]) if len(layout.legs[at]) == 1
            ]
            a, b = max(pairwise(segment.corners), key=lambda pair: distance(*pair))
            middle, title = ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2), segment.title
            if segment.role is SegmentRole.ENTRY and ends:
                x, y = STEPS[layout.legs[ends[0]][0]]
                # Where the tracks lie close, a name moves a little up or down to clear the next.
                sides = [(-x, -y), *([(-x, shift) for shift in _SHIFTS] if x else around)]
                yield _Label(title, ends[0], sides, 11, major=True)
            elif segment.role is SegmentRole.PLATFORM:
                sides = [(0, 0), (-2, 0), (2, 0), *around]
                yield _Label(title, middle, sides, 0, major=True, short=segment.name)
            elif segment.role is SegmentRole.STABLING:
                yield _Label(title, middle, around, self.rail, major=True)
            else:
                sides = around if a[1] == b[1] else [(1, 0), (-1, 0), *around]
                plain.append(_Label(title, middle, sides, self.rail + 1))
        for at, resource in topology.of_point.items():
            away = 1 if any(STEPS[leg][1] < 0 for leg in layout.legs[at]) else -1
            sides = [(x, y * away) for y in (1, -1) for x in (0, -1, 1)]
            yield _Label(
                topology.names[resource], at, sides, self.rail, short=str(topology.numbers[at])
            )
        for signal in layout.signals:
            foot = _along(signal.at, signal.heading + 2, 0.6 * max(4.0, size) / size)
            (x, y), (ahead, _) = STEPS[(signal.heading + 2) % 8], STEPS[signal.heading]
            sides = [(x, y), (-ahead, 0), (-ahead, y), (ahead, y)]
            title = layout.signal_title(signal)
            yield _Label(title, foot, sides, 3, short=title * (size >= _LEAST_FOR_SIGNALS))
        yield from plain

    def tag(self, place: Place, text: str, colour: QColor | str) -> None:
        """Draw a boxed label, unless it would cover another."""
        self._write(self.scale.at(place), text, colour, boxed=True)

    def _size(self, text: str) -> tuple[float, float]:
        metrics = QFontMetricsF(self.painter.font())
        return metrics.horizontalAdvance(text) + 6, metrics.height()

    def _write(
        self, centre: QPointF, text: str, colour: QColor | str, boxed: bool, always: bool = False
    ) -> bool:
        """Draw a label if there is room or `always` is set, and return whether it was drawn."""
        box = QRectF(0, 0, *self._size(text))
        box.moveCenter(centre)
        inner = box.adjusted(1, 1, -1, -1)
        if not always and any(map(inner.intersects, self._labelled)):
            return False
        self._labelled.append(inner)
        if boxed:
            self.painter.setPen(Qt.PenStyle.NoPen)
            self.painter.setBrush(QColor(self.theme.background))
            self.painter.drawRoundedRect(
                box if self.scale.size >= 7 else inner.adjusted(0, 1, 0, -1), 3, 3
            )
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, _CENTRE, text)
        self.written.append(text)
        return True

    def ring(self, at: Place, colour: str, radius: float = 7.0) -> None:
        """Mark a grid position with a circle whose radius is in pixels."""
        self.painter.setPen(pen(colour, 2))
        self.painter.setBrush(faded(colour, 0.15))
        self.painter.drawEllipse(self.scale.at(at), radius, radius)

    def train(self, timing: RouteTiming, head_m: float, name: str, colour: QColor) -> None:
        """Draw a train with its head at `head_m` along its route."""
        body = _stretch(timing, head_m - max(timing.length_m, _SHORTEST_TRAIN_M), head_m)
        if len(body) > 1:
            width = max(6.0, self.scale.size * 0.6)
            self.line(body, self.theme.background, width + 2)
            self.line(body, colour, width)
            self.painter.setFont(font(11, bold=True))
            self.tag(((body[0][0] + body[-1][0]) / 2, (body[0][1] + body[-1][1]) / 2), name, colour)

    def _fitting(self, at: Point, fitting: Fitting) -> None:
        legs = sorted(self.layout.legs.get(at, ()))
        if not legs:
            return
        if fitting in (Fitting.JOINT, Fitting.BUFFER):
            self._tick(
                at, legs[0], *((0.22, 1.2) if fitting is Fitting.JOINT else (0.45, self.rail + 1))
            )
        elif fitting is Fitting.BRIDGE:
            over = [_along(at, legs[1 % len(legs)], reach) for reach in (-0.55, 0.55)]
            self.line(over, self.theme.background, self.rail + max(4.0, self.scale.size * 0.45))
            self.line(over, self.theme.text, self.rail)
        else:
            self.painter.setPen(pen(self.theme.text, max(1.0, self.rail / 2)))
            self.painter.setBrush(Qt.BrushStyle.NoBrush)
            for one, other in topology_of(self.layout).moves.get(at, ()):
                if turn(one, other):
                    curve = QPainterPath(self.scale.at(_along(at, one, 0.9)))
                    curve.lineTo(self.scale.at(_along(at, other, 0.9)))
                    self.painter.drawPath(curve)

    def _tick(self, at: Point, leg: int, reach: float, width: float) -> None:
        side, centre = _unit(leg + 2) * max(3.0, self.scale.size * reach), self.scale.at(at)
        self.painter.setPen(pen(self.theme.text, width))
        self.painter.drawLine(QLineF(centre - side, centre + side))

    def _arrows(self, segment: Segment) -> None:
        """Draw arrows at an entry's open end for the directions that it allows."""
        size = min(7.0, max(4.0, self.scale.size * 0.45))
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(self.theme.text))
        for end in (segment.corners[0], segment.corners[-1]):
            if len(legs := self.layout.legs[end]) == 1:
                inward, side, at = (
                    _unit(legs[0]) * size,
                    _unit(legs[0] + 2) * size * 0.7,
                    self.scale.at(end),
                )
                for way, tip, base in (
                    (EntryDirection.OUT, -1.3, 0),
                    (EntryDirection.IN, 1.8, 0.5),
                ):
                    if segment.way in (way, EntryDirection.BOTH):
                        foot = at + inward * base
                        self.painter.drawPolygon(
                            QPolygonF([at + inward * tip, foot + side, foot - side])
                        )


@lru_cache(maxsize=4)
def _track_samples(layout: Layout) -> dict[int, list[int]]:
    """Return points along all track, on a finer grid: the ascending x for each y."""
    rows = defaultdict(set)
    for (x, y), (to_x, to_y) in layout.owners:
        for n in range(_SAMPLES + 1):
            rows[y * _SAMPLES + (to_y - y) * n].add(x * _SAMPLES + (to_x - x) * n)
    return {y: sorted(xs) for y, xs in rows.items()}


def _unit(way: int) -> QPointF:
    x, y = STEPS[way % 8]
    return QPointF(x, y) / math.hypot(x, y)


def _along(at: Point, leg: int, squares: float) -> Place:
    unit = _unit(leg)
    return at[0] + unit.x() * squares, at[1] + unit.y() * squares


def _stretch(timing: RouteTiming, start_m: float, end_m: float) -> list[Place]:
    """Return the grid positions of a route between two distances, scaled segment by segment."""
    corners: list[Point] = []
    metres: list[float] = []
    for directed, (first, last) in zip(
        timing.station_route.directed_segments, pairwise(timing.marks), strict=True
    ):
        own = timing.topology.corners(directed)
        drawn = np.cumsum([0, *(math.dist(a, b) for a, b in pairwise(own))])
        corners += own
        metres += (first + drawn / drawn[-1] * (last - first)).tolist()
    start_m, end_m = max(start_m, 0), min(end_m, metres[-1])
    wanted = (
        [start_m, *(m for m in metres if start_m < m < end_m), end_m] if start_m < end_m else []
    )
    xs, ys = (np.interp(wanted, metres, each).tolist() for each in zip(*corners, strict=True))
    return list(zip(xs, ys, strict=True))
