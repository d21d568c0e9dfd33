"""Choosing the lines of a network whose source names none."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from railgui.i18n import tr
from railgui.inference.network.sections import Pair, hops, pair
from railgui.model.infrastructure.network import Line, Network
from railgui.model.infrastructure.router import Route
from railgui.model.values import unused_name

# The number of trains for each way through the network and name of a service, which may be "".
Traffic = Mapping[tuple[Route, str], int]


def derive_lines(network: Network, traffic: Traffic) -> tuple[Line, ...]:
    """Lines from terminus to terminus that cover every section, the most useful first."""
    planner = _Planner(network, traffic)
    routes = planner.choose()
    services = [planner.service_of(route) if len(routes) > 1 else "" for route in routes]
    lines: dict[str, Line] = {}
    for route, service in zip(routes, services, strict=True):
        name = service if services.count(service) == 1 else ""
        name = unused_name(name or _name_by_ends(network, route, lines), lines)
        lines[name] = Line(name, route)
    return tuple(lines.values())


def along_lines(network: Network) -> Network:
    """List stations and sections in the order of the lines, and point sections their way."""
    stations = {s: network.station(s) for line in network.lines for s in line.stations}
    steps: dict[Pair, tuple[int, int]] = {}
    for line in network.lines:
        for step in pairwise(line.stations):
            steps.setdefault(pair(*step), step)
    return Network(
        (*stations.values(), *(s for s in network.stations if s.id not in stations)),
        tuple(replace(network.section(a, b), a=a, b=b) for a, b in steps.values()),
        network.lines,
    )


def _name_by_ends(network: Network, route: Route, lines: Mapping[str, Line]) -> str:
    name = f"{network.name(route[0])} – {network.name(route[-1])}"
    if name in lines and (own := [s for s in route if s not in lines[name].stations]):
        return tr("{line} via {station}", line=name, station=network.name(own[len(own) // 2]))
    return name


def one_way_parts(route: Route) -> Iterator[Route]:
    """Cut a route where it turns back or crosses itself. A ring stays whole."""
    part = [route[0]]
    for station in route[1:]:
        closes_ring = station == part[0] and len(part) > 2
        if (station in part and not closes_ring) or (len(part) > 1 and part[0] == part[-1]):
            yield tuple(part)
            part = part[-1:]
        part.append(station)
    yield tuple(part)


class _Planner:
    def __init__(self, network: Network, traffic: Traffic) -> None:
        self.sections = [pair(section.a, section.b) for section in network.sections]
        self.neighbours: defaultdict[int, list[int]] = defaultdict(list)
        for a, b in self.sections:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)
        self.branches = any(len(ways) > 2 for ways in self.neighbours.values())
        self.trains: Counter[Route] = Counter()
        self.route_services: defaultdict[Route, set[str]] = defaultdict(set)
        self.services: defaultdict[Pair, Counter[str]] = defaultdict(Counter)
        for (route, service), count in traffic.items():
            for part in one_way_parts(route):
                self.trains[min(part, part[::-1])] += count
                self.route_services[min(part, part[::-1])].add(service)
            for hop in hops(route):
                self.services[hop][service] += count
        self.through: Counter[tuple[int, Pair]] = Counter()
        for route, count in self.trains.items():
            for before, station, after in zip(route, route[1:], route[2:], strict=False):
                self.through[station, pair(before, after)] += count

    def choose(self) -> list[Route]:
        """Again and again, take the line that shows most of the journeys not yet shown whole."""
        unused = [section for section in self.sections if not self.services[section]]
        candidates = dict.fromkeys(map(self._extended, [*self.trains, *unused]))
        journeys = {route: frozenset(hops(route)) for route in self.trains}
        starting: defaultdict[Pair, list[Route]] = defaultdict(list)
        for journey in journeys:
            starting[pair(*journey[:2])].append(journey)
        queue = []
        for route in candidates:
            own = set(hops(route))
            shown = [each for hop in own for each in starting[hop] if journeys[each] <= own]
            queue.append((-self._worth(shown), -len(route), route, shown))
        heapq.heapify(queue)
        chosen: list[Route] = []
        covered: set[Pair] = set()
        while queue:
            worth, length, route, shown = heapq.heappop(queue)
            if covered.issuperset(hops(route)):
                continue
            shown = [journey for journey in shown if journey in journeys]
            if self._worth(shown) < -worth:
                heapq.heappush(queue, (-self._worth(shown), length, route, shown))
                continue
            chosen.append(self._busy_end_first(route))
            covered.update(hops(route))
            for journey in shown:
                del journeys[journey]
        return chosen

    def service_of(self, route: Route) -> str:
        """The service that runs the whole line, and has most of the trains on the most of it."""
        counts = [self.services[hop] for hop in hops(route)]
        leaders = [(*c.most_common(1)[0], c.total()) for c in counts if c]
        leads = Counter(name for name, count, total in leaders if count > 0.8 * total)
        name = max(leads, key=leads.__getitem__, default="")
        return name if all(count[name] for count in counts) else ""

    def _worth(self, journeys: list[Route]) -> int:
        return sum(self.trains[journey] * (len(journey) - 1) for journey in journeys)

    def _busy_end_first(self, route: Route) -> Route:
        """Lines then fan out from the city, and agree in direction where they share a trunk."""
        loads = [self.services[hop].total() for hop in hops(route)]
        lean = sum(load * (2 * at + 1 - len(loads)) for at, load in enumerate(loads))
        return route[::-1] if lean > 0 else route

    def _extended(self, route: Route) -> Route:
        stations = list(route)
        for _ in range(2):
            while stations[0] != stations[-1] and (ways := self._ways_on(stations, route)):
                before, end = stations[-2:]
                stations.append(max(ways, key=lambda way: self.through[end, pair(before, way)]))
            stations.reverse()
        return min(tuple(stations), tuple(stations[::-1]))

    def _ways_on(self, stations: list[int], route: Route) -> list[int]:
        """Where a line may go on: with the through trains, or by the only way there is."""
        before, end = stations[-2:]
        ways = [way for way in self.neighbours[end] if way != before and way not in stations[1:]]
        if len(self.neighbours[end]) > 2:
            ways = [way for way in ways if self.through[end, pair(before, way)]]
        own = self.route_services[route]
        if not own or not self.branches:
            return ways
        # Two services that meet end to end are two lines.
        onward = {way: self.services[pair(end, way)] for way in ways}
        return [way for way in ways if not onward[way] or not own.isdisjoint(onward[way])]
