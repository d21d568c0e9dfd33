"""Building a station's layout from its tracks."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, count

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.inference.layouts.alignment import Alignment
from railgui.inference.layouts.entry_ways import with_entry_ways
from railgui.inference.layouts.lanes import LONGEST_CROSSOVER_M
from railgui.inference.layouts.pieces import divide, fork_shared_entries
from railgui.inference.layouts.schematic import Schematic
from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphNode,
    GraphTrack,
    MarkKind,
    StationGraph,
    TrackEnd,
)
from railgui.model.station.grid import Point, every_point, heading
from railgui.model.station.layout import (
    EntryDirection,
    Fitting,
    Layout,
    Segment,
    SegmentRole,
    Signal,
)

MOST_TRACKS = 2000
_SHORTEST_PLATFORM_M = 100
_LEAST_SQUARES = {SegmentRole.PLATFORM: 10, SegmentRole.ENTRY: 4, SegmentRole.STABLING: 3}


def layout_of(
    graph: StationGraph,
    name_of: Callable[[int], str],
    notes: list[str],
    has_platforms: bool = True,
    eastness: Callable[[int], float] = float,
) -> Layout:
    """Draw one station's tracks as a layout. This changes the graph.

    Open ends become entries, named after the stations to which they lead, and dead ends stabling
    tracks. If the station `has_platforms` and none is marked, some are assumed. `eastness` says
    how far to the right of this station each neighbour belongs.
    """
    graph.simplify()
    if len(graph.tracks) > MOST_TRACKS:
        raise InputError(tr("More than {n} tracks are too many for one station", n=MOST_TRACKS))
    fork_shared_entries(graph)
    divide(graph)
    alignment = Alignment(graph, eastness)
    roles = _roles(graph, alignment, notes, has_platforms)
    squares = {track: _LEAST_SQUARES[role] for track, role in roles.items()}
    platforms = {track for track, role in roles.items() if role is SegmentRole.PLATFORM}
    # A large station is shown smaller, so the name of a platform takes more squares.
    squares |= dict.fromkeys(
        platforms, _LEAST_SQUARES[SegmentRole.PLATFORM] + len(graph.tracks) // 20
    )
    schematic = Schematic(graph, alignment, squares, platforms)
    segments = {
        track: _segment(key, track, schematic.corners[track])
        for key, track in enumerate(graph.tracks, 1)
    }
    for track, name in _names(roles, schematic, name_of):
        toward = next((station for node in track.nodes for station in node.toward), None)
        segments[track] = replace(segments[track], role=roles[track], name=name, toward=toward)
    if unspecified := [
        segments[track].name
        for track, role in roles.items()
        if role is SegmentRole.STABLING
        and any(node.is_end and node.end is EndKind.UNSPECIFIED for node in track.nodes)
    ]:
        text = "It is not known how these tracks end; a buffer stop was assumed: {names}."
        notes.append(tr(text, names=listing(sorted(unspecified, key=lambda n: (len(n), n)))))
    signals = (
        Signal(schematic.points[node], _heading(leg, schematic))
        for node in graph.nodes
        for leg in node.signals
    )
    layout = Layout(tuple(segments.values()), _fittings(graph, schematic), tuple(signals))
    usual = {
        segments[leg.track].id: (
            EntryDirection.IN if leg.track.direction == leg.direction else EntryDirection.OUT
        )
        for leg in (node.legs[0] for node in graph.nodes if node.is_open)
        if leg.track.direction
    }
    return with_entry_ways(layout, usual)


def _segment(key: int, track: GraphTrack, corners: tuple[Point, ...]) -> Segment:
    speeds = (mark.value for mark in track.having(MarkKind.SPEED))
    return Segment(
        key,
        min(corners, corners[::-1], key=every_point),
        length_m=float(min(100_000, max(1, round(track.metres)))),
        speed_kmh=min((speed for speed in speeds if 5 <= speed <= 1000), default=None),
    )


def _heading(leg: TrackEnd, schematic: Schematic) -> int:
    return heading(*schematic.corners[leg.track][:: leg.direction][:2])


def _fittings(graph: StationGraph, schematic: Schematic) -> dict[Point, Fitting]:
    drawn = Counter(at for each in schematic.corners.values() for at in every_point(each)[1:-1])
    fittings = {at: Fitting.BRIDGE for at, tracks in drawn.items() if tracks > 1}
    for node in graph.nodes:
        if fitting := _fitting(node, schematic):
            fittings[schematic.points[node]] = fitting
    return fittings


def _fitting(node: GraphNode, schematic: Schematic) -> Fitting | None:
    if node.is_end:
        return None if node.is_open else Fitting.BUFFER
    if len(node.legs) == 2:
        return None if node.signals else Fitting.JOINT
    if len(node.legs) == 3 or len(node.barred) == 2:
        return None
    if not node.barred:
        return Fitting.DOUBLE_SLIP
    # The curve of `SLIP` is the one that uses the leg to the east.
    east_is_barred = any(_heading(leg, schematic) == 0 for leg in node.barred[0])
    return Fitting.OTHER_SLIP if east_is_barred else Fitting.SLIP


def _roles(
    graph: StationGraph, alignment: Alignment, notes: list[str], has_platforms: bool
) -> dict[GraphTrack, SegmentRole]:
    """Return the role of each piece that is a platform, an entry or a stabling track."""
    roles = {t: SegmentRole.ENTRY for t in graph.tracks if any(n.is_open for n in t.nodes)}
    inner = [track for track in graph.tracks if track not in roles]
    platforms = [track for track in inner if _platform_m(track) is not None]
    if not platforms and has_platforms and (platforms := _side_by_side(inner, alignment)):
        text = "The source names no platforms, so {n} were assumed on the loop and parallel tracks."
        notes.append(tr(text, n=len(platforms)))
    roles |= dict.fromkeys(platforms, SegmentRole.PLATFORM)
    dead = (t for t in inner if t not in roles and any(node.is_end for node in t.nodes))
    return roles | dict.fromkeys(dead, SegmentRole.STABLING)


def _platform_m(track: GraphTrack) -> float | None:
    """Return the length of platform beside a piece, or None if only a scrap reaches over it."""
    marks = track.having(MarkKind.PLATFORM)
    return max((m.end - m.start for m in marks if not 0 < m.end - m.start < 2), default=None)


def _side_by_side(tracks: list[GraphTrack], alignment: Alignment) -> list[GraphTrack]:
    """Guess the platforms: the largest group of long parallel pieces, favouring signalled ones."""

    def is_crossover(track: GraphTrack) -> bool:
        if any(leg in leg.node.through or len(leg.node.legs) < 3 for leg in track.legs):
            return False
        hands = {
            leg.node.sides[leg.node.side_of(leg)].index(leg) ^ leg.node.side_of(leg)
            for leg in track.legs
        }
        return len(hands) == 1 and track.metres <= LONGEST_CROSSOVER_M

    def score(track: GraphTrack) -> float:
        starting = sum(bool(set(leg.node.signals) - {leg}) for leg in track.legs)
        return min(track.metres, 400) / 400 + starting / 2 + bool(track.having(MarkKind.STATION))

    spans = {
        track: alignment.span(track)
        for track in tracks
        if track.metres >= _SHORTEST_PLATFORM_M and not is_crossover(track)
    }
    middles = (sum(span) / 2 for span in spans.values())
    groups = ([t for t, (left, right) in spans.items() if left < x < right] for x in middles)
    return max(groups, key=lambda group: sum(map(score, group)), default=[])


def _names(
    roles: dict[GraphTrack, SegmentRole], schematic: Schematic, name_of: Callable[[int], str]
) -> Iterator[tuple[GraphTrack, str]]:
    """Yield each track that has a role with its name. Numbers run from the top down."""

    def place(track: GraphTrack) -> tuple[int, int]:
        points = every_point(schematic.corners[track])
        return points[len(points) // 2][::-1]

    def given(track: GraphTrack) -> str:
        if roles[track] is SegmentRole.ENTRY:
            end = next(node for node in track.nodes if node.is_open)
            return name_of(end.toward[0]) if end.toward else end.name.strip()
        names = [mark.name.strip() for mark in track.having(MarkKind.PLATFORM)]
        return next(filter(None, names), track.name.strip())

    taken: set[str] = set()
    for role, prefix in zip(_LEAST_SQUARES, ("", "E", "S"), strict=True):
        tracks = sorted((track for track in roles if roles[track] is role), key=place)
        names = {track: given(track) for track in tracks}
        for name in set(names.values()) - {""}:
            same = [track for track in tracks if names[track] == name]
            if role is SegmentRole.ENTRY and len(same) > 1:
                names |= {track: f"{name} {n}" for n, track in enumerate(same, 1)}
        # Of a platform that a switch divides, the longest part keeps the name.
        for track in sorted(tracks, key=lambda t: (not names[t], -t.metres * bool(names[t]))):
            own = names[track]
            numbered = (f"{own} ({n})" if own else f"{prefix}{n}" for n in count(1 + bool(own)))
            taken.add(name := next(n for n in chain([own], numbered) if n and n not in taken))
            yield track, name
