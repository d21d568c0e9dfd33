"""A station's track layout. The angles at which tracks meet decide which moves are possible."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.network import require_unique
from railgui.model.station.grid import Edge, Point, distance, edges_of, is_straight, legs_at
from railgui.model.values import require_name, require_range

SQUARE_M = 25.0  # what a square stands for where a segment has no length of its own
FARTHEST = 10_000  # from the origin, in squares
_MOST_SQUARES = 200_000


class SegmentRole(StrEnum):
    """What a segment is used for. An entry is where trains enter or leave the layout."""

    PLAIN = "plain"
    ENTRY = "entry"
    PLATFORM = "platform"
    STABLING = "stabling"


class EntryDirection(StrEnum):
    """Which trains use an entry."""

    BOTH = "both"
    IN = "in"
    OUT = "out"


class Fitting(StrEnum):
    """Equipment at a grid point. A joint separates two segments.

    A crossing without a fitting is a diamond. A double slip adds both connecting curves to it,
    `SLIP` one of them and `OTHER_SLIP` the other. At a bridge the tracks do not touch.
    """

    JOINT = "joint"
    BUFFER = "buffer"
    SLIP = "slip"
    OTHER_SLIP = "other-slip"
    DOUBLE_SLIP = "double-slip"
    BRIDGE = "bridge"


@dataclass(frozen=True)
class Segment:
    """A piece of track without a branch, drawn as a polyline through `corners`.

    An entry leads `toward` a neighbouring station, and `way` says which trains use it.
    """

    id: int
    corners: tuple[Point, ...]
    role: SegmentRole = SegmentRole.PLAIN
    name: str = ""
    length_m: float | None = None
    speed_kmh: float | None = None
    toward: int | None = None
    way: EntryDirection = EntryDirection.BOTH

    def __post_init__(self) -> None:
        require_range("A segment's id", self.id, 0, 2**31 - 1)
        require_range("A segment's length in metres", self.length_m, 1, 100_000)
        require_range("The speed in km/h", self.speed_kmh, 5, 1000)
        if len(self.corners) < 2 or not all(is_straight(*pair) for pair in pairwise(self.corners)):
            raise InputError(tr("Track must run along the grid or its diagonals"))
        farthest = max(abs(value) for corner in self.corners for value in corner)
        require_range("A place on the grid", farthest, 0, FARTHEST)
        if self.role is not SegmentRole.PLAIN:
            require_name("The name of a platform, an entry or a stabling track", self.name)

    @property
    def metres(self) -> float:
        """The given length, or else the length as drawn."""
        drawn = sum(math.dist(a, b) for a, b in pairwise(self.corners))
        return self.length_m or round(drawn * SQUARE_M)

    @property
    def label(self) -> str:
        """The name, or one made from the id."""
        return self.name or f"s{self.id}"

    @property
    def title(self) -> str:
        """The label as used in a sentence, such as "platform 2"."""
        return (
            tr("platform {name}", name=self.name)
            if self.role is SegmentRole.PLATFORM
            else self.label
        )


@dataclass(frozen=True)
class Signal:
    """A signal at a joint, which governs trains that leave the point in this `heading`."""

    at: Point
    heading: int

    def __post_init__(self) -> None:
        require_range("A signal's heading", self.heading, 0, 7)


@dataclass(frozen=True)
class Layout:
    """The track, fittings and signals of one station, and the timings of its interlocking.

    A station route is set `set_s` before its train moves onto it, and each part is released
    `release_s` after the tail has left. `hostile` has the pairs of segment ids that the user
    declared unusable at the same time.
    """

    segments: tuple[Segment, ...] = ()
    fittings: Mapping[Point, Fitting] = field(default_factory=dict)
    signals: tuple[Signal, ...] = ()
    hostile: tuple[tuple[int, int], ...] = ()
    set_s: int = 30
    release_s: int = 5
    speed_kmh: float = 80.0
    turnout_kmh: float = 40.0
    shunting_kmh: float = 25.0

    def __post_init__(self) -> None:
        require_range("The time to set a route in seconds", self.set_s, 0, 900)
        require_range("The time to release a segment in seconds", self.release_s, 0, 900)
        for speed in (self.speed_kmh, self.turnout_kmh, self.shunting_kmh):
            require_range("The speed in km/h", speed, 5, 1000)
        require_unique("Two segments have the id {name}", [str(s.id) for s in self.segments])
        names = [s.name for s in self.segments if s.role is not SegmentRole.PLAIN]
        require_unique("There is already a track {name}", names)
        squares = sum(distance(*pair) for s in self.segments for pair in pairwise(s.corners))
        require_range("The track of a layout, in squares,", squares, 0, _MOST_SQUARES)
        if squares > len(self.owners):
            raise InputError(tr("Two segments lie on top of each other"))
        for pair in self.hostile:
            for key in pair:
                self.segment(key)

    def __hash__(self) -> int:
        return self._hash

    def segment(self, key: int) -> Segment:
        """Return the segment with this id, or raise InputError."""
        try:
            return self.by_id[key]
        except KeyError:
            raise InputError(tr("There is no segment with id {id}", id=key)) from None

    def find(self, label: str) -> Segment:
        """Look up a segment by its label or title, ignoring case, or raise InputError."""
        wanted = label.strip().casefold()
        for segment in sorted(self.segments, key=lambda each: each.role is SegmentRole.PLAIN):
            if wanted in (segment.label.casefold(), segment.title.casefold()):
                return segment
        raise InputError(tr('The layout has no track "{name}"', name=label.strip()))

    def having(self, role: SegmentRole) -> list[Segment]:
        """Return the segments with this role, from the top of the drawing down."""
        found = (segment for segment in self.segments if segment.role is role)
        return sorted(found, key=lambda segment: _middle(segment)[::-1])

    def signal_title(self, signal: Signal) -> str:
        """Return a name such as "signal 3". Signals are numbered from left to right."""
        return tr("signal {n}", n=self._signal_numbers[signal])

    @cached_property
    def by_id(self) -> dict[int, Segment]:
        return {segment.id: segment for segment in self.segments}

    @cached_property
    def _signal_numbers(self) -> dict[Signal, int]:
        """The number of each signal, from left to right."""
        ordered = sorted(self.signals, key=lambda signal: (signal.at, signal.heading))
        return {signal: number for number, signal in enumerate(ordered, 1)}

    @cached_property
    def owners(self) -> dict[Edge, Segment]:
        """The segment to which each grid edge belongs."""
        return {edge: segment for segment in self.segments for edge in edges_of(segment.corners)}

    @cached_property
    def legs(self) -> dict[Point, list[int]]:
        """The headings in which track leaves each grid point."""
        return dict(legs_at(self.owners))

    @cached_property
    def _hash(self) -> int:
        """Hashes only numbers: the cached value is pickled, and string hashes differ by process."""
        return hash(tuple((segment.id, segment.corners) for segment in self.segments))


def _middle(segment: Segment) -> tuple[float, float]:
    a, b = max(pairwise(segment.corners), key=lambda pair: distance(*pair))
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2
