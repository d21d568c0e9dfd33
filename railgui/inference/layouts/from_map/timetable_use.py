"""Making a layout agree with the timetable: its platforms' names, and the use of its entries."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate, count, product
from typing import NamedTuple

from railgui.i18n import listing, tr
from railgui.model.project import Project
from railgui.model.station.layout import EntryDirection, Layout, SegmentRole
from railgui.model.values import unused_name
from railgui.rules.interlocking.routes import station_routes_of


class _Move(NamedTuple):
    neighbour: int | None
    platform: int
    arrives: bool


class StationUse:
    """How a timetable uses a station.

    `calls` counts them by the track named and the neighbours before and after, which are None
    where a train starts or ends. `most_at_once` is the most trains that stand there together.
    """

    def __init__(self, project: Project, station: int) -> None:
        self.calls: Counter[tuple[str, int | None, int | None]] = Counter()
        changes = []
        for train in project.trains.values():
            stations = [None, *train.calls.stations, None]
            for index in (i for i, each in enumerate(stations) if each == station):
                call = train.calls[index - 1]
                self.calls[call.track, stations[index - 1], stations[index + 1]] += 1
                if call.stop:
                    changes += [(call.arrival, 1), (call.departure + 1, -1)]
        self.most_at_once = max(accumulate(change for _, change in sorted(changes)), default=0)

    @property
    def turning_lines(self) -> set[int | None]:
        """The neighbours from which trains come and go back, or end here while others start."""
        ways = {(before, after) for _, before, after in self.calls}
        return {a for a, b in ways if a == b or (b is None and (None, a) in ways)}


def named_as_in_timetable(
    layout: Layout, mapped: Collection[str], use: StationUse, notes: list[str]
) -> Layout:
    """Give platforms the names that the timetable uses.

    A name in `mapped` stays, but is spelt as in the timetable. The timetable's other names go to
    the unnamed platforms on which most of their trains have a route.
    """
    platforms = layout.having(SegmentRole.PLATFORM)
    wanted = sorted({name for name, _, _ in use.calls if name}, key=lambda name: (len(name), name))
    by_number = {_number(name): name for name in wanted}
    names = {
        each.id: each.name if each.name in wanted else by_number.get(_number(each.name), each.name)
        for each in platforms
        if each.name in mapped
    }
    missing = [name for name in wanted if name not in names.values()]
    unnamed = [each.id for each in platforms if each.id not in names]
    names |= _best_platforms(layout, unnamed, missing, use)
    if missing := [name for name in missing if name not in names.values()]:
        text = "The map has no platform {names}, so those trains may use any."
        notes.append(tr(text, names=listing(missing)))
    taken, segments = set[str](), {}
    for each in sorted(layout.segments, key=lambda segment: segment.id not in names):
        if each.role is not SegmentRole.PLAIN:
            name = names.get(each.id, each.name)
            if name in taken and each.id in unnamed:
                name = next(str(n) for n in count(1) if str(n) not in {*taken, *wanted})
            taken.add(name := unused_name(name, taken))
            segments[each.id] = replace(each, name=name)
    return replace(layout, segments=tuple(segments.get(s.id, s) for s in layout.segments))


def with_entries_as_used(layout: Layout, use: StationUse) -> Layout:
    """Open a line's entries both ways if trains could not else use their platforms or turn."""
    ids = {each.name: each.id for each in layout.having(SegmentRole.PLATFORM)}
    both = tuple(replace(each, way=EntryDirection.BOTH) for each in layout.segments)
    usual, possible = _moves(layout), _moves(replace(layout, segments=both))
    lines = {
        move.neighbour
        for name, before, after in use.calls
        if name in ids
        for move in (_Move(before, ids[name], True), _Move(after, ids[name], False))
        if move in possible and move not in usual
    }
    lines |= use.turning_lines & (_turning(possible) - _turning(usual))
    pairs = zip(layout.segments, both, strict=True)
    return replace(layout, segments=tuple(b if a.toward in lines else a for a, b in pairs))


def _turning(moves: set[_Move]) -> set[int | None]:
    """Return the neighbours from which a train can come, turn round at a platform and go back."""
    return {move.neighbour for move in moves if move._replace(arrives=not move.arrives) in moves}


def _moves(layout: Layout) -> set[_Move]:
    """Return the arrivals and departures that have a route."""
    return {
        _Move(toward, platform, arrives)
        for a, b in station_routes_of(layout).between
        for entry, platform, arrives in ((a, b, True), (b, a, False))
        if (toward := layout.by_id[entry].toward) is not None
    }


def _number(name: str) -> str:
    """Reduce a name such as "Platform 02a" to what identifies the platform."""
    found = re.search(r"0*(\d+)\s?([a-z]?)$", name.casefold())
    return found[1] + found[2] if found else name.casefold()


def _best_platforms(
    layout: Layout, ids: list[int], names: list[str], use: StationUse
) -> dict[int, str]:
    """Match platforms to names so that most calls have a route, and else in the order given."""
    if not (ids and names):
        return {}
    import networkx as nx

    moves = _moves(layout)
    graph: nx.Graph[int | str] = nx.Graph()
    for (place, key), (rank, name) in product(enumerate(ids), enumerate(names)):
        routed = sum(
            calls
            for (own, before, after), calls in use.calls.items()
            if own == name
            and (before is None or _Move(before, key, True) in moves)
            and (after is None or _Move(after, key, False) in moves)
        )
        if routed:
            graph.add_edge(key, name, weight=routed * 1000 - abs(place - rank))
    matched = (pair if pair[0] in ids else pair[::-1] for pair in nx.max_weight_matching(graph))
    return {int(key): str(name) for key, name in matched}
