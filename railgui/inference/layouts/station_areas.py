"""Finding the stations in a graph of tracks, and the sections between them."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from railgui.inference.layouts.track_graph import (
    GraphNode,
    GraphTrack,
    MarkKind,
    StationGraph,
    TrackEnd,
    reachable,
)

if TYPE_CHECKING:
    import networkx as nx

# The longest plain track within one station: between its parts, between two groups of platforms,
# and to switches that have no platforms of their own.
_GAP_M, _PLATFORM_GAP_M, _OUTLYING_GAP_M = 1000, 300, 1500
_FAR_GAP_M = 3000  # to switches that make no station by themselves
_LEVEL_M = 200  # how far apart two places on parallel tracks may be, and still be one station


@dataclass(eq=False)
class StationArea:
    """The nodes of one station. `station` is its id, if a mark or a node gives that.

    `centres` are the nodes at its station marks, and `platforms` those amid its platforms.
    """

    nodes: dict[GraphNode, None]
    station: int | None = None
    centres: list[GraphNode] = field(default_factory=list)
    platforms: list[GraphNode] = field(default_factory=list)

    @property
    def has_switches(self) -> bool:
        return any(len(node.legs) > 2 for node in self.nodes)

    @property
    def is_stop(self) -> bool:
        """Whether it is known to be more than a group of switches."""
        return self.station is not None or bool(self.platforms)

    @property
    def can_hold_trains(self) -> bool:
        """Whether it has a loop or a dead end, unlike a plain junction or crossover."""
        legs = [leg for node in self.nodes for leg in node.legs]
        inner = {leg.track for leg in legs if leg.far.node in self.nodes}
        dead_ends = (leg.far.node.is_end and not leg.far.node.is_open for leg in legs)
        return len(inner) >= len(self.nodes) or any(dead_ends)


class Connection(NamedTuple):
    """The tracks between two areas, and the distance from the middle of one to the other's."""

    a: StationArea
    b: StationArea
    tracks: int
    metres: float


