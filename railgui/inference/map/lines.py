"""Lines for graphs along mapped sections, which go straight on through stations and junctions."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from railgui.inference.map.track_graph import dot, unit
from railgui.inference.network.sections import hops, pair
from railgui.model.infrastructure.network import Line, Network
from railgui.model.map.geography import Geography
from railgui.model.map.positions import offsets_m
from railgui.model.values import Floats, unused_name

_HEADING_OVER_M = 300


class Headings:
    """The directions in which mapped sections leave their stations."""

    def __init__(self, geography: Geography) -> None:
        self._headings: dict[tuple[int, int], Floats] = {}
        for (a, b), path in geography.paths.items():
            share = min(1.0, _HEADING_OVER_M / max(1.0, path.metres[-1]))
            points = path.at([0, 1, share, 1 - share])
            self._headings[a, b], self._headings[b, a] = unit(offsets_m(points[:2], points[2:]))

    def straightness(self, before: int, station: int, after: int) -> float:
        """Return 1 for straight on and -1 for straight back, or 0 if a section is not mapped."""
        sides = (self._headings.get((station, side), np.zeros(2)) for side in (before, after))
        return -float(dot(*sides))


def with_lines_for_all(network: Network, geography: Geography, added: Collection[int]) -> Network:
    """Add lines, long and fast ones first, until each mapped section is on one.

    A line goes on over another's sections only to reach a place that is not `added`.
    """
    headings, neighbours = Headings(geography), defaultdict(list)
    for section in network.sections:
        neighbours[section.a].append(section.b)
        neighbours[section.b].append(section.a)
    covered = {hop for line in network.lines for hop in hops(line.stations)}

    def is_double(a: int, b: int) -> bool:
        return network.section(a, b).tracks > 1

    def extend(route: list[int]) -> None:
        seen = set(route)
        while True:
            before, end = route[-2:]
            ways = [
                (
                    pair(end, way) not in covered,
                    is_double(end, way),
                    way not in added,
                    straight,
                    way,
                )
                for way in neighbours[end]
                if way not in seen and (straight := headings.straightness(before, end, way)) > 0
            ]
            if not ways or not (max(ways)[0] or end in added):
                return
            route.append(max(ways)[-1])
            seen.add(route[-1])

    def worth(route: list[int]) -> tuple[bool, float]:
        is_served = sum(place not in added for place in route) > 2
        sections = map(network.section, route, route[1:])
        return is_served, sum(each.km * (each.speed_kmh or 1) for each in sections)

    routes = []
    for a, b in sorted(geography.paths, key=lambda ends: sum(end in added for end in ends)):
        if pair(a, b) not in covered:
            route = [b, a]
            for _ in range(2):
                extend(route)
                route.reverse()
            covered.update(hops(route))
            routes.append(route[::-1] if route[0] in added else route)
    lines = {line.name: line for line in network.lines}
    for route in sorted(routes, key=worth, reverse=True):
        name = unused_name(f"{network.name(route[0])} – {network.name(route[-1])}", lines)
        lines[name] = Line(name, tuple(route))
    return replace(network, lines=tuple(lines.values()))
