"""Which tracks of a layout a train can reach from a neighbouring station, without reversing."""

from functools import lru_cache

from railgui.model.station.layout import EntryDirection, Layout, Segment, SegmentRole
from railgui.model.station.topology import DirectedSegment, topology_of


def runs_through(layout: Layout, before: int, after: int) -> bool | None:
    """Whether track leads from one neighbour to another. It is None if an entry is missing."""
    reached = _reached(layout, before, EntryDirection.IN)
    exits = _entries(layout, after, EntryDirection.OUT)
    return not reached.isdisjoint(exits) if reached and exits else None


def platforms_between(layout: Layout, before: int | None, after: int | None) -> list[Segment]:
    """Return the platforms with track from one neighbour and to another.

    A neighbour that is None, or has no entry, rules out no platform.
    """
    sides = _reached(layout, before, EntryDirection.IN), _reached(layout, after, EntryDirection.OUT)
    platforms = layout.having(SegmentRole.PLATFORM)
    return [each for each in platforms if all(each.id in side for side in sides if side)]


def _entries(layout: Layout, neighbour: int | None, way: EntryDirection) -> list[int]:
    entries = (each for each in layout.segments if each.role is SegmentRole.ENTRY)
    usable = (each for each in entries if each.way in (way, EntryDirection.BOTH))
    return [each.id for each in usable if neighbour is not None and each.toward == neighbour]


@lru_cache(maxsize=256)
def _reached(layout: Layout, neighbour: int | None, way: EntryDirection) -> frozenset[int]:
    """Return the segments that track joins to a neighbour's entries, or to its exits."""
    onward, entries = topology_of(layout).onward, _entries(layout, neighbour, way)
    waiting = [DirectedSegment(key, forward) for key in entries for forward in (True, False)]
    seen = set[DirectedSegment]()
    while waiting:
        for directed, _ in onward.get(waiting.pop(), ()):
            if directed not in seen and layout.by_id[directed.segment].role != SegmentRole.ENTRY:
                waiting.append(directed)
            seen.add(directed)
    return frozenset(directed.segment for directed in seen)
