"""A graph of tracks that knows which moves a train can make at each switch and crossing."""

import heapq
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import count, pairwise
from typing import NamedTuple


class MarkKind(Enum):
    SIGNAL = auto()
    PLATFORM = auto()
    SPEED = auto()
    STATION = auto()  # the point to which a station's times refer


class Mark(NamedTuple):
    """Something on a track, from `start` to `end` metres along it.

    A signal's `direction` is 1 if it governs trains that run from the track's start to its end, and
    else -1. `station` is the id of the station to which the mark belongs, if that is known.
    `value` is a speed in km/h. For a station mark with a `direction`, it is how many metres to the
    left the station's middle lies when facing that way.
    """

    kind: MarkKind
    start: float
    end: float
    name: str = ""
    direction: int = 0
    value: float = 0.0
    station: int | None = None

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


class EndKind(Enum):
    """How a track ends where no other joins it."""

    OPEN = auto()  # it goes on, outside the graph
    BUFFER = auto()
    UNSPECIFIED = auto()


class TrackEnd(NamedTuple):
    """The start (`end` is 0) or the end (1) of a track. It also means leaving its node by it."""

    track: "GraphTrack"
    end: int

    @property
    def node(self) -> "GraphNode":
        return self.track.nodes[self.end]

    @property
    def far(self) -> "TrackEnd":
        """The other end of the same track."""
        return TrackEnd(self.track, 1 - self.end)

    @property
    def direction(self) -> int:
        """The direction along the track of a train that leaves by this leg."""
        return 1 - 2 * self.end

    def distance_to(self, at: float) -> float:
        """Convert between metres along the track and metres from this end."""
        return self.track.metres - at if self.end else at


@dataclass(eq=False)
class GraphNode:
    """A point at which tracks end or meet. A train passes from one of its `sides` to the other.

    Each side lists its legs from left to right, as seen when facing from side 0 to side 1. `barred`
    has the moves that are not possible, as at a diamond crossing, and `through` the legs of the
    straight track. `signals` has the legs onto which a signal here lets trains. An open end may
    lead `toward` neighbouring stations. `station` is the one to which the node is said to belong.
    """

    sides: tuple[list[TrackEnd], list[TrackEnd]] = field(default_factory=lambda: ([], []))
    barred: list[set[TrackEnd]] = field(default_factory=list)
    through: list[TrackEnd] = field(default_factory=list)
    signals: list[TrackEnd] = field(default_factory=list)
    end: EndKind = EndKind.UNSPECIFIED
    name: str = ""
    toward: tuple[int, ...] = ()
    station: int | None = None
    is_single_slip: bool = False  # but which of its two curves it has is unknown

    @property
    def legs(self) -> list[TrackEnd]:
        return self.sides[0] + self.sides[1]

    @property
    def is_end(self) -> bool:
        return len(self.legs) == 1

    @property
    def is_open(self) -> bool:
        return self.is_end and self.end is EndKind.OPEN

    def side_of(self, leg: TrackEnd) -> int:
        return int(leg in self.sides[1])

    def onward(self, leg: TrackEnd) -> list[TrackEnd]:
        """Return the legs by which a train can leave after it has come in by `leg`."""
        others = self.sides[1 - self.side_of(leg)]
        return [other for other in others if {leg, other} not in self.barred]

    def attach(self, leg: TrackEnd, side: int) -> None:
        """Make a track end here, to the right of the legs that this side has."""
        leg.track.nodes[leg.end] = self
        self.sides[side].append(leg)

    def substitute(self, new: Mapping[TrackEnd, TrackEnd]) -> None:
        """Put each new leg in the place of its old one."""
        for leg in self.legs:
            if leg in new:
                new[leg].track.nodes[new[leg].end] = self
        self.sides = [new.get(e, e) for e in self.sides[0]], [new.get(e, e) for e in self.sides[1]]
        self.barred = [{new.get(leg, leg) for leg in move} for move in self.barred]
        self.through = [new.get(leg, leg) for leg in self.through]
        self.signals = [new.get(leg, leg) for leg in self.signals]

    def detach(self, leg: TrackEnd) -> "GraphNode":
        """Give a leg a node of its own, and return that."""
        self.sides[self.side_of(leg)].remove(leg)
        self.barred = [move for move in self.barred if leg not in move]
        (end := GraphNode()).attach(leg, 0)
        return end


