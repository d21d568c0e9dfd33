"""Standard layouts to start from. `left`, `right` and `toward` are ids of neighbouring stations."""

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
    """Builds a layout in code, from lines, fittings, platform tracks and entries."""

    def __init__(self) -> None:
        self._strokes: list[Sequence[Point]] = []
        self._signals: list[Signal] = []
        self._fittings: dict[Point, Fitting] = {}
        self._tracks: list[tuple[Point, dict[str, Any]]] = []

    def line(self, *corners: Point) -> None:
        """Add plain track through these points."""
        self._strokes.append(corners)

    def fit(self, at: Point, fitting: Fitting) -> None:
        """Put a fitting at a point, unless there is one already."""
        self._fittings.setdefault(at, fitting)

    def track(self, left: Point, role: SegmentRole, name: str, stops: int = 0, **more: Any) -> None:
        """Add a platform or stabling track that runs east from `left`.

        `stops` puts a buffer stop at its left (-1) or right (1) end. Other ends get a signal.
        """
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
        """Add an entry that extends to the left (`side` -1) or right (1) of `inner`.

        `inner` gets a home signal, or only a joint if the entry is for leaving trains.
        """
        outer = step(inner, _EAST, side * _ENTRY)
        self.line(inner, outer)
        if way is EntryDirection.OUT:
            self.fit(inner, Fitting.JOINT)
        else:
            self._signals.append(Signal(inner, _EAST if side < 0 else _WEST))
        values = {"role": SegmentRole.ENTRY, "name": name, "toward": toward, "way": way}
        self._tracks.append((min(inner, outer), values))

    def layout(self) -> Layout:
        """Return the finished layout."""
        drawn = draw(Layout(), *self._strokes)
        layout = resegment(drawn, drawn.owners, self._fittings, self._signals)
        for left, values in self._tracks:
            layout = change(layout, [layout.owners[edge(left, step(left, _EAST))].id], **values)
        return layout


def passing_loop(left: int | None, right: int | None) -> Layout:
    """Make a two-platform loop on a single-track line."""
    builder, end = LayoutBuilder(), _PLATFORM + 4
    builder.line((-1, 0), (end + 5, 0))
    builder.line((0, 0), (2, 2), (end + 2, 2), (end + 4, 0))
    builder.entry((-1, 0), -1, "West", left, EntryDirection.BOTH)
    builder.entry((end + 5, 0), 1, "East", right, EntryDirection.BOTH)
    for number in (1, 2):
        builder.track((4, 2 * number - 2), SegmentRole.PLATFORM, str(number))
    return builder.layout()


def through_station(left: int | None, right: int | None, tracks: int) -> Layout:
    """Make a station on a double track, where both lines can reach every platform."""
    builder = LayoutBuilder()
    start = _throat(builder, tracks, 0, 1, "West", left)
    _throat(builder, tracks, 2 * start + _PLATFORM, -1, "East", right)
    for number, y in enumerate(_levels(tracks), 1):
        builder.track((start, y), SegmentRole.PLATFORM, str(number))
    return builder.layout()


def terminus(toward: int | None, tracks: int) -> Layout:
    """Make a terminus of a double track, with a stabling track beside the platforms."""
    builder = LayoutBuilder()
    start = _throat(builder, tracks, 0, 1, "Line", toward)
    for number, y in enumerate(_levels(tracks), 1):
        builder.track((start, y), SegmentRole.PLATFORM, str(number), stops=1)
    builder.line((-2, -2), (-1, -2), (1, 0))
    builder.track((-2 - _PLATFORM, -2), SegmentRole.STABLING, "S1", stops=-1)
    return builder.layout()


def _levels(tracks: int) -> range:
    """Return each platform's y. The two lines lie at 0 and 2, with the others on both sides."""
    require_range("The number of tracks", tracks, 2, 40)
    above = (tracks - 2) // 2
    return range(-2 * above, 2 * (tracks - above), 2)


def _throat(
    builder: LayoutBuilder, tracks: int, outer: int, inward: int, name: str, toward: int | None
) -> int:
    """Draw two crossovers and a ladder to each side. Return the x where the platforms begin."""
    levels = _levels(tracks)
    length = 11 + levels[-1]

    def line(*corners: Point) -> None:
        builder.line(*((outer + inward * x, y) for x, y in corners))

    line((2, 0), (4, 2))
    line((6, 2), (8, 0))
    for y in levels:
        beside = min(max(y, 0), 2)
        if y == beside:
            line((0, y), (length, y))
            # Trains keep to the right.
            way = EntryDirection.IN if (y == 2) == (inward > 0) else EntryDirection.OUT
            builder.entry((outer, y), -inward, f"{name} {way.value}", toward, way)
        else:
            line((10, beside), (10 + abs(y - beside), y), (length, y))
    return outer + inward * length
