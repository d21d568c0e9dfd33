"""Numbers for new trains, following the project's convention of odd and even directions."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from itertools import count, pairwise

from railgui.model.project import Project

_NUMBER = re.compile(r"(.*?)(\d{1,9})(\D*)", re.ASCII)
# Inserted trains have a series of their own, which a category's does not continue.
_EXTRA = re.compile(r"X\d+")
# A direction is odd or even if at least this share of the runs on the route agree.
_CLEAR_MAJORITY = 0.75


def next_number(number: str, taken: Container[str], step: int = 2) -> str:
    """Return the next free number after `number`. A step of 2 keeps the direction's parity."""
    match = _NUMBER.fullmatch(number)
    before, digits, after = match.groups() if match else (f"{number}-", "1", "")
    value = int(digits) + (step if match else 1)
    while (found := f"{before}{value:0{len(digits)}}{after}") in taken:
        value += 2 if match else 1
    return found


def numbers_in_use(project: Project) -> set[str]:
    """Return the numbers of the trains shown, of the plan, and of any day's extra trains."""
    scenario = project.scenario
    taken = {train.number for each in (scenario, scenario.plan) for train in each.trains.values()}
    return taken.union(n for day in scenario.days.values() for n, _ in day.given_numbers)


class Numbering:
    """Allocates unused train numbers, never the same one twice."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._taken = numbers_in_use(project)
        # The latest number of each category, and of each category between two stations.
        self._latest: dict[str | tuple[str, int, int], str] = {}
        # The number of trains with each route and parity.
        self._routes: Counter[tuple[tuple[int, ...], int]] = Counter()
        self._parities: dict[tuple[int, ...], int | None] = {}
        regular = {t.category for t in project.trains.values() if not _EXTRA.fullmatch(t.number)}
        for train in project.trains.values():
            route = tuple(train.calls.stations)
            if train.category not in regular or not _EXTRA.fullmatch(train.number):
                self._latest[train.category] = train.number
                self._latest[train.category, route[0], route[-1]] = train.number
            if (parity := _parity_of(train.number)) is not None:
                self._routes[route, parity] += 1

    def parity(self, route: Sequence[int]) -> int | None:
        """Return 1 if trains along `route` are odd, 0 if even, and None without a clear rule."""
        if (key := tuple(route)) not in self._parities:
            self._parities[key] = self._find_parity(key)
        return self._parities[key]

    def _find_parity(self, route: tuple[int, ...]) -> int | None:
        stations, steps, runs = set(route), Counter(pairwise(route)), [0, 0]
        for (other, parity), trains in self._routes.items():
            if not stations.isdisjoint(other):
                for a, b in pairwise(other):
                    if a in stations and b in stations:
                        runs[parity] += trains * steps[a, b]
                        runs[1 - parity] += trains * steps[b, a]
        even, odd = runs
        if even == odd or max(even, odd) < _CLEAR_MAJORITY * (even + odd):
            return None
        return int(odd > even)

    def of_category(self, category: str, route: Sequence[int]) -> str:
        """Allocate the next number in the category's series.

        The series continues from the category's latest train between the same end stations, or else
        from its latest of all. A category without trains starts its own block of a hundred.
        """
        project, service = self._project, (category, route[0], route[-1])
        opening = str(100 * project.categories.index(project.category(category)) + 99)
        latest = self._latest.get(service) or self._latest.get(category) or opening
        wanted = self.parity(route)
        if latest == opening and wanted == 0:
            latest = next_number(latest, ())
        step = 2 if wanted in (None, _parity_of(latest)) else 1
        self._taken.add(number := next_number(latest, self._taken, step))
        self._latest[service] = number
        return number

    def with_prefix(self, prefix: str, route: Sequence[int]) -> str:
        """Allocate the lowest free number of the right parity in a series such as X1, X2, ..."""
        wanted = self.parity(route)
        values = count(1) if wanted is None else count(2 - wanted, 2)
        number = next(f"{prefix}{n}" for n in values if f"{prefix}{n}" not in self._taken)
        self._taken.add(number)
        return number


def _parity_of(number: str) -> int | None:
    match = _NUMBER.fullmatch(number)
    return int(match[2]) % 2 if match else None
