"""Layouts to start from. Their entries are tied to the station's neighbours."""

from collections.abc import Sequence
from typing import Any

from railgui.model.station.drawing import change, draw
from railgui.model.station.grid import Point, edge, step
from railgui.model.station.layout import EntryDirection, Fitting, Layout, SegmentRole, Signal
from railgui.model.station.segmentation import resegment
from railgui.model.values import require_range

PLATFORM_M = 450.0
_PLATFORM = 12  # squares
_ENTRY = 4
_EAST, _WEST = 0, 4


class LayoutBuilder:
    """Draws a layout by calls instead of by hand. A track is named by the point at its left end."""

    def __init__(self) -> None:
        self._strokes: list[Sequence[Point]] = []
        self._signals: list[Signal] = []
        self._fittings: dict[Point, Fitting] = {}
        self._tracks: list[tuple[Point, dict[str, Any]]] = []

    def line(self, *corners: Point) -> None:
        self._strokes.append(corners)

    def fit(self, at: Point, fitting: Fitting) -> None:
        self._fittings.setdefault(at, fitting)

    def track(self, left: Point, role: SegmentRole, name: str, stops: int = 0, **more: Any) -> None:
        """A platform or a stabling track. It `stops` at a buffer on the left (-1) or right (1)."""
        right = step(left, _EAST, _PLATFORM)
        self.line(left, right)
        for end, side, way in ((left, -1, _WEST), (right, 1, _EAST)):
            if side == stops:
                self.fit(end, Fitting.BUFFER)
            else:
                self._signals.append(Signal(end, way))
        self._tracks.append((left, {"role": role, "name": name, "length_m": PLATFORM_M} | more))

    def entry(
        self, inner: Point, side: int, name: str, toward: int | None, way: EntryDirection
    ) -> None:
        """It reaches out to the left (-1) or right (1) of its home signal."""
        outer = step(inner, _EAST, side * _ENTRY)
        self.line(inner, outer)
        if way is EntryDirection.OUT:
            self.fit(inner, Fitting.JOINT)
        else:
            self._signals.append(Signal(inner, _EAST if side < 0 else _WEST))
        values = {"role": SegmentRole.ENTRY, "name": name, "toward": toward, "way": way}
        self._tracks.append((min(inner, outer), values))

    def layout(self) -> Layout:
        drawn = draw(Layout(), *self._strokes)
        layout = resegment(drawn, drawn.owners, self._fittings, self._signals)
        for left, values in self._tracks:
            layout = change(layout, [layout.owners[edge(left, step(left, _EAST))].id], **values)
        return layout


def passing_loop(left: int | None, right: int | None) -> Layout:
    sketch, end = LayoutBuilder(), _PLATFORM + 4
    sketch.line((-1, 0), (end + 5, 0))
    sketch.line((0, 0), (2, 2), (end + 2, 2), (end + 4, 0))
    sketch.entry((-1, 0), -1, "West", left, EntryDirection.BOTH)
    sketch.entry((end + 5, 0), 1, "East", right, EntryDirection.BOTH)
    for number in (1, 2):
        sketch.track((4, 2 * number - 2), SegmentRole.PLATFORM, str(number))
    return sketch.layout()


def through_station(left: int | None, right: int | None, tracks: int) -> Layout:
    """On a double track, with every platform in reach of both lines."""
    sketch = LayoutBuilder()
    start = _throat(sketch, tracks, 0, 1, "West", left)
    _throat(sketch, tracks, 2 * start + _PLATFORM, -1, "East", right)
    for number, y in enumerate(_levels(tracks), 1):
        sketch.track((start, y), SegmentRole.PLATFORM, str(number))
    return sketch.layout()


def terminus(toward: int | None, tracks: int) -> Layout:
    """At the end of a double track, with a stabling track beside the platforms."""
    sketch = LayoutBuilder()
    start = _throat(sketch, tracks, 0, 1, "Line", toward)
    for number, y in enumerate(_levels(tracks), 1):
        sketch.track((start, y), SegmentRole.PLATFORM, str(number), stops=1)
    sketch.line((-2, -2), (-1, -2), (1, 0))
    sketch.track((-2 - _PLATFORM, -2), SegmentRole.STABLING, "S1", stops=-1)
    return sketch.layout()


def _levels(tracks: int) -> range:
    """The two lines lie at 0 and 2, and the other platforms on both sides of them."""
    require_range("The number of tracks", tracks, 2, 40)
    above = (tracks - 2) // 2
    return range(-2 * above, 2 * (tracks - above), 2)


def _throat(
    sketch: LayoutBuilder, tracks: int, outer: int, inward: int, name: str, toward: int | None
) -> int:
    """Two crossovers and a ladder to each side. Gives the x at which the platforms begin."""
    levels = _levels(tracks)
    length = 11 + levels[-1]

    def line(*corners: Point) -> None:
        sketch.line(*((outer + inward * x, y) for x, y in corners))

    line((2, 0), (4, 2))
    line((6, 2), (8, 0))
    for y in levels:
        beside = min(max(y, 0), 2)
        if y == beside:
            line((0, y), (length, y))
            # Trains keep to the right.
            way = EntryDirection.IN if (y == 2) == (inward > 0) else EntryDirection.OUT
            sketch.entry((outer, y), -inward, f"{name} {way.value}", toward, way)
        else:
            line((10, beside), (10 + abs(y - beside), y), (length, y))
    return outer + inward * length
