"""Running patterns: the least running times and the stops of a new train along a route."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import LeastTimes, least_times
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train
from railgui.model.values import seconds_at


@dataclass(frozen=True)
class RunningPattern:
    """The least running times and the required stops of a train along `route`.

    A section's least time is the greatest of `own_s` (particular to this train), `non_stop_s` plus
    the category's supplements, and `physical` (computed from traction data). Zero or None means
    unknown. `dwells` maps the position of each required stop to its least dwell.
    """

    route: tuple[int, ...]
    category: Category
    own_s: tuple[int, ...]
    non_stop_s: tuple[int, ...]
    dwells: Mapping[int, int]
    stock: str | None = None
    physical: tuple[LeastTimes | None, ...] = ()

    def must_stop(self, position: int) -> bool:
        """Whether this position is a required stop or an end of the route."""
        return position in self.dwells or position in (0, len(self.route) - 1)

    def least_s(self, position: int, starts: bool, brakes: bool) -> int:
        """Return the least time from `position` to the next station.

        `starts` and `brakes` say whether the train stops at the first and at the second of them.
        """
        rule = self.non_stop_s[position]
        if rule:
            rule += starts * self.category.start_s + brakes * self.category.brake_s
        physical = self.physical[position] if self.physical else None
        return max(1, self.own_s[position], rule, physical.of(starts, brakes) if physical else 0)

    def start_matters(self, position: int) -> bool:
        """Whether a stop at `position` can lengthen the run that follows it."""
        return bool(self.category.start_s or any(self.physical[position : position + 1]))

    def stop_matters(self, position: int) -> bool:
        """Whether a stop at `position` can lengthen the run that leads to it."""
        return bool(self.category.brake_s or any(self.physical[max(0, position - 1) : position]))

    def fastest(self) -> list[tuple[int, int]]:
        """Return (arrival, departure) at each station on a clear line, leaving at time zero."""
        return list(self._fastest)

    @cached_property
    def _fastest(self) -> list[tuple[int, int]]:
        times = [(0, 0)]
        for position in range(len(self.own_s)):
            run = self.least_s(position, self.must_stop(position), self.must_stop(position + 1))
            arrival = times[-1][1] + run
            times.append((arrival, arrival + self.dwells.get(position + 1, 0)))
        return times

    def call(self, position: int, arrival: int, departure: int, stop: bool, track: int = 0) -> Call:
        """Make a call that records the least times, so that the checker can enforce them."""
        own = self.own_s[position] if position < len(self.own_s) else 0
        dwell = self.dwells.get(position, 0)
        return Call(self.route[position], arrival, departure, stop, False, dwell, own, track)

    def calls(self, departure: int) -> Calls:
        """Return the calls of the fastest train that leaves at `departure`."""
        return Calls.of(
            self.call(position, departure + arrives, departure + leaves, self.must_stop(position))
            for position, (arrives, leaves) in enumerate(self.fastest())
        )


def pattern_at_speed(
    project: Project, route: Sequence[int], category: Category, kmh: float
) -> RunningPattern:
    """Make the pattern of a non-stop train at a constant speed."""
    own = [seconds_at(km, kmh) for km in project.network.lengths_km(route)]
    return _pattern(project, route, category, own, {})


def pattern_of_category(
    project: Project, route: Sequence[int], category: Category
) -> RunningPattern:
    """Make a category's pattern. Times that it lacks are taken from a typical train of it."""
    network, steps = project.network, list(pairwise(route))
    unknown = [
        not (
            category.speed_kmh
            or step in category.running_s
            or least_times(project, category.stock, *step)
        )
        for step in steps
    ]
    if not any(unknown):
        return _pattern(project, route, category, [0] * len(steps), category.stops)
    template = _typical_train(project, category, steps)
    if template is None:
        raise InputError(
            tr(
                "{category} has no speed, and no running time for {section}",
                category=category.name,
                section=network.section_name(*steps[unknown.index(True)]),
            )
        )
    borrowed = pattern_like(project, route, template).own_s
    own = [seconds * lacking for seconds, lacking in zip(borrowed, unknown, strict=True)]
    return _pattern(
        project, route, category, own, category.stops or _typical_stops(project, template)
    )


def pattern_like(project: Project, route: Sequence[int], template: Train) -> RunningPattern:
    """Copy the running times and stops of `template`, in either direction.

    On sections that it does not use, its average speed applies.
    """
    network, known = project.network, running_times(template)
    seconds_per_km = sum(known.values()) / sum(network.section(*step).km for step in known)
    own = [
        known.get((a, b), known.get((b, a), round(network.section(a, b).km * seconds_per_km)))
        for a, b in pairwise(route)
    ]
    category = project.category(template.category)
    return _pattern(project, route, category, own, stopping_pattern(template), template.stock)