@dataclass(eq=False)
class GraphTrack:
    """The track between two nodes.

    `direction` is the one in which trains usually run, or 0 if there is none. `name` is its number
    in a station. `service` is empty for a running track, and else siding, crossover, yard or spur.
    """

    metres: float
    marks: list[Mark] = field(default_factory=list)
    name: str = ""
    service: str = ""
    direction: int = 0
    nodes: list[GraphNode] = field(default_factory=list)

    @property
    def legs(self) -> tuple[TrackEnd, TrackEnd]:
        return TrackEnd(self, 0), TrackEnd(self, 1)

    def having(self, kind: MarkKind) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind is kind]

    def part(self, start: float, end: float) -> "GraphTrack":
        """Return a copy of a stretch, with no nodes. It is reversed if `end` is before `start`."""
        low, high = sorted((start, end))
        sign, marks = 1 if start <= end else -1, []
        for mark in self.marks:
            first, last = max(low, mark.start), min(high, mark.end)
            is_point = mark.start == mark.end
            if first < last or (
                is_point and first == last and (last < high or high >= self.metres)
            ):
                first, last = sorted((abs(first - start), abs(last - start)))
                marks.append(mark._replace(start=first, end=last, direction=sign * mark.direction))
        return replace(
            self, metres=high - low, marks=marks, direction=sign * self.direction, nodes=[]
        )

    def followed_by(self, other: "GraphTrack") -> "GraphTrack":
        """Return the two tracks as one, with no nodes. The longer gives its properties."""
        moved = [
            mark._replace(start=mark.start + self.metres, end=mark.end + self.metres)
            for mark in other.marks
        ]
        longer, shorter = sorted((self, other), key=lambda track: -track.metres)
        return GraphTrack(
            self.metres + other.metres,
            self.marks + moved,
            longer.name or shorter.name,
            longer.service,
            longer.direction or shorter.direction,
        )


