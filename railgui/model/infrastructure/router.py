"""Shortest routes through the network."""

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.model.timetable.calls import Call, Calls, TimeOrderError, interpolated

if TYPE_CHECKING:
    import networkx as nx

Route = tuple[int, ...]

# Alternative routes may be at most this many times as long as the shortest.
LONGEST_DETOUR = 1.5


def network_graph(network: Network) -> "nx.Graph[int]":
    """Build a graph whose nodes are station ids, and whose edges are sections weighted by `km`."""
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(station.id for station in network.stations)
    graph.add_weighted_edges_from(((s.a, s.b, s.km) for s in network.sections), weight="km")
    return graph


class Router:
    """Finds routes (tuples of station ids) in one network, and caches the shortest ones."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._graph: nx.Graph[int] | None = None
        self._shortest: dict[tuple[int, int], Route] = {}

    def shortest(self, origin: int, destination: int) -> Route:
        """Return the direct section if there is one, or else the shortest route by distance."""
        step = (origin, destination)
        if self.network.joins(*step):
            return step
        if step not in self._shortest:
            self._shortest[step] = self.reasonable(origin, destination, most=1)[0]
        return self._shortest[step]

    def reasonable(self, origin: int, destination: int, most: int = 4) -> list[Route]:
        """Return up to `most` routes, shortest first, within `LONGEST_DETOUR` of the shortest.

        Uses Yen's algorithm. Raises InputError if there is no route.
        """
        import networkx as nx

        names = {"a": self.network.name(origin), "b": self.network.name(destination)}
        if origin == destination:
            raise InputError(tr("There is no route from {a} to itself", **names))
        if self._graph is None:
            self._graph = network_graph(self.network)
        try:
            paths = list(
                islice(nx.shortest_simple_paths(self._graph, origin, destination, "km"), most)
            )
        except nx.NetworkXNoPath:
            raise InputError(tr("There is no route from {a} to {b}", **names)) from None
        longest = LONGEST_DETOUR * sum(self.network.lengths_km(paths[0]))
        return [tuple(path) for path in paths if sum(self.network.lengths_km(path)) <= longest]

    def complete(self, calls: Iterable[Call]) -> Calls:
        """Add an estimated pass at every station that lies between two calls.

        A TimeOrderError gives the position among the calls that were passed in.
        """
        rows: list[Call] = []
        sources: list[int] = []
        for position, call in enumerate(calls):
            between = self.shortest(rows[-1].station, call.station)[1:-1] if rows else ()
            rows += [Call(station, 0, 0, stop=False, estimated=True) for station in between]
            rows.append(call)
            sources += [position] * (len(between) + 1)
        try:
            return interpolated(self.network, rows)
        except TimeOrderError as error:
            raise TimeOrderError(str(error), sources[error.position]) from None
