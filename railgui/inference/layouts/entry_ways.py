"""Deciding which entries are for trains in, and which for trains out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from railgui.model.station.layout import EntryDirection, Layout, Segment, SegmentRole
from railgui.rules.interlocking.routes import station_routes_of

Ways = Mapping[int, EntryDirection]


def with_entry_ways(layout: Layout, usual: Ways) -> Layout:
    """Restrict the entries of each line with several tracks to one direction.

    `usual` has the directions that the source gives, by segment id. Without them, trains keep to
    the right, or else to the left. Entries stay open both ways if every choice would leave trains
    with no way from one line to another, or to or from any platform.
    """
    lines = defaultdict(list)
    for entry in layout.having(SegmentRole.ENTRY):
        if entry.toward is not None:
            lines[entry.toward].append(entry)
    if all(len(entries) < 2 for entries in lines.values()):
        return layout
    pairs = list(station_routes_of(layout, 1).between)
    ways: dict[int, EntryDirection] = {}
    needed = _connections(layout, pairs, ways)
    for entries in lines.values():
        for choice in _choices(layout, entries, usual):
            if _connections(layout, pairs, {**ways, **choice}) == needed:
                ways |= choice
                break
    segments = (replace(each, way=ways.get(each.id, each.way)) for each in layout.segments)
    return replace(layout, segments=tuple(segments))


def _choices(layout: Layout, entries: list[Segment], usual: Ways) -> Iterator[Ways]:
    """Yield the ways in which a line's entries may be used, the most likely first."""
    given = {entry.id: usual[entry.id] for entry in entries if entry.id in usual}
    if len(set(given.values())) > 1:
        yield given
    elif len(entries) == 2:
        upper, lower = entries
        outer, inner = sorted(
            (upper.corners[0], upper.corners[-1]), key=lambda p: len(layout.legs[p])
        )
        first, second = (lower, upper) if outer < inner else (upper, lower)
        for a, b in ((first, second), (second, first)):
            choice = {a.id: EntryDirection.IN, b.id: EntryDirection.OUT}
            if given.items() <= choice.items():
                yield choice


def _connections(
    layout: Layout, pairs: list[tuple[int, int]], ways: Ways
) -> set[tuple[int | None, int | None]]:
    """Return the pairs of neighbours between which a train can run. None stands for a platform.

    A neighbour is paired with itself if a train from there can turn round at a platform.
    """
    found: set[tuple[int | None, int | None]] = set()
    arrivals, departures = set(), set()
    for a, b in pairs:
        origin, end = layout.by_id[a], layout.by_id[b]
        if ways.get(a) is EntryDirection.OUT or ways.get(b) is EntryDirection.IN:
            continue
        if origin.toward is not None and end.role is SegmentRole.PLATFORM:
            arrivals.add((origin.toward, b))
            found.add((origin.toward, None))
        elif origin.role is SegmentRole.PLATFORM and end.toward is not None:
            departures.add((end.toward, a))
            found.add((None, end.toward))
        elif origin.toward is not None and end.toward not in (None, origin.toward):
            found.add((origin.toward, end.toward))
    if len({entry.toward for entry in layout.having(SegmentRole.ENTRY)}) == 1:
        found |= {(station, station) for station, _ in arrivals & departures}
    return found
