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

Pattern = tuple[int, ...]  # the ids of the stations at which a train calls, in order
Pair = tuple[int, int]  # two station ids, the lower first

# A hop is a pair of consecutive calls. It is taken to follow a path of known sections if that path
# is at most this many times as long. The second factor is for a hop between whose ends another
# train calls. Those for time are larger, because an express saves more time than distance.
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
    """Return a graph of stations and sections, with each section's length as its `weight`.

    Hops are taken from the shortest up, and those that skip a station last. A hop becomes a section
    unless the sections so far join its ends by a short enough path. `detours` is DISTANCE_DETOURS
    or TIME_DETOURS, to match the unit of `lengths`.
    """
    import networkx as nx

    usual_detour, skipping_detour = detours
    skipping = _skipping_hops(patterns, lengths)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(station for pattern in patterns for station in pattern)
    for hop in sorted(lengths, key=lambda hop: (hop in skipping, lengths[hop], hop)):
        longest = lengths[hop] * (skipping_detour if hop in skipping else usual_detour)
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
    """Return the hops that skip a station: some train calls between their two ends."""
    # For each station, its position in each pattern, by the pattern's index.
    positions: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for index, pattern in enumerate(patterns):
        # A train that visits a station twice does not show what lies between two stations.
        if len(set(pattern)) == len(pattern):
            for position, station in enumerate(pattern):
                positions[station][index] = position
    return {
        (a, b)
        for a, b in candidates
        if any(abs(at - positions[b].get(index, at)) > 1 for index, at in positions[a].items())
    }


def running_times(journeys: Iterable[Sequence[Call]]) -> dict[Pair, float]:
    """Return the median seconds of each hop. Hops around an untimed call share the time evenly."""
    seen: defaultdict[Pair, list[float]] = defaultdict(list)
    for calls in journeys:
        timed = [at for at, call in enumerate(calls) if not call.estimated]
        for first, last in pairwise(timed):
            seconds = (calls[last].arrival - calls[first].departure) / (last - first)
            for at in range(first, last):
                seen[pair(calls[at].station, calls[at + 1].station)].append(seconds)
    # Times rounded to the minute can make a short run take none.
    return {hop: median(seconds) or MINUTE / 2 for hop, seconds in seen.items()}
