"""Finds the ways on which a train could leave its route before a closure and rejoin it after."""

from itertools import pairwise
from typing import NamedTuple

from railgui.model.infrastructure.router import network_graph
from railgui.model.measures.diversion import Diversions
from railgui.model.measures.parts import stop_positions
from railgui.model.timetable.train import Train


class Detour(NamedTuple):
    """The `route` that replaces a train's own from its call `first` to its call `last`."""

    first: int
    last: int
    route: tuple[int, ...]


class Detours:
    """The detours of one project's trains, which avoid the `closed` sections and stations."""

    def __init__(self, diversions: Diversions, closed: set[frozenset[int]]) -> None:
        self._diversions, self._closed = diversions, closed
        self._graph = network_graph(diversions.project.network)
        self._known: dict[tuple[object, ...], list[Detour]] = {}

    def around(self, train: Train, since: int, before: int, after: int) -> list[Detour]:
        """Return the shortest way between each call from `since` to `before` and each from `after`.

        Those that miss the fewest stops come first, and then those that add the least distance.
        """
        stations, stops = train.calls.stations, stop_positions(train.calls)
        key = (*stations, None, *stops, since, before, after, train.category, train.stock)
        if key not in self._known:
            lengths_km = self._diversions.project.network.lengths_km

            def loss(detour: Detour) -> tuple[int, float]:
                own_km = sum(lengths_km(stations[detour.first : detour.last + 1]))
                missed = sum(detour.first < at < detour.last for at in stops)
                return missed, sum(lengths_km(detour.route)) - own_km

            found = (
                Detour(first, stations.index(end, after), tuple(route))
                for first in range(since, before + 1)
                for end, route in self._ways_from(train, stations[first]).items()
                if end in stations[after:] and len(route) > 1
            )
            self._known[key] = sorted(found, key=loss)
        return self._known[key]

    def _ways_from(self, train: Train, start: int) -> dict[int, list[int]]:
        """Return the shortest ways that keep off the train's route until they end."""
        import networkx as nx

        stations = train.calls.stations
        own, steps = set(stations), set(map(frozenset, pairwise(stations)))

        def length(a: int, b: int, data: dict[str, float]) -> float | None:
            step = frozenset((a, b))
            barred = step in steps or step in self._closed or frozenset((b,)) in self._closed
            if barred or (a in own and a != start) or not self._diversions.may_use(train, a, b):
                return None
            return data["km"]

        ways: dict[int, list[int]] = nx.single_source_dijkstra_path(
            self._graph, start, weight=length
        )
        return ways