class StationGraph:
    """Tracks, in the order in which they were added, and the nodes at their ends."""

    def __init__(self) -> None:
        self.tracks: dict[GraphTrack, None] = {}

    @property
    def nodes(self) -> list[GraphNode]:
        return list(dict.fromkeys(node for track in self.tracks for node in track.nodes))

    def add(self, track: GraphTrack) -> GraphTrack:
        """Add a track that is joined to nothing yet."""
        track.nodes = [GraphNode(([], [TrackEnd(track, 0)])), GraphNode(([TrackEnd(track, 1)], []))]
        self.tracks[track] = None
        return track

    def remove(self, track: GraphTrack) -> None:
        for leg in track.legs:
            leg.node.detach(leg)
        del self.tracks[track]

    def join(self, one: TrackEnd, other: TrackEnd) -> GraphNode:
        """Join two free ends, and return their node."""
        node = GraphNode(through=[one, other])
        node.attach(one, 0)
        node.attach(other, 1)
        return node

    def split(self, track: GraphTrack, places: Iterable[float]) -> list[GraphNode]:
        """Divide a track at these ascending places, and return the new nodes.

        Side 0 of each new node faces the track's start.
        """
        if not (inner := list(places)):
            return []
        limits = zip((0.0, *inner), (*inner, track.metres), strict=True)
        parts = [self.add(track.part(start, end)) for start, end in limits]
        for part in parts[:-1]:  # a mark at the very end belongs to the last part alone
            part.marks = [m for m in part.marks if m.start < part.metres]
        self._replace(
            [track],
            {TrackEnd(track, 0): TrackEnd(parts[0], 0), TrackEnd(track, 1): TrackEnd(parts[-1], 1)},
        )
        return [self.join(TrackEnd(a, 1), TrackEnd(b, 0)) for a, b in pairwise(parts)]

    def simplify(self) -> None:
        """Leave only ends, simple switches and crossings as nodes.

        A leg that no train can use comes off its node, tracks that merely continue each other
        become one, and a node with three legs on a side becomes several switches.
        """
        for node in self.nodes:
            for leg in node.legs:
                if not node.is_end and not node.onward(leg):
                    node.detach(leg)
            if max(map(len, node.sides)) > 2:
                self._into_switches(node)
        for node in self.nodes:
            if len(legs := node.legs) == 2 and legs[0].track is not legs[1].track:
                one, other = legs[0].far, legs[1]
                first, second = (
                    leg.track.part(leg.distance_to(0), leg.far.distance_to(0))
                    for leg in (one, other)
                )
                whole = self.add(first.followed_by(second))
                ends = {one: TrackEnd(whole, 0), other.far: TrackEnd(whole, 1)}
                self._replace([one.track, other.track], ends)

    def _replace(self, old: list[GraphTrack], ends: Mapping[TrackEnd, TrackEnd]) -> None:
        for leg in ends:
            leg.node.substitute(ends)
        for track in old:
            del self.tracks[track]

    def _into_switches(self, node: GraphNode) -> None:
        """Move the outer legs of a node to switches of their own, until each side has two."""
        node.barred = []
        for side, legs in enumerate(node.sides):
            while len(legs) > 2:
                at = 0 if legs[-1] in node.through or legs[-2] in node.through else len(legs) - 2
                pair, link = legs[at : at + 2], self.add(GraphTrack(1.0))
                switch = link.nodes[1 if side else 0]
                for leg in pair:
                    switch.attach(leg, side)
                switch.through = [leg for leg in pair if leg in node.through]
                inner = TrackEnd(link, 0 if side else 1)
                legs[at : at + 2] = [inner]
                link.nodes[inner.end] = node
                node.through += [inner] * bool(switch.through)


def cut_out(
    nodes: Collection[GraphNode], stub_m: Callable[[TrackEnd], float]
) -> tuple[StationGraph, dict[TrackEnd, GraphNode]]:
    """Copy the tracks between some nodes, and the first `stub_m` metres of those that lead away.

    Also return, for each leg that leads away, the open end of its copy.
    """
    graph, copies, open_ends = StationGraph(), dict[TrackEnd, TrackEnd](), {}
    for leg in (leg for node in nodes for leg in node.legs):
        if leg in copies:
            continue
        if leg.far.node in nodes:
            whole = graph.add(leg.track.part(0, leg.track.metres))
            copies.update(zip(leg.track.legs, whole.legs, strict=True))
        else:
            metres = min(stub_m(leg), leg.track.metres)
            stub = graph.add(leg.track.part(leg.distance_to(0), leg.distance_to(metres)))
            copies[leg], open_ends[leg] = TrackEnd(stub, 0), stub.nodes[1]
            stub.nodes[1].end = EndKind.OPEN
    for node in nodes:
        replace(node).substitute(copies)
    return graph, open_ends


def reachable(
    starts: Mapping[TrackEnd, float],
    passes: Callable[[TrackEnd, float], bool] = lambda leg, metres: True,
) -> Iterator[tuple[TrackEnd, float, TrackEnd | None]]:
    """Yield each leg that a train can take without reversing, nearest first.

    `starts` has the first legs, each with the distance to its node. With each leg come that
    distance and the leg before it. The search goes on beyond a track only if `passes` says so.
    """
    order = count()
    heap: list[tuple[float, int, TrackEnd, TrackEnd | None]] = sorted(
        (metres, next(order), leg, None) for leg, metres in starts.items()
    )
    seen = set()
    while heap:
        metres, _, leg, before = heapq.heappop(heap)
        if leg not in seen:
            seen.add(leg)
            yield leg, metres, before
            if passes(leg, metres):
                for onward in leg.far.node.onward(leg.far):
                    heapq.heappush(heap, (metres + leg.track.metres, next(order), onward, leg))
