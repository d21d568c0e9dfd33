"""The running times of a light engine between stations, on a clear line."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from railgui.errors import InputError
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.infrastructure.router import network_graph
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.model.timetable.running_pattern import RunningPattern, pattern_of_category

Pair = tuple[int, int]


class LightRuns:
    """Times light runs along the shortest route.

    A national network has tens of thousands of station pairs. So their times are summed from those
    of the sections, and a whole running pattern is built only on request.
    """

    def __init__(self, project: Project, category: Category) -> None:
        self._project, self._category = project, category
        self._graph = network_graph(project.network)
        self._reversals = Reversals(project)
        self._before: dict[int, dict[int, list[int]]] = {}
        self._patterns: dict[Pair, RunningPattern] = {}
        self._sections: dict[tuple[int, int, bool, bool], int] = {}

    def least_times(self, origin: int, destinations: Collection[int]) -> Iterator[tuple[int, int]]:
        """Yield each destination that can be reached, with the running time in seconds."""
        import networkx as nx

        before, km = nx.dijkstra_predecessor_and_distance(self._graph, origin, weight="km")
        self._before[origin], passing = before, {origin: 0}
        reversing = self._reached_by_reversing(before, km)
        for end in (each for each in destinations if before.get(each)):
            if self._category.stops or not self._category.speed_kmh or end in reversing:
                # Its stops, or times borrowed from a train, depend on the whole route.
                with suppress(InputError):  # the category has no running time there
                    yield end, self.pattern((origin, end)).fastest()[-1][0]
                continue
            unknown = [before[end][0]]
            while unknown[-1] not in passing:
                unknown.append(before[unknown[-1]][0])
            a = unknown.pop()
            for b in reversed(unknown):
                passing[b], a = passing[a] + self._section_s(a, b, a == origin, False), b
            yield end, passing[a] + self._section_s(a, end, a == origin, True)

    def pattern(self, pair: Pair) -> RunningPattern:
        """Return the running pattern for a pair that `least_times` has yielded."""
        if pair not in self._patterns:
            before, route = self._before[pair[0]], [pair[1]]
            while route[-1] != pair[0]:
                route.append(before[route[-1]][0])
            self._patterns[pair] = pattern_of_category(self._project, route[::-1], self._category)
        return self._patterns[pair]

    def _reached_by_reversing(self, before: dict[int, list[int]], km: dict[int, float]) -> set[int]:
        """Return the stations whose shortest route has a reversal on the way."""
        found: set[int] = set()
        for end in sorted(km, key=km.__getitem__) if self._reversals.known else ():
            if not (before[end] and before[last := before[end][0]]):
                continue
            if last in found or self._reversals.shown(before[last][0], last, end):
                found.add(end)
        return found

    def _section_s(self, a: int, b: int, starts: bool, stops: bool) -> int:
        if (key := (a, b, starts, stops)) not in self._sections:
            pattern = pattern_of_category(self._project, (a, b), self._category)
            self._sections[key] = pattern.least_s(0, starts, stops)
        return self._sections[key]