class StationAreas:
    """The `areas` of a graph, and the area of each node. Making it splits the graph's tracks.

    Switches, platforms and station marks that are near each other form one area, unless they are
    said to belong to different stations. A track that just ends belongs to the area that it leaves.
    """

    def __init__(self, graph: StationGraph) -> None:
        self._graph = graph
        self.area_of: dict[GraphNode, StationArea] = {}
        self._of_station: dict[int, StationArea] = {}
        for node in graph.nodes:
            if not node.is_end or node.station is not None:
                self._add(StationArea({node: None}, node.station, [node] * node.is_end))
        for track in list(graph.tracks):
            self._split_at_marks(track)
        self._join_near()
        self._join_level()
        self._join_outlying()
        for track in graph.tracks:
            areas = (self.area_of[node] for node in track.nodes if node in self.area_of)
            area = next(areas, None) or StationArea({})
            for node in track.nodes:
                self.area_of.setdefault(node, area).nodes[node] = None
        self.areas = list(dict.fromkeys(self.area_of[node] for node in graph.nodes))

    def connections(self) -> list[Connection]:
        """Return a connection for each two areas that have track between them."""
        found: dict[frozenset[StationArea], list[GraphTrack]] = defaultdict(list)
        for track in self._between():
            found[frozenset(self.area_of[node] for node in track.nodes)].append(track)
        depths = {node: m for area in self.areas for node, m in self._depths(area).items()}
        connections = []
        for tracks in found.values():
            a, b = (self.area_of[node] for node in tracks[0].nodes)
            metres = min(t.metres + sum(depths[node] for node in t.nodes) for t in tracks)
            connections.append(Connection(a, b, len(tracks), metres))
        return connections

    def _add(self, area: StationArea) -> None:
        self.area_of |= dict.fromkeys(area.nodes, area)
        if area.station is not None:
            self._unite(self._of_station.setdefault(area.station, area), area)

    def _unite(self, area: StationArea, other: StationArea) -> None:
        if area is other:
            return
        if (other.station is not None, len(other.nodes)) > (
            area.station is not None,
            len(area.nodes),
        ):
            area, other = other, area
        area.nodes |= other.nodes
        area.centres += other.centres
        area.platforms += other.platforms
        self.area_of |= dict.fromkeys(other.nodes, area)
        if area.station is not None:
            self._of_station[area.station] = area

    def _split_at_marks(self, track: GraphTrack) -> None:
        marks = track.having(MarkKind.STATION) + track.having(MarkKind.PLATFORM)
        marks.sort(key=lambda mark: mark.middle)
        for mark, node in zip(
            marks, self._graph.split(track, (m.middle for m in marks)), strict=True
        ):
            area = StationArea({node: None}, mark.station)
            (area.centres if mark.kind is MarkKind.STATION else area.platforms).append(node)
            self._add(area)

    def _between(self) -> list[GraphTrack]:
        """Return the tracks that lead from one area to another."""
        return [
            track
            for track in self._graph.tracks
            if all(node in self.area_of for node in track.nodes)
            and self.area_of[track.nodes[0]] is not self.area_of[track.nodes[1]]
        ]

    def _join_near(self) -> None:
        """Unite the areas at the ends of each short track, the shortest first."""
        for track in sorted(self._between(), key=lambda each: each.metres):
            a, b = (self.area_of[node] for node in track.nodes)
            # An end that names a station stands for one that lies outside the graph.
            if None not in (a.station, b.station) or any(node.is_end for node in track.nodes):
                continue
            plain_m = track.metres - sum(m.end - m.start for m in track.having(MarkKind.PLATFORM))
            if all(self._leads_to_platform(leg) for leg in track.legs):
                longest = _PLATFORM_GAP_M
            else:
                longest = _GAP_M if a.is_stop and b.is_stop else _OUTLYING_GAP_M
            if plain_m <= longest:
                self._unite(a, b)

    def _leads_to_platform(self, end: TrackEnd) -> bool:
        """Whether a train that comes into an area at this end of a track can reach a platform."""
        area = self.area_of[end.node]
        inward = dict.fromkeys(end.node.onward(end), 0.0)
        onward = reachable(inward, lambda leg, _: leg.far.node in area.nodes)
        return bool(area.platforms) and any(leg.node in area.platforms for leg, _, _ in onward)

    def _join_outlying(self) -> None:
        """Give a lone switch, or the last switches before the tracks end, to a station nearby."""
        for track in sorted(self._between(), key=lambda each: each.metres):
            areas = [self.area_of[node] for node in track.nodes]
            if track.metres > _FAR_GAP_M or any(node.is_end for node in track.nodes):
                continue
            for area, other in (areas, areas[::-1]):
                far = (leg.far.node for node in area.nodes for leg in node.legs)
                around = {self.area_of.get(node, area) for node in far} - {area, other}
                if (
                    not area.is_stop
                    and not area.can_hold_trains
                    and (not around or len(area.nodes) == 1)
                ):
                    self._unite(area, other)
                    break

    def _join_level(self) -> None:
        """Unite areas that lie side by side on the tracks of one line, with no switch between."""
        while pair := self._level_pair():
            self._unite(*pair)

    def _level_pair(self) -> tuple[StationArea, StationArea] | None:
        """Find two areas that are as far from a third, on tracks that stay together beyond."""
        if all(area.station is not None for area in self.area_of.values()):
            return None
        import networkx as nx

        network: nx.Graph[StationArea] = nx.Graph()
        network.add_nodes_from(self.area_of.values())
        for track in self._between():
            network.add_edge(*(self.area_of[node] for node in track.nodes), metres=track.metres)
        for area in network:
            for a, b in combinations(network[area], 2):
                gap = network[area][a]["metres"] - network[area][b]["metres"]
                if None in (a.station, b.station) and abs(gap) <= _LEVEL_M:
                    rest = nx.restricted_view(network, [area], [])
                    if self._stay_together(rest, a, b) and self._same_side(area, a, b):
                        return a, b
        return None

    def _stay_together(
        self, network: "nx.Graph[StationArea]", a: StationArea, b: StationArea
    ) -> bool:
        """Whether the tracks beyond two areas meet again equally far away, or end so."""
        import networkx as nx

        one, other = (
            nx.single_source_dijkstra_path_length(network, n, weight="metres") for n in (a, b)
        )
        if b in one:
            return any(abs(one[area] - other[area]) <= _LEVEL_M for area in one)
        lengths = [
            sum(leg.track.metres for area in areas for node in area.nodes for leg in node.legs)
            for areas in (one, other)
        ]
        return abs(lengths[0] - lengths[1]) <= 2 * _LEVEL_M * len(one)

    def _same_side(self, area: StationArea, a: StationArea, b: StationArea) -> bool:
        """Whether a train cannot run through an area from one neighbour to the other."""
        legs = [leg for node in area.nodes for leg in node.legs]
        starts = {leg.far: 0.0 for leg in legs if leg.far.node in a.nodes}
        onward = reachable(starts, lambda leg, _: leg.far.node in area.nodes)
        return not any(leg.far.node in b.nodes for leg, _, _ in onward)

    def _depths(self, area: StationArea) -> dict[GraphNode, float]:
        """Return how far each node at which track leaves an area is from the area's middle."""
        gates = [n for n in area.nodes if any(leg.far.node not in area.nodes for leg in n.legs)]
        depths = {}
        for gate in gates:
            inward = {leg: 0.0 for leg in gate.legs if leg.far.node in area.nodes}
            found = {gate: 0.0}
            for leg, metres, _ in reachable(inward, lambda leg, _: leg.far.node in area.nodes):
                if leg.far.node in area.nodes:
                    found.setdefault(leg.far.node, metres + leg.track.metres)
            known = (
                [found[n] for n in nodes if n in found] for nodes in (area.centres, area.platforms)
            )
            switches = [metres for node, metres in found.items() if len(node.legs) > 2]
            depths[gate] = min(next(filter(None, known), [max(switches, default=0) / 2]))
        return depths
