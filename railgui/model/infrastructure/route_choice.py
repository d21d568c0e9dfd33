"""Chooses routes for trains and lines by their length and their reversals."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING

from railgui.model.infrastructure.reversals import Reversals
from railgui.model.infrastructure.router import LONGEST_DETOUR, Route, Router, network_graph
from railgui.model.project import Project

if TYPE_CHECKING:
    import networkx as nx

REVERSAL_KM = 15.0  # about the distance that a train runs in the time of a reversal


def best_route(project: Project, origin: int, destination: int) -> Route:
    """Return the shortest route, or a reasonable one with fewer reversals. Raises InputError."""
    return preferred(project, Router(project.network).reasonable(origin, destination, most=1))[0]


def preferred(project: Project, routes: Sequence[Route]) -> list[Route]:
    """Sort routes, which come shortest first, by their reversals.

    If all of them reverse, a route that does so less often is added, unless it is a large detour.
    """
    reversals, lengths_km = Reversals(project), project.network.lengths_km
    counts = {route: len(reversals.on(route)) for route in routes}
    if fewest := min(counts.values()):
        shortest_km = sum(lengths_km(routes[0]))
        price_km = max(REVERSAL_KM, (LONGEST_DETOUR - 1) * shortest_km)

        def extra_km(route: Route, onward: int) -> float:
            return price_km * len(reversals.on((*route[-2:], onward)))

        ways = shortest_ways(network_graph(project.network), routes[0][0], extra_km)
        best = next((route for _, route in ways if route[-1] == routes[0][-1]), routes[0])
        if (own := len(reversals.on(best))) < fewest:
            counts[best] = own
    return sorted(counts, key=counts.__getitem__)


def shortest_ways(
    graph: "nx.Graph[int]", start: int, extra_km: Callable[[Route, int], float | None]
) -> Iterator[tuple[float, Route]]:
    """Yield the cost and the cheapest route from `start` over each section, cheapest first.

    `extra_km` is the cost, beyond its length, of extending a route to a station, or None if that is
    barred. This is Dijkstra's search on directed sections, as a reversal depends on two of them.
    """
    order, done = count(), set[Route]()
    heap: list[tuple[float, int, Route]] = [(0.0, next(order), (start,))]
    while heap:
        km, _, route = heapq.heappop(heap)
        if route[-2:] in done:
            continue
        done.add(route[-2:])
        yield km, route
        for onward, section in graph[route[-1]].items():
            is_new = (route[-1], onward) not in done and onward not in route
            if is_new and (extra := extra_km(route, onward)) is not None:
                heapq.heappush(heap, (km + section["km"] + extra, next(order), (*route, onward)))
