"""The free windows of a route: when one more train can use each station and section."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from railgui.model.columns import spread
from railgui.model.timetable.day_masks import ALL_DAYS, alike_days
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Flags, Ints
from railgui.rules.checks.regions import FOREVER, Regions, key
from railgui.rules.checks.track_assignment import runs_with_tracks
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.separation import Margin, TrainTraits
from railgui.rules.traffic import Traffic
from railgui.rules.windows.section_slots import SectionSlots, Span


class RouteSpans(NamedTuple):
    """Sorted spans for each position of a route, as the rows from its start to the next one's."""

    starts: Ints
    spans: Ints

    def of(self, position: int) -> list[Span]:
        rows = self.spans[self.starts[position] : self.starts[position + 1]]
        return [(first, last) for first, last in rows.tolist()]


class FreeWindows:
    """The conflict-free times for one more `train`, which is at `route[i]` within `spans[i]`.

    The train runs once. It is kept clear of the trains of the days checked that are in the mask
    `days`. A `position` is an index into the route, and spans include both ends. `stations` and
    `sections` are those of the route, and `runs` the planned runs that matter, on `tracks`.
    """

    def __init__(
        self,
        traffic: Traffic,
        route: Sequence[int],
        spans: Sequence[Span],
        train: TrainTraits,
        days: int = ALL_DAYS,
    ) -> None:
        network, separation = traffic.project.network, traffic.separation
        self._traffic, self._route, self._spans, self._train = traffic, route, spans, train
        ids = np.array(route)
        self.stations = stations = network.station_indices(ids)
        self.sections = sections = network.section_indices(ids[:-1], ids[1:])
        first, last = np.array(spans).T
        near = Regions.of(sections, first[:-1], last[1:] + separation.run_reach[sections])
        runs = traffic.runs(traffic.with_busy_periods(near))
        self.runs, self.tracks = runs_with_tracks(traffic, runs)
        self._portions = traffic.stays(
            Regions.of(stations, first, last + separation.stay_reach[stations]), portions=True
        )
        self._stays = traffic.taking_room(self._portions)
        if days != ALL_DAYS:
            met = self.runs.day_mask & days != 0
            self.runs, self.tracks = self.runs.take(met), self.tracks[met]
            self._stays = self._stays.take(self._stays.day_mask & days != 0)
        checked = days & traffic.project.all_days_mask
        self._alike = alike_days(np.unique(self._stays.day_mask).tolist(), checked) or [0]
        self._days = days
        self._routes: dict[tuple[int, MovementKind], list[Span]] = {}

    def section(self, position: int) -> SectionSlots:
        """Return the slots of the section that leaves the station at `position`."""
        rows = _rows(self.runs.section, int(self.sections[position]))
        return SectionSlots(
            self._traffic,
            (self._route[position], self._route[position + 1]),
            (self._spans[position][0], self._spans[position + 1][1]),
            self.runs.take(rows),
            self.tracks[rows],
            self._train,
        )

    def presence(self, position: int) -> list[Span]:
        """Return the spans in which the station has room. A whole stay must lie within one."""
        return self.all_presence.of(position)

    @cached_property
    def all_presence(self) -> RouteSpans:
        """The `presence` of every position."""
        capacity, restrictions = self._traffic.capacity, self._traffic.restrictions
        room, one_way_room = capacity.room[self.stations], capacity.one_way_room[self.stations]
        blocked = [
            _obstacles(position, [closed.period])
            for closed in restrictions.station_closures
            if closed.full
            for position in np.flatnonzero(self.stations == closed.place)
        ]
        outages = [
            _obstacles(position, spans)
            for station, spans in restrictions.outages.items()
            for position in np.flatnonzero(self.stations == station)
        ]
        may_fill = _most_present(self._stays, len(capacity.room))[self.stations] >= one_way_room
        may_fill[[each[0, 0] for each in outages]] = True
        position, stays = _at_positions(self._stays, self.stations, may_fill)
        times = np.array([position, stays.arrival, stays.departure])
        came_by = np.append(NOWHERE, self.sections)[position]
        same_way = (stays.came_by == came_by) & (position < len(self.sections))
        same_way &= capacity.one_way_stays(stays)
        for days in self._alike:
            running = stays.day_mask & days != 0
            blocked.append(_full(np.concatenate((times[:, running], *outages), axis=1), room))
            blocked.append(_full(times[:, running & same_way], one_way_room))
        return _between(blocked, self._spans)

    def on_track(self, position: int, name: str) -> list[Span]:
        """Return the spans in which a named station track is open and free."""
        station, stays = int(self.stations[position]), self._stays
        rows, gap = _rows(stays.station, station), self._traffic.separation.track_gap
        others = stays.take(rows.start + np.flatnonzero(stays.track[rows] == name))
        leave_by = others.arrival - gap(station, self._train, others)
        enter_from = others.departure + gap(station, others, self._train)
        closures = self._traffic.restrictions.of_station(station)
        closed = [each.period for each in closures if each.forbids_stay(name)]
        blocked = [_obstacles(0, np.column_stack((leave_by, enter_from))), _obstacles(0, closed)]
        return _between(blocked, [self._spans[position]]).of(0)

    def present(self, position: int, span: Span) -> list[int]:
        """Return the trains that are at the station, or within its arrival gap, during `span`."""
        station, stays = int(self.stations[position]), self._stays
        rows, gap = _rows(stays.station, station), self._traffic.separation.stay_reach[station]
        near = (stays.arrival[rows] <= span[1]) & (stays.departure[rows] + gap >= span[0])
        trains: list[int] = stays.train[rows][near].tolist()
        return trains

    def arrivals(self, position: int) -> list[Span]:
        """Return the spans in which an arrival keeps its gap to those from other sections."""
        return self.all_arrivals.of(position)

    @cached_property
    def all_arrivals(self) -> RouteSpans:
        """The `arrivals` of every position."""
        separation, stays = self._traffic.separation, self._portions
        has_gap = separation.widest[Margin.ARRIVAL_GAP][self.stations] != 0
        position, others = _at_positions(stays, self.stations, has_gap)
        own = self._train, np.append(NOWHERE, self.sections)[position]
        theirs = others, others.came_by
        before = others.arrival - separation.arrival_gap(others.station, *own, *theirs)
        after = others.arrival + separation.arrival_gap(others.station, *theirs, *own)
        met = (before < after) & (others.arrival_mask & self._days != 0)
        return _between([np.array([position, before, after])[:, met]], self._spans)

    def routes(
        self, position: int, stops: bool, leaving: bool, length_m: float
    ) -> list[Span] | None:
        """When the station's layout has a route for the train to come in, or to leave.

        None where there is no layout. Each movement is judged by itself, so in rare cases a stay
        has a `route` conflict although both its times are free.
        """
        if (checker := self._traffic.route_checker(self._route[position])) is None:
            return None
        kind = (
            MovementKind.PASS
            if not stops
            else MovementKind.DEPARTURE
            if leaving
            else MovementKind.ARRIVAL
        )
        if (position, kind) not in self._routes:
            before, _, after = [None, *self._route, None][position : position + 3]
            span = self._spans[position]
            blocked = list(checker.blocked_times(kind, (before, after), length_m, span, self._days))
            self._routes[position, kind] = _between([_obstacles(0, blocked)], [span]).of(0)
        return self._routes[position, kind]


