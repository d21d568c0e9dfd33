"""Groups a network's inferred values into the rows of a list, and puts the rows in order."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railgui.model.edits.assumptions import PlaceValue, ValueKind
from railgui.model.infrastructure.evidence import Certainty, Evidence, Reason
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.views.graph.value_words import evidence_words

# These reasons count events on one section. The others count those of a whole stretch.
_COUNTED_BY_SECTION = (Reason.MEETS_INSIDE, Reason.SIDE_BY_SIDE, Reason.MARGIN_KEPT)
_KIND_ORDER = {kind: at for at, kind in enumerate(ValueKind)}


class ValueRow(NamedTuple):
    """One value of a station, or of a stretch of sections that agree in value and certainty.

    `stations` are those of the stretch, in order, or the one station. `trains` is the number of
    trains a day on the busiest section in it, or beside it.
    """

    kind: ValueKind
    stations: tuple[int, ...]
    value: int | None
    certainty: Certainty
    trains: int = 0

    @property
    def values(self) -> list[PlaceValue]:
        steps = self.stations * 2 if self.kind.at_station else self.stations
        return [PlaceValue(self.kind, a, b) for a, b in pairwise(steps)]

    def name(self, network: Network) -> str:
        first, last = self.stations[0], self.stations[-1]
        return network.name(first) if self.kind.at_station else network.section_name(first, last)

    def sentence(self, network: Network) -> str:
        """Return the evidence for the row: the commonest reason, counted over all its places."""
        places = (value.place(network) for value in self.values)
        found = [each for place in places if (each := place.evidence_for(self.kind.field))]
        evidence = None
        if found:
            reason = Counter(each.reason for each in found).most_common(1)[0][0]
            counts = [each.count for each in found if each.reason is reason]
            count = sum(counts) if reason in _COUNTED_BY_SECTION else max(counts)
            evidence = Evidence(self.kind.field, reason, count)
        return evidence_words(self.kind, self.certainty, evidence)


def value_rows(
    network: Network, loads: Sequence[int], kinds: Iterable[ValueKind], line: Line | None = None
) -> list[ValueRow]:
    """Return the rows of the values that are assumed or have evidence, on a line or everywhere.

    `loads` has the trains a day of each section. Doubtful rows come first, the busiest at the top.
    The rest follow kind by kind, with the given ones last.
    """
    stations, sections = network.stations, network.sections
    if line:
        stations = tuple(map(network.station, dict.fromkeys(line.stations)))
        sections = tuple(network.section(*step) for step in pairwise(line.stations))
    beside: dict[int, int] = defaultdict(int)
    for section, load in zip(network.sections, loads, strict=True):
        for end in (section.a, section.b):
            beside[end] = max(beside[end], load)
    rows = []
    for kind in kinds:
        field = kind.field
        if kind.at_station:
            rows += [
                ValueRow(kind, (s.id,), getattr(s, field), s.certainty(field), beside[s.id])
                for s in stations
                if _is_listed(s, field)
            ]
            continue
        for row in stretches(kind, (s for s in sections if _is_listed(s, field))):
            trains = max(loads[network.section_index(*step)] for step in pairwise(row.stations))
            rows.append(row._replace(trains=trains))
    return sorted(rows, key=_rank)


def stretches(kind: ValueKind, sections: Iterable[Section]) -> Iterator[ValueRow]:
    """Join neighbouring sections that agree in value and certainty. A fork of such ends a row."""
    alike: dict[tuple[int, Certainty], list[Section]] = defaultdict(list)
    for section in sections:
        alike[getattr(section, kind.field), section.certainty(kind.field)].append(section)
    for (value, certainty), members in alike.items():
        for route in _chains(members):
            yield ValueRow(kind, route, value, certainty)


def _chains(sections: list[Section]) -> Iterator[tuple[int, ...]]:
    """Split sections into the longest routes that pass no fork, and return their stations."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for section in sections:
        neighbours[section.a].append(section.b)
        neighbours[section.b].append(section.a)
    used: set[frozenset[int]] = set()
    for section in sections:
        route = [section.a, section.b]
        if frozenset(route) in used:
            continue
        used.add(frozenset(route))
        for _ in range(2):
            while len(ways := neighbours[route[-1]]) == 2 and route[0] != route[-1]:
                route.append(ways[ways[0] == route[-2]])
                used.add(frozenset(route[-2:]))
            route.reverse()
        yield tuple(route)


def _is_listed(place: Station | Section, field: str) -> bool:
    return field in place.assumed or place.evidence_for(field) is not None


def _rank(row: ValueRow) -> tuple[int, bool, int, int]:
    group = -1 if row.certainty is Certainty.DOUBTFUL else _KIND_ORDER[row.kind]
    return group, row.certainty is Certainty.GIVEN, -row.trains, -len(row.stations)
