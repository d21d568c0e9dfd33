"""How a train that is not yet in the timetable would run along a route."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import LeastTimes, least_times
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train
from railgui.model.values import seconds_at


@dataclass(frozen=True)
class RunningPattern:
    """`own_s` is what the train needs for each section of `route`, and `non_stop_s` what the
    category's running rule asks before supplements. `dwells` maps positions to required stops.

    Where the `physical` least times are known, a new train keeps to them and to the category's.
    """

    route: tuple[int, ...]
    category: Category
    own_s: tuple[int, ...]
    non_stop_s: tuple[int, ...]
    dwells: Mapping[int, int]
    stock: str | None = None
    physical: tuple[LeastTimes | None, ...] = ()

    def must_stop(self, position: int) -> bool:
        return position in self.dwells or position in (0, len(self.route) - 1)

    def least_s(self, position: int, starts: bool, brakes: bool) -> int:
        """The least time from the station at `position` to the next."""
        rule = self.non_stop_s[position]
        if rule:
            rule += starts * self.category.start_s + brakes * self.category.brake_s
        physical = self.physical[position] if self.physical else None
        return max(1, self.own_s[position], rule, physical.of(starts, brakes) if physical else 0)

    def start_matters(self, position: int) -> bool:
        return bool(self.category.start_s or any(self.physical[position : position + 1]))

    def stop_matters(self, position: int) -> bool:
        return bool(self.category.brake_s or any(self.physical[max(0, position - 1) : position]))

    def fastest(self) -> list[tuple[int, int]]:
        """The arrival and departure at each station, with a clear line and leaving at zero."""
        times = [(0, 0)]
        for position in range(len(self.own_s)):
            run = self.least_s(position, self.must_stop(position), self.must_stop(position + 1))
            arrival = times[-1][1] + run
            times.append((arrival, arrival + self.dwells.get(position + 1, 0)))
        return times

    def call(self, position: int, arrival: int, departure: int, stop: bool, track: int = 0) -> Call:
        """A call that remembers the train's least times, so that the checker holds it to them."""
        own = self.own_s[position] if position < len(self.own_s) else 0
        dwell = self.dwells.get(position, 0)
        return Call(self.route[position], arrival, departure, stop, False, dwell, own, track)

    def calls(self, departure: int) -> Calls:
        """The fastest run."""
        return Calls.of(
            self.call(position, departure + arrives, departure + leaves, self.must_stop(position))
            for position, (arrives, leaves) in enumerate(self.fastest())
        )


def pattern_at_speed(
    project: Project, route: Sequence[int], category: Category, kmh: float
) -> RunningPattern:
    own = [seconds_at(km, kmh) for km in project.network.lengths_km(route)]
    return _pattern(project, route, category, own, {})


def pattern_of_category(
    project: Project, route: Sequence[int], category: Category
) -> RunningPattern:
    """By the category's own times, and where it has none, by those of a typical train of it."""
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
    model = _typical_train(project, category, steps)
    if model is None:
        raise InputError(
            tr(
                "{category} has no speed, and no running time for {section}",
                category=category.name,
                section=network.section_name(*steps[unknown.index(True)]),
            )
        )
    borrowed = pattern_like(project, route, model).own_s
    own = [seconds * lacking for seconds, lacking in zip(borrowed, unknown, strict=True)]
    return _pattern(project, route, category, own, category.stops or stopping_pattern(model))


def pattern_like(project: Project, route: Sequence[int], model: Train) -> RunningPattern:
    """The model's running times and stops, in either direction; elsewhere its average speed."""
    network, known = project.network, running_times(model)
    seconds_per_km = sum(known.values()) / sum(network.section(*step).km for step in known)
    own = [
        known.get((a, b), known.get((b, a), round(network.section(a, b).km * seconds_per_km)))
        for a, b in pairwise(route)
    ]
    category = project.category(model.category)
    return _pattern(project, route, category, own, stopping_pattern(model), model.stock)


def own_pattern(project: Project, route: Sequence[int], train: Train) -> RunningPattern:
    """The pace of a train that is to take a new path, without what its old path cost it.

    Where its least time is known, a slower run is forgotten. So are the waits of a one-off train
    whose least times are all known, as those of an inserted one are.
    """
    pace, category = pattern_like(project, route, train), project.category(train.category)
    least = {(a.station, b.station): a.least_run_s for a, b in pairwise(train.calls)}
    own = [
        0 if (category.speed_kmh or step in category.running_s) and not least.get(step) else seconds
        for step, seconds in zip(pairwise(route), pace.own_s, strict=True)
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


def with_stock(project: Project, pace: RunningPattern, stock: str | None) -> RunningPattern:
    """None stands for the category's own."""
    name, steps = stock or pace.category.stock, pairwise(pace.route)
    return replace(
        pace, stock=stock, physical=tuple(least_times(project, name, *step) for step in steps)
    )


def running_times(train: Train) -> dict[tuple[int, int], int]:
    return {
        (a.station, b.station): a.least_run_s or b.arrival - a.departure
        for a, b in pairwise(train.calls)
    }


def stopping_pattern(train: Train) -> dict[int, int]:
    """The dwell at each stop on the way. A train with least dwells only waits at the others."""
    stops = [call for call in list(train.calls)[1:-1] if call.stop]
    if any(call.least_dwell_s for call in stops):
        return {call.station: call.least_dwell_s for call in stops if call.least_dwell_s}
    return {call.station: call.departure - call.arrival for call in stops}


def _typical_train(
    project: Project, category: Category, steps: list[tuple[int, int]]
) -> Train | None:
    """Of the trains that share most of the route, the one whose running time is in the middle."""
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
    return with_stock(
        project, RunningPattern(tuple(route), category, tuple(own), non_stop, dwells), stock
    )