def own_pattern(project: Project, route: Sequence[int], train: Train) -> RunningPattern:
    """Make the pattern for giving `train` a new path, without the time lost on its old one.

    Its least running times replace the timetabled ones where they are known. A one-off train whose
    least times are all known, such as an inserted one, also drops the stops where it only waited.
    """
    pattern, category = pattern_like(project, route, train), project.category(train.category)
    least = {(a.station, b.station): a.least_run_s for a, b in pairwise(train.calls)}
    own = [
        0 if (category.speed_kmh or step in category.running_s) and not least.get(step) else seconds
        for step, seconds in zip(pairwise(route), pattern.own_s, strict=True)
    ]
    stops = stopping_pattern(train)
    if train.one_off and all(
        seconds or category.speed_kmh or step in category.running_s
        for step, seconds in least.items()
    ):
        stops = {
            call.station: call.least_dwell_s
            for call in train.calls
            if call.stop and (call.least_dwell_s or call.arrival == call.departure)
        }
    return _pattern(project, route, category, own, stops, train.stock)


def with_stock(project: Project, pattern: RunningPattern, stock: str | None) -> RunningPattern:
    """Return the pattern with the physical times of `stock`. None means the category's stock."""
    name, steps = stock or pattern.category.stock, pairwise(pattern.route)
    return replace(
        pattern, stock=stock, physical=tuple(least_times(project, name, *step) for step in steps)
    )


def with_reversals(project: Project, pattern: RunningPattern) -> RunningPattern:
    """Return the pattern with a stop of at least the turning time wherever its route reverses."""
    reversals, dwells = Reversals(project), dict(pattern.dwells)
    for at in reversals.on(pattern.route):
        dwells[at] = max(dwells.get(at, 0), reversals.turn_s(*pattern.route[at - 1 : at + 2]))
    return pattern if dwells == pattern.dwells else replace(pattern, dwells=dwells)


def running_times(train: Train) -> dict[tuple[int, int], int]:
    """Map each (from, to) of a train to its least running time, or else the timetabled one."""
    return {
        (a.station, b.station): a.least_run_s or b.arrival - a.departure
        for a, b in pairwise(train.calls)
    }


def stopping_pattern(train: Train) -> dict[int, int]:
    """Map each intermediate stop to its dwell.

    If the train has any least dwells, only those count: its other stops are taken to be waits.
    """
    stops = [call for call in list(train.calls)[1:-1] if call.stop]
    if any(call.least_dwell_s for call in stops):
        return {call.station: call.least_dwell_s for call in stops if call.least_dwell_s}
    return {call.station: call.departure - call.arrival for call in stops}


def _typical_stops(project: Project, template: Train) -> dict[int, int]:
    """Map each stop of `template` to the median dwell of its category's trains that stop there."""
    dwells: dict[int, list[int]] = {station: [] for station in stopping_pattern(template)}
    for train in project.trains.values():
        if train.category == template.category and dwells.keys() & train.calls.stations:
            for station, dwell in stopping_pattern(train).items():
                if station in dwells:
                    dwells[station].append(dwell)
    return {station: median_low(each) for station, each in dwells.items()}


def _typical_train(
    project: Project, category: Category, steps: list[tuple[int, int]]
) -> Train | None:
    """Of the category's trains that share most of the route, return the one of median speed."""
    wanted = set(steps)
    trains = [train for train in project.trains.values() if train.category == category.name]
    scores: dict[bytes, int] = {}
    ranked = []
    for train in trains:
        stations = train.calls.table[:, 0]
        if (key := stations.tobytes()) not in scores:
            own = pairwise(stations.tolist())
            scores[key] = sum(2 * ((a, b) in wanted) + ((b, a) in wanted) for a, b in own)
        ranked.append((scores[key], train))
    best = max(scores.values(), default=0)
    closest = [train for score, train in ranked if score == best]
    closest.sort(key=lambda train: (train.calls.span[1] - train.calls.span[0]) / len(train.calls))
    return closest[len(closest) // 2] if closest else None


def _pattern(
    project: Project,
    route: Sequence[int],
    category: Category,
    own: Sequence[int],
    stops: Mapping[int, int],
    stock: str | None = None,
) -> RunningPattern:
    sections = [(project.network.section(a, b), a) for a, b in pairwise(route)]
    non_stop = tuple(category.non_stop_s(section, section.a == a) for section, a in sections)
    dwells = {i: stops[route[i]] for i in range(1, len(route) - 1) if route[i] in stops}
    pattern = RunningPattern(tuple(route), category, tuple(own), non_stop, dwells)
    return with_stock(project, with_reversals(project, pattern), stock)