def _rows(places: Ints, place: int) -> slice:
    """Return the rows of one place in a column that is sorted by place."""
    return slice(places.searchsorted(place), places.searchsorted(place + 1))


def _at_positions(stays: CallTable, route: Ints, wanted: Flags) -> tuple[Ints, CallTable]:
    """Return the stays at the wanted positions of a route of stations, each with its position."""
    first, end = stays.station.searchsorted([route, route + 1])
    position, rows = spread(first, np.where(wanted, end, first))
    return position, stays.take(rows)


def _most_present(stays: CallTable, stations: int) -> Ints:
    """Return the most trains that are ever present at each station, ignoring days."""
    gone = np.sort(key(stays.station, stays.departure))
    present = np.arange(1, len(stays) + 1) - gone.searchsorted(key(stays.station, stays.arrival))
    most = np.zeros(stations, np.int64)
    np.maximum.at(most, stays.station, present)
    return most


def _obstacles(position: Any, times: Sequence[Sequence[int]] | Ints) -> Ints:
    """Return a column for each pair of times, with the position above them."""
    pairs = np.array(times, np.int64).reshape(-1, 2)
    return np.vstack((np.full(len(pairs), position), pairs.T))


def _full(stays: Ints, room: Ints) -> Ints:
    """Return the obstacles where as many stays overlap as a position has `room` for.

    `stays` has a column for each: its position, its arrival and its departure.
    """
    arrivals, departures = np.sort(key(stays[0], stays[1:]))
    position = np.sort(stays[0])
    last = np.arange(len(position)) + room[position] - 1
    rows = np.flatnonzero(last < len(position))
    rows = rows[arrivals[last[rows]] <= departures[rows]]
    zero = key(position[rows], 0)
    return np.array([position[rows], arrivals[last[rows]] - zero - 1, departures[rows] - zero + 1])


def _between(blocked: list[Ints], spans: Sequence[Span]) -> RouteSpans:
    """Return the parts of each position's span that are not blocked.

    Each array has a column for each obstacle: its position, the last free second before it, and
    the first after.
    """
    each, (first, last) = np.arange(len(spans)), np.array(spans).T
    ever = np.full(len(spans), FOREVER)
    ends = np.array([each, -ever, first]), np.array([each, last, ever])
    position, before, after = np.concatenate((*ends, *blocked), axis=1)
    order = key(position, before).argsort(kind="stable")
    position, last = position[order], before[order][1:]
    first = (np.maximum.accumulate(key(position, after[order])) - key(position, 0))[:-1]
    free = first <= last
    starts = position[:-1][free].searchsorted(np.arange(len(spans) + 1))
    return RouteSpans(starts, np.column_stack((first[free], last[free])))
