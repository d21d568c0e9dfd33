"""Choosing the tracks of a map that belong to a station, and the section that each line is."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import product
from typing import NamedTuple, cast

from railgui.inference.layouts.pieces import stub_m
from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphNode,
    GraphTrack,
    MarkKind,
    StationGraph,
    TrackEnd,
    cut_out,
    reachable,
)

_FARTHEST_SWITCH_M = 2000
_LEAST_REACH_M = 700  # a throat may reach this far, even if that is past halfway to the neighbour
_GAP_M = 700  # of plain line, after which switches no longer belong to the station
_FARTHEST_SIDING_M = 1200
_SHORTEST_SIDING_M = 60
_MOST_SIDINGS = 6
_HOME_SIGNAL_M = 100  # before the first switch, where the map has none
YARDS = ("yard", "spur")


class Approach(NamedTuple):
    """The way to a neighbour. It counts as taken at one of the `gates`, about `metres` away.

    `section_m` and `tracks` are those of the section. `station` is None for track that leaves the
    station but is no section of the network.
    """

    station: int | None
    gates: Collection[GraphNode]
    metres: float
    section_m: float
    tracks: int

    @property
    def longest_m(self) -> float:
        """The length of a way to the gates beyond which it is a detour."""
        return 1.1 * self.metres + 500


class Extent:
    """The tracks on which trains run between the `centres` of a station and its lines.

    A centre is a node on each track that is level with the station. The most likely come first.
    `legs` has, for each line, the legs that lead towards it, with their distance from a centre.
    Yards and spurs are used only where there is no other way.
    """

    def __init__(self, graph: StationGraph, centres: Collection[GraphNode]) -> None:
        self._graph, self.centres = graph, centres
        self.legs: dict[Approach, dict[TrackEnd, float]] = {}

    def add(self, line: Approach, starts: Iterable[TrackEnd] | None = None) -> None:
        """Find the tracks to a line, from all centres or else by these legs."""
        first = [leg for node in self.centres for leg in node.legs] if starts is None else [*starts]
        if legs := _all_ways(line, first) or _shortest_way(line, first):
            self.legs[line] = legs

    def drop_strangers(self) -> None:
        """Drop the centres of tracks that only lie nearby.

        A centre stays if it has a platform, lies between two lines, or joins the tracks of such a
        centre within the station. A line that would be lost keeps its nearest centres.
        """
        lines_of = {leg: list[Approach]() for node in self.centres for leg in node.legs}
        for line, legs in self.legs.items():
            for leg in lines_of.keys() & legs.keys():
                lines_of[leg].append(line)
        kept = [
            node
            for node in self.used_centres
            if _has_platform(node)
            or any(a != b for a, b in product(*(lines_of[e] for e in node.legs)))
        ]
        if not any(map(_has_platform, kept)):
            return
        near = {leg.track for node in kept for leg in self._within_reach(node)}
        kept += [
            node
            for node in self.used_centres
            if node not in kept and any(leg.track in near for leg in self._within_reach(node))
        ]
        for line, legs in self.legs.items():
            own = [node for node in self.used_centres if any(leg in legs for leg in node.legs)]
            kept += own[: line.tracks] if set(own).isdisjoint(kept) else []
        self.centres = [
            node for node in self.centres if node in kept or node not in self.used_centres
        ]
        for line in list(self.legs):
            self.add(line, (leg for node in kept for leg in node.legs))

    def add_loops(self, tracks: int) -> None:
        """Take in centres that only yards lead to: all platforms, and others up to this number."""
        used = self.used_centres
        for node in (node for node in self.centres if node not in used):
            if _has_platform(node) or len(self.used_centres) < tracks:
                ways = {line: _shortest_way(line, node.legs) for line in self.legs}
                for line, legs in ways.items():
                    if not legs.keys().isdisjoint(self.legs[line]):
                        self.legs[line] = legs | self.legs[line]

    @property
    def used_centres(self) -> list[GraphNode]:
        """The centres from which a line can be reached."""
        return [
            node
            for node in self.centres
            if any(leg in legs for legs in self.legs.values() for leg in node.legs)
        ]

    def cut(self) -> StationGraph:
        """Return a copy of the station's tracks, with each open end tied to its neighbours."""
        inner = dict.fromkeys(self.used_centres)
        tracks = dict.fromkeys(leg.track for legs in self.legs.values() for leg in legs)
        for line, legs in self.legs.items():
            inner |= dict.fromkeys(self._inner_nodes(line, legs, tracks))
        ties: dict[TrackEnd, list[Approach]] = defaultdict(list)
        for line, legs in self.legs.items():
            for leg in _exits(line, legs, inner, tracks):
                ties[leg].append(line)
        self._drop_spare_ties(ties, inner)
        kept = {track for track in tracks if all(node in inner for node in track.nodes)}
        kept |= {leg.track for leg in ties}
        for path in self._dead_ends(kept, ties):
            kept.update(leg.track for leg in path)
            inner |= dict.fromkeys(leg.far.node for leg in path)
        for node in inner:
            node.end = node.end if node.is_end else EndKind.BUFFER
        for track in [track for track in self._graph.tracks if track not in kept]:
            self._graph.remove(track)
        graph, open_ends = cut_out(inner, _stub_m)
        for leg, end in open_ends.items():
            end.toward = tuple(line.station for line in ties[leg] if line.station is not None)
        return graph

    def _within_reach(self, centre: GraphNode) -> list[TrackEnd]:
        """Return the legs near a centre by which trains run from it to a line."""

        def is_used(leg: TrackEnd) -> bool:
            return any(leg in legs for legs in self.legs.values())

        found = reachable(dict.fromkeys(centre.legs, 0.0), lambda leg, _: is_used(leg))
        return [leg for leg, metres, _ in found if metres <= _LEAST_REACH_M and is_used(leg)]

    def _inner_nodes(
        self, line: Approach, legs: Mapping[TrackEnd, float], tracks: Collection[GraphTrack]
    ) -> list[GraphNode]:
        """Return the nodes on the way to a line, as far as its switches follow closely."""
        half = max(line.section_m / 2, min(_LEAST_REACH_M, line.section_m * 0.75))
        limit, reach = min(_FARTHEST_SWITCH_M, half), 0.0
        for leg, metres in sorted(legs.items(), key=lambda item: item[1]):
            # Nearby, the switch of a siding counts too.
            is_switch = sum(metres <= _GAP_M or e.track in tracks for e in leg.node.legs) > 2
            if is_switch and metres <= min(limit, reach + _GAP_M * (1 if reach else 2)):
                reach = metres
        return [leg.node for leg, m in legs.items() if m <= reach and leg.node not in line.gates]

    def _drop_spare_ties(
        self, ties: dict[TrackEnd, list[Approach]], inner: Collection[GraphNode]
    ) -> None:
        """Untie a track that leads to several lines from those that have enough tracks without it.

        A tie stays if some platform or line would lose its way to that line.
        """
        inside = {
            leg: {each.far for each, _, _ in reachable({leg.far: 0.0}, _within(inner))}
            for leg in ties
        }

        def served(line: Approach, legs: list[TrackEnd]) -> set[object]:
            reached = {each for leg in legs for each in inside[leg]}
            lines = {other for each in reached for other in ties.get(each.far, ())} - {line}
            return {*lines, *(e.track for e in reached if e.track.having(MarkKind.PLATFORM))}

        for leg, lines in ties.items():
            for line in sorted(lines, key=lambda each: (each.station is not None, -each.section_m)):
                others = [each for each in ties if each != leg and line in ties[each]]
                is_spare = len(others) >= line.tracks and served(line, [leg]) <= served(
                    line, others
                )
                if len(lines) > 1 and (line.station is None or is_spare):
                    lines.remove(line)

    def _dead_ends(
        self, kept: Collection[GraphTrack], ties: Collection[TrackEnd]
    ) -> list[list[TrackEnd]]:
        """Return the ways from the station's tracks to the buffer stops that the layout shows.

        These are the ends of platform tracks, and the nearest sidings. Yards, spurs and sidings
        that face away from the platforms count only if there would otherwise be no switch.
        """
        from_centres = {leg: 0.0 for node in self.used_centres for leg in node.legs}
        starts = from_centres | {leg.far: 0.0 for leg in ties}
        befores, ends = {}, []

        def passes(leg: TrackEnd, metres: float) -> bool:
            return (leg not in ties and metres + leg.track.metres <= _FARTHEST_SIDING_M) or (
                leg.far in ties
            )

        for leg, metres, before in reachable(starts, passes):
            befores[leg] = before
            if leg.far.node.is_end and leg.track not in kept and passes(leg, metres):
                ends.append(leg)
        paths = []
        for end in ends:
            path = [end]
            while (before := befores[path[-1]]) and before.track not in kept:
                path.append(before)
            paths.append(path)

        def is_platform_end(path: list[TrackEnd]) -> bool:
            return not any(leg.track in kept for leg in path[-1].node.sides[_side(path[-1])])

        found = list(
            {path[-1].node: path for path in paths[::-1] if is_platform_end(path)}.values()
        )
        sidings = [p for p in paths if p not in found and p[0].track.metres >= _SHORTEST_SIDING_M]
        onward = {leg for leg, _, _ in reachable(from_centres, passes)}
        proper = [
            p for p in sidings if p[0] in onward and all(e.track.service not in YARDS for e in p)
        ]
        nodes = (node for track in kept for node in track.nodes)
        if not any(sum(leg.track in kept for leg in node.legs) > 2 for node in nodes):
            proper = proper or sidings
        return found + proper[:_MOST_SIDINGS]


