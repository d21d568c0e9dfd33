"""Splitting a section in two at a new station."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from railgui.model.edits.references import (
    KeptCall,
    R,
    in_every_scenario,
    known_conflicts_at,
    map_restrictions,
    with_kept_calls,
    with_parts_updated,
)
from railgui.model.edits.sections import section_like
from railgui.model.infrastructure.network import Network, Station
from railgui.model.project import Project
from railgui.model.project_part import NetworkChange
from railgui.model.timetable.calls import Call
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train


def split_section(project: Project, a: int, b: int, station: Station, km: float) -> Project:
    """Put `station` on the section, `km` from `a`. Trains pass it, and keep their other times."""
    splits = SectionSplits(project)
    splits.add(a, b, station, km)
    return splits.finished()


class SectionSplits:
    """Splits several sections, and then changes the trains in one go."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._passes: list[tuple[set[int], Callable[[Train], Train]]] = []

    @property
    def network(self) -> Network:
        """The network with the stations added so far."""
        return self._project.network

    def add(self, a: int, b: int, station: Station, km: float) -> None:
        """Put `station` on the section, `km` from `a`."""
        self._project, passing = _split(self._project, a, b, station, km)
        self._passes.append(({a, b}, passing))

    def finished(self) -> Project:
        """Return the project with its trains passing the new stations."""

        def passing_all(train: Train) -> Train:
            stations = set(train.calls.stations)
            for ends, passing in self._passes:
                if ends <= stations:
                    train = passing(train)
                    stations.update(train.calls.stations)
            return train

        return in_every_scenario(self._project, passing_all) if self._passes else self._project


def _split(
    project: Project, a: int, b: int, station: Station, km: float
) -> tuple[Project, Callable[[Train], Train]]:
    """Split a section in all but the trains, and return the change that each train needs too."""
    old, middle = project.network, station.id
    whole = old.section(a, b)
    lengths = {a: km, b: whole.km - km}
    halves = (
        section_like(whole, whole.a, middle, lengths[whole.a]),
        section_like(whole, middle, whole.b, lengths[whole.b]),
    )
    index = old.section_index(a, b)

    def through(stations: tuple[int, ...]) -> tuple[int, ...]:
        steps = (((middle, y) if {x, y} == {a, b} else (y,)) for x, y in pairwise(stations))
        return (stations[0], *(each for step in steps for each in step))

    network = Network(
        (*old.stations, station),
        (*old.sections[:index], *halves, *old.sections[index + 1 :]),
        tuple(replace(line, stations=through(line.stations)) for line in old.lines),
    )

    def parts(seconds: int, origin: int) -> tuple[int, int]:
        """Divide a time by distance, rounding down so that no train becomes too fast."""
        first = seconds * lengths[origin] / whole.km
        return int(first), int(seconds - first)

    def retimed(category: Category) -> Category:
        if not (category.speed_kmh or category.running_s):
            return category
        running = {step: s for step, s in category.running_s.items() if set(step) != {a, b}}
        for x, y in ((a, b), (b, a)):
            if category.speed_kmh or (x, y) in category.running_s:
                first, second = parts(category.non_stop_s(whole, x == whole.a), x)
                running |= {(x, middle): max(1, first), (middle, y): max(1, second)}
        return replace(category, running_s=running)

    def passing(train: Train) -> Train:
        if {(a, b), (b, a)}.isdisjoint(pairwise(train.calls.stations)):
            return train
        category = project.category(train.category)
        calls = list(train.calls)
        kept: list[KeptCall] = []
        for position, (call, onward) in enumerate(pairwise(calls)):
            if {call.station, onward.station} != {a, b}:
                kept.append((position, call))
                continue
            start, brake = call.stop * category.start_s, onward.stop * category.brake_s
            cruising = onward.arrival - call.departure - start - brake
            # A time by distance alone would leave no room for starting and braking.
            timed = bool(start or brake) and cruising > 0 and not call.estimated
            time = call.departure + start + parts(max(0, cruising), call.station)[0]
            first, second = parts(max(0, call.least_run_s - start - brake), call.station)
            passes = Call(middle, time, time, False, not timed, 0, second, call.section_track)
            kept += [(position, call._replace(least_run_s=first)), (None, passes)]
        return with_kept_calls(network, train, [*kept, (len(calls) - 1, calls[-1])])

    def on_both(item: R) -> list[R]:
        return (
            [replace(item, a=h.a, b=h.b) for h in halves] if {item.a, item.b} == {a, b} else [item]
        )

    result = replace(
        project,
        network=network,
        categories=tuple(map(retimed, project.categories)),
        requests=tuple(replace(r, route=r.route and through(r.route)) for r in project.requests),
        known_conflicts=known_conflicts_at(
            project.known_conflicts, lambda x, y: pairwise(through((x, y)))
        ),
    )
    result = with_parts_updated(
        result, NetworkChange(old, network, neighbours={(a, b): middle, (b, a): middle})
    )
    return map_restrictions(result, on_both), passing
