"""Finding the sections of a railway from nothing but the order in which its trains call."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import TYPE_CHECKING

from railgui.model.clock import MINUTE
from railgui.model.timetable.calls import Call

if TYPE_CHECKING:
    import networkx as nx

Pattern = tuple[int, ...]
Pair = tuple[int, int]  # the lower id first

# How many times longer than a hop a path may be and still be the way that the hop takes: in
# general, and where another train is seen to call at stations in between. An express saves more
# time than it saves distance, so running times need more room.
DISTANCE_DETOURS = (1.3, 1.9)
TIME_DETOURS = (1.75, 4.0)

# Where nothing gives a distance, a minute of running counts as a kilometre.
ASSUMED_KM_PER_S = 1 / 60
SHORTEST_KM = 0.01
LONGEST_KM = 10_000


def pair(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


def hops(pattern: Iterable[int]) -> list[Pair]:
    return [pair(a, b) for a, b in pairwise(pattern)]


def find_sections(
    patterns: Collection[Pattern], lengths: Mapping[Pair, float], detours: tuple[float, float]
) -> "nx.Graph[int]":
    """Take hops from the shortest up, and make each a section unless a path serves it already.

    The edges of the result hold their length as `weight`.
    """
    import networkx as nx

    skipping = _skipping_hops(patterns, lengths)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(station for pattern in patterns for station in pattern)
    for hop in sorted(lengths, key=lambda hop: (hop in skipping, lengths[hop], hop)):
        longest = lengths[hop] * detours[hop in skipping]
        try:
            nx.single_source_dijkstra(graph, *hop, cutoff=longest)
        except nx.NetworkXNoPath:
            graph.add_edge(*hop, weight=lengths[hop])
    return graph


def shortest_way(graph: "nx.Graph[int]", a: int, b: int) -> Pattern:
    """The stations from `a` to `b`, or none where nothing joins them."""
    import networkx as nx

    try:
        return tuple(nx.bidirectional_dijkstra(graph, a, b)[1])
    except nx.NetworkXNoPath:
        return ()


def _skipping_hops(patterns: Collection[Pattern], candidates: Iterable[Pair]) -> set[Pair]:
    """The hops between whose ends some train calls elsewhere."""
    positions: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for index, pattern in enumerate(patterns):
        # A train that comes round again proves nothing about what lies between two stations.
        if len(set(pattern)) == len(pattern):
            for position, station in enumerate(pattern):
                positions[station][index] = position
    return {
        (a, b)
        for a, b in candidates
        if any(abs(at - positions[b].get(index, at)) > 1 for index, at in positions[a].items())
    }


def running_times(journeys: Iterable[Sequence[Call]]) -> dict[Pair, float]:
    """The usual seconds for each hop. Hops around a call with no time share the time evenly."""
    seen: defaultdict[Pair, list[float]] = defaultdict(list)
    for calls in journeys:
        timed = [at for at, call in enumerate(calls) if not call.estimated]
        for first, last in pairwise(timed):
            seconds = (calls[last].arrival - calls[first].departure) / (last - first)
            for at in range(first, last):
                seen[pair(calls[at].station, calls[at + 1].station)].append(seconds)
    # Times rounded to the minute can make a short run take none.
    return {hop: median(seconds) or MINUTE / 2 for hop, seconds in seen.items()}
