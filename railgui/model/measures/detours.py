"""Finds the ways on which a train could leave its route before a closure and rejoin it after."""

from itertools import pairwise
from typing import NamedTuple

from railgui.model.infrastructure.route_choice import REVERSAL_KM, shortest_ways
from railgui.model.infrastructure.router import Route, network_graph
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

        Those that miss the fewest stops come first, and then those that add the least distance. A
        reversal counts as distance, and is made only where trains can turn.
        """
        stations, stops = train.calls.stations, stop_positions(train.calls)
        key = (*stations, None, *stops, since, before, after, train.category, train.stock)
        if key not in self._known:
            lengths_km = self._diversions.project.network.lengths_km

            def loss(detour: Detour) -> tuple[int, float]:
                own_km = sum(lengths_km(stations[detour.first : detour.last + 1]))
                missed = sum(detour.first < at < detour.last for at in stops)
                came_by, goes_on = stations[: detour.first][-1:], stations[detour.last + 1 :][:1]
                way = (*came_by, *detour.route, *goes_on)
                turns_km = REVERSAL_KM * len(self._diversions.reversals.on(way))
                return missed, sum(lengths_km(detour.route)) + turns_km - own_km

            found = (
                detour
                for first in range(since, before + 1)
                for detour in self._ways_from(train, first, after)
            )
            self._known[key] = sorted(found, key=loss)
        return self._known[key]

    def _ways_from(self, train: Train, first: int, after: int) -> list[Detour]:
        """Return the best way to each call from `after` that keeps off the train's route."""
        stations = train.calls.stations
        own, steps = set(stations), set(map(frozenset, pairwise(stations)))
        start, came_by = stations[first], stations[:first][-1:]

        def extra_km(route: Route, b: int) -> float | None:
            step = frozenset((a := route[-1], b))
            barred = step in steps or step in self._closed or frozenset((b,)) in self._closed
            if barred or (a in own and a != start) or not self._diversions.may_use(train, a, b):
                return None
            return self._reversal_km((*came_by, *route[-2:], b)[-3:])

        best: dict[int, tuple[float, Route]] = {}
        for km, route in shortest_ways(self._graph, start, extra_km):
            if route[-1] in own and route[-1] in stations[after:] and len(route) > 1:
                last = stations.index(route[-1], after)
                extra = self._reversal_km((route[-2], *stations[last : last + 2]))
                if extra is not None and (last not in best or km + extra < best[last][0]):
                    best[last] = km + extra, route
        return [Detour(first, last, route) for last, (_, route) in best.items()]

    def _reversal_km(self, way: Route) -> float | None:
        """Return the cost of a reversal on a way, if it has one, or None if it is not possible."""
        reversals = self._diversions.reversals
        if not reversals.on(way):
            return 0.0
        return REVERSAL_KM if reversals.can_turn(*way) else None
