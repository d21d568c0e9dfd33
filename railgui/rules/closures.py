"""What closures and slow orders forbid, and when.

A restriction affects a run or a stay that begins before the restriction ends and ends after it
starts. `period_of` is the one statement of that. A slow order then sets a least running time,
and a closure forbids its tracks. The closure of a failed train affects only those that enter
while it lasts. In a station, that train takes its track as any other does.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure, Restriction, SlowOrder, is_failure
from railgui.model.operations.single_line import SingleLine, plain_halts, single_line_of
from railgui.model.project import Project
from railgui.model.timetable.timeline import periods
from railgui.model.values import Ints, seconds_at
from railgui.rules.station_capacity import HALT_ROOM


class Period(NamedTuple):
    """A train is clear of a restriction if it leaves by `leave_by` or enters from `enter_from`."""

    leave_by: int
    enter_from: int

    @property
    def inside(self) -> tuple[int, int]:
        """The first and the last second at which a train that is present is affected."""
        return self.leave_by + 1, self.enter_from - 1

    def affects(self, enter: Ints | int, leave: Ints | int) -> Any:
        """Whether it affects each run or stay, or a single one."""
        return (enter < self.enter_from) & (leave > self.leave_by)

    def shortfall(self, enter: Ints, leave: Ints) -> Ints:
        """The least shift, earlier or later, that takes each run or stay clear of it."""
        return np.minimum(self.enter_from - enter, leave - self.leave_by)

    def shifted(self, seconds: int) -> "Period":
        return type(self)(self.leave_by + seconds, self.enter_from + seconds)


class EntryPeriod(Period):
    """A period that does not affect the trains which have entered before it begins."""

    __slots__ = ()

    def affects(self, enter: Ints | int, leave: Ints | int) -> Any:
        return (enter < self.enter_from) & (enter >= self.leave_by)

    def shortfall(self, enter: Ints, leave: Ints) -> Ints:
        return self.enter_from - enter


def period_of(restriction: Restriction) -> Period:
    """A train may leave in the second when a restriction starts, and enter in that when it ends."""
    if is_failure(restriction):
        return EntryPeriod(restriction.start + restriction.at_station, restriction.end)
    return Period(restriction.start, restriction.end)


def slow_run_s(network: Network, order: SlowOrder) -> int:
    """The least running time under a slow order, which holds for the section's whole length."""
    return seconds_at(network.section(order.a, order.b).km, order.speed_kmh)


@dataclass(frozen=True)
class ClosedPeriod:
    """One day's occurrence of `closure`, which has this `number` in the project's list.

    `place` is the position of its section or station. It closes the named `tracks`, and if it is
    `full`, the whole place.
    """

    period: Period
    place: int
    number: int
    closure: Closure
    tracks: frozenset[str]
    full: bool

    @cached_property
    def track_bits(self) -> int:
        """For a section: a bit for the number of each closed track."""
        return sum(1 << int(track) for track in self.tracks)

    def forbids_stay(self, track: str) -> bool:
        """For a station: whether a stay on this track, or with none named, is forbidden."""
        return self.full or track in self.tracks


class SlowPeriod(NamedTuple):
    """One day's occurrence of a slow order on the section at position `place`."""

    period: Period
    place: int
    least_run_s: int


class Outage(NamedTuple):
    """A station has one track fewer from second `first` to second `last`, both included."""

    first: int
    last: int


class Restrictions:
    """The closures and slow orders of a project on the timeline up to `until`.

    `section_closures` include the sections that single-line working extends over. `failures` are
    the closures of failed trains.
    """

    def __init__(self, project: Project, until: int) -> None:
        network = project.network
        self.section_closures: list[ClosedPeriod] = []
        self.station_closures: list[ClosedPeriod] = []
        self.failures = [each for each in project.closures if each.failed_train is not None]
        self._halts: list[ClosedPeriod] = []
        for start, _, number, closure in periods(project, project.closures, until):
            if closure.at_station:
                found, place = self.station_closures, network.station_index(closure.a)
            else:
                found, place = self.section_closures, network.section_index(closure.a, closure.b)
            period = period_of(closure).shifted(start - closure.start)
            tracks, full = frozenset(closure.closed_tracks(network)), closure.is_full(network)
            closed = ClosedPeriod(period, place, number, closure, tracks, full)
            if not (closure.at_station and closure.failed_train is not None):
                found.append(closed)
            if plain_halts(network) and (line := single_line_of(project, closure)):
                self._extend(project, closed, line)
        self.slow_orders = [
            SlowPeriod(
                period_of(order).shifted(start - order.start),
                network.section_index(order.a, order.b),
                slow_run_s(network, order),
            )
            for start, _, _, order in periods(project, project.slow_orders, until)
        ]

    def _extend(self, project: Project, closed: ClosedPeriod, line: SingleLine) -> None:
        """Close the same track up to the crossovers, and all but one at the halts between."""
        network, closure = project.network, closed.closure
        # A train that stands at a halt for this failure is on the closed track there.
        standing = {
            stand.station
            for train in (project.trains.values() if is_failure(closure) else ())
            for stand in train.standstills.values()
            if not stand.on_line and closure.failed_train in (train.id, stand.behind)
        }
        for a, b, track in line.closed_tracks(network):
            if {a, b} != {closure.a, closure.b}:
                place, tracks = network.section_index(a, b), frozenset([track])
                self.section_closures.append(
                    replace(closed, place=place, tracks=tracks, full=False)
                )
        for station in map(network.station, line.halts):
            names = station.track_names if station.tracks else map(str, range(1, HALT_ROOM + 1))
            tracks = frozenset(list(names)[1 + (station.id in standing) : station.tracks])
            place = network.station_index(station.id)
            self._halts.append(replace(closed, place=place, tracks=tracks, full=False))

    def of_section(self, section: int) -> list[ClosedPeriod]:
        """Return the closures of the section at this position."""
        return [closed for closed in self.section_closures if closed.place == section]

    def of_station(self, station: int) -> list[ClosedPeriod]:
        """Return the closures of the station at this position."""
        return [closed for closed in self.station_closures if closed.place == station]

    @cached_property
    def outages(self) -> dict[int, list[Outage]]:
        """By station, the room that partial closures take. A track closed twice counts once."""
        by_track: dict[tuple[int, str], list[Outage]] = defaultdict(list)
        closures = (*self.station_closures, *self._halts)
        for closed in sorted(closures, key=lambda each: each.period.leave_by):
            first, last = closed.period.inside
            if closed.full or first > last:
                continue
            for track in sorted(closed.tracks):
                spans, outage = by_track[closed.place, track], Outage(first, last)
                if spans and first <= spans[-1].last:
                    outage = Outage(spans[-1].first, max(spans.pop().last, last))
                spans.append(outage)
        by_station: dict[int, list[Outage]] = defaultdict(list)
        for (station, _), spans in by_track.items():
            by_station[station] += spans
        return dict(by_station)
