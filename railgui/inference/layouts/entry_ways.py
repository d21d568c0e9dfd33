"""Deciding which entries are for trains in, and which for trains out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

from railgui.model.station.layout import EntryDirection, Layout, Segment, SegmentRole
from railgui.rules.interlocking.routes import station_routes_of

Ways = Mapping[int, EntryDirection]


def with_entry_ways(layout: Layout, usual: Ways) -> Layout:
    """Restrict the entries of each line with several tracks to one direction.

    `usual` has the directions that the source gives, by segment id. Without them, trains keep to
    the right, or else to the left. An entry stays open both ways if trains would otherwise lose
    their way from one line to another, or to or from a platform.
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
        else:
            for key in (entry.id for entry in entries if entry.id in usual and len(entries) > 2):
                if _connections(layout, pairs, {**ways, key: usual[key]}) == needed:
                    ways[key] = usual[key]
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
) -> set[tuple[object, ...]]:
    """Return what trains can do, in a form that can be compared.

    That is to pass from one line to another, to do so with a stop, to reach and to leave each
    platform, and at a terminus to turn round.
    """
    found: set[tuple[object, ...]] = set()
    arrivals, departures = defaultdict(set), defaultdict(set)
    for a, b in pairs:
        origin, end = layout.by_id[a], layout.by_id[b]
        if ways.get(a) is EntryDirection.OUT or ways.get(b) is EntryDirection.IN:
            continue
        if origin.role is SegmentRole.ENTRY and end.role is SegmentRole.PLATFORM:
            arrivals[b].add(origin.toward)
            found |= {("arrive from", origin.toward), ("arrive at", b)}
        elif origin.role is SegmentRole.PLATFORM and end.role is SegmentRole.ENTRY:
            departures[a].add(end.toward)
            found |= {("leave for", end.toward), ("leave", a)}
        elif origin.toward is not None and end.toward not in (None, origin.toward):
            found.add(("pass", origin.toward, end.toward))
    is_terminus = len({entry.toward for entry in layout.having(SegmentRole.ENTRY)}) == 1
    for platform, origins in arrivals.items():
        stops = product(origins - {None}, departures[platform] - {None})
        found |= {("stop", a, b) for a, b in stops if a != b or is_terminus}
    return found
