"""Choosing the tracks of a map that belong to a station, and the section that each line is."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from railgui.inference.layouts.pieces import stub_m
from railgui.inference.layouts.track_graph import (
    EndKind,
    Leg,
    MarkKind,
    Node,
    Track,
    TrackGraph,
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


class Line(NamedTuple):
    """The way to a neighbour. It counts as taken at one of the `gates`, about `metres` away.

    `section_m` and `tracks` are those of the section. `station` is None for track that leaves the
    station but is no section of the network.
    """

    station: int | None
    gates: Collection[Node]
    metres: float
    section_m: float
    tracks: int


class Extent:
    """The tracks on which trains run between the `centres` of a station and its lines.

    `legs` has, for each line, the legs that lead towards it, with their distance from a centre.
    Yards and spurs are used only for a line that has no other way.
    """

    def __init__(self, graph: TrackGraph, centres: Collection[Node]) -> None:
        self._graph, self.centres = graph, centres
        self.legs: dict[Line, dict[Leg, float]] = {}

    def add(self, line: Line, starts: Iterable[Leg] | None = None) -> bool:
        """Find the tracks to a line, from all centres or by these legs. Return if there are any."""
        first = [leg for node in self.centres for leg in node.legs] if starts is None else starts
        outward, inward = dict.fromkeys(first, 0.0), {e: 0.0 for n in line.gates for e in n.legs}
        longest = 1.1 * line.metres + 500
        for barred in (YARDS, ()):

            def passes(leg: Leg, metres: float, barred: tuple[str, ...] = barred) -> bool:
                return metres < longest and leg.track.service not in barred

            ahead = {leg.far: metres for leg, metres, _ in reachable(inward, passes)}
            legs = {
                leg: metres
                for leg, metres, _ in reachable(outward, passes)
                if metres + leg.track.metres + ahead.get(leg, longest) < longest
                and leg.track.service not in barred
            }
            if legs:
                self.legs[line] = legs
                return True
        return False

    @property
    def used_centres(self) -> list[Node]:
        """The centres from which a line can be reached."""
        nodes = {leg.node for legs in self.legs.values() for leg in legs}
        return [node for node in self.centres if node in nodes]

    def cut(self) -> TrackGraph:
        """Return a copy of the station's tracks, with each open end tied to its neighbours."""
        inner = dict.fromkeys(self.used_centres)
        tracks = dict.fromkeys(leg.track for legs in self.legs.values() for leg in legs)
        for line, legs in self.legs.items():
            inner |= dict.fromkeys(self._inner_nodes(line, legs, tracks))
        ties: dict[Leg, list[Line]] = defaultdict(list)
        for line, legs in self.legs.items():
            for leg in legs:
                if leg.node in inner and leg.far.node not in inner:
                    ties[leg].append(line)
        self._drop_spare_ties(ties, inner)
        kept = {track for track in tracks if all(node in inner for node in track.nodes)}
        kept |= {leg.track for leg in ties}
        for path in self._dead_ends(kept, ties):
            kept.update(leg.track for leg in path)
            inner |= dict.fromkeys(leg.far.node for leg in path)
        # Only the legs that were chosen lead out, and a node ends a track only if it did before.
        through = [node for node in inner if not node.is_end]
        for track in [track for track in self._graph.tracks if track not in kept]:
            self._graph.remove(track)
        for node in through:
            node.end = EndKind.BUFFER
        graph, open_ends = cut_out(inner, _stub_m)
        for leg, end in open_ends.items():
            end.toward = tuple(line.station for line in ties[leg] if line.station is not None)
        return graph

    def _inner_nodes(
        self, line: Line, legs: Mapping[Leg, float], tracks: Collection[Track]
    ) -> list[Node]:
        """Return the nodes on the way to a line, as far as its switches follow closely."""
        half = max(line.section_m / 2, min(_LEAST_REACH_M, line.section_m * 0.75))
        limit, reach = min(_FARTHEST_SWITCH_M, half), 0.0
        for leg, metres in legs.items():  # nearest first
            is_switch = sum(each.track in tracks for each in leg.node.legs) > 2
            if is_switch and metres <= min(limit, reach + _GAP_M * (1 if reach else 2)):
                reach = metres
        return [leg.node for leg, m in legs.items() if m <= reach and leg.node not in line.gates]

    def _drop_spare_ties(self, ties: dict[Leg, list[Line]], inner: Collection[Node]) -> None:
        """Untie a track that leads to several lines from those that have enough tracks without it.

        A tie stays if some platform or line would lose its way to that line.
        """
        inside = {
            leg: {each.far for each, _, _ in reachable({leg.far: 0.0}, _within(inner))}
            for leg in ties
        }

        def served(line: Line, legs: list[Leg]) -> set[object]:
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

    def _dead_ends(self, kept: Collection[Track], ties: Collection[Leg]) -> list[list[Leg]]:
        """Return the ways from the station's tracks to the buffer stops that the layout shows.

        These are the ends of platform tracks, and the nearest sidings. Yards and spurs count only
        in a station that would otherwise have no switch.
        """
        starts = {leg: 0.0 for node in self.used_centres for leg in node.legs}
        starts |= {leg.far: 0.0 for leg in ties}
        befores, ends = {}, []

        def passes(leg: Leg, metres: float) -> bool:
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

        def is_platform_end(path: list[Leg]) -> bool:
            return not any(leg.track in kept for leg in path[-1].node.sides[_side(path[-1])])

        found = list(
            {path[-1].node: path for path in paths[::-1] if is_platform_end(path)}.values()
        )
        sidings = [p for p in paths if p not in found and p[0].track.metres >= _SHORTEST_SIDING_M]
        proper = [p for p in sidings if not any(leg.track.service in YARDS for leg in p)]
        nodes = (node for track in kept for node in track.nodes)
        if not any(sum(leg.track in kept for leg in node.legs) > 2 for node in nodes):
            proper = proper or sidings
        return found + proper[:_MOST_SIDINGS]


def _side(leg: Leg) -> int:
    return leg.node.side_of(leg)


def _within(nodes: Collection[Node]) -> Callable[[Leg, float], bool]:
    return lambda leg, _: leg.far.node in nodes


def _stub_m(leg: Leg) -> float:
    return stub_m(leg) + _HOME_SIGNAL_M