def _all_ways(line: Approach, starts: list[TrackEnd]) -> dict[TrackEnd, float]:
    """Return the legs of all ways to a line that make no detour and avoid yards."""

    def passes(leg: TrackEnd, metres: float) -> bool:
        return metres < line.longest_m and leg.track.service not in YARDS

    inward = {leg: 0.0 for gate in line.gates for leg in gate.legs}
    ahead = {leg.far: metres for leg, metres, _ in reachable(inward, passes) if passes(leg, metres)}
    return {
        leg: metres
        for leg, metres, _ in reachable(dict.fromkeys(starts, 0.0), passes)
        if leg in ahead and metres + leg.track.metres + ahead[leg] < line.longest_m
    }


def _shortest_way(line: Approach, starts: list[TrackEnd]) -> dict[TrackEnd, float]:
    """Return the legs of the shortest way to a line, over any track."""
    befores = {}
    for leg, metres, before in reachable(
        dict.fromkeys(starts, 0.0), lambda _, m: m < line.longest_m
    ):
        befores[leg] = metres, before
        if leg.far.node in line.gates and metres + leg.track.metres < line.longest_m:
            way, step = {}, cast(TrackEnd | None, leg)
            while step:
                way[step], step = befores[step]
            return way
    return {}


def _exits(
    line: Approach,
    legs: Collection[TrackEnd],
    inner: Collection[GraphNode],
    tracks: Collection[GraphTrack],
) -> list[TrackEnd]:
    """Return the legs by which trains for a line leave the station.

    A neighbour may be so near that its gates lie within the station. Its trains then leave by the
    tracks beyond those.
    """
    arriving = (leg for leg in legs if leg.far.node in line.gates and leg.far.node in inner)
    beyond = reachable(
        dict.fromkeys(arriving, 0.0), lambda e, _: e.track in tracks and e.far.node in inner
    )
    found = [leg for leg in legs if leg.node in inner and leg.far.node not in inner]
    if len(found) < line.tracks:
        found += [e for e, _, _ in beyond if e.track in tracks and e.far.node not in inner]
    return list(dict.fromkeys(found))


def _has_platform(centre: GraphNode) -> bool:
    return any(leg.track.having(MarkKind.PLATFORM) for leg in centre.legs)


def _side(leg: TrackEnd) -> int:
    return leg.node.side_of(leg)


def _within(nodes: Collection[GraphNode]) -> Callable[[TrackEnd, float], bool]:
    return lambda leg, _: leg.far.node in nodes


def _stub_m(leg: TrackEnd) -> float:
    return stub_m(leg) + _HOME_SIGNAL_M
