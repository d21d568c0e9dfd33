"""The free windows of a route: when one more train can use each station and section."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from railgui.model.timetable.day_masks import ALL_DAYS, alike_days
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Ints
from railgui.rules.checks.regions import Regions, key
from railgui.rules.checks.track_assignment import runs_with_tracks
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.separation import Margin, TrainTraits
from railgui.rules.station_capacity import UNLIMITED
from railgui.rules.traffic import Traffic
from railgui.rules.windows.section_slots import SectionSlots, Span


class FreeWindows:
    """The conflict-free times for one more `train`, which is at `route[i]` within `spans[i]`.

    The train runs once. It is kept clear of the trains of the days checked that are in the mask
    `days`. A `position` is an index into the route, and spans include both ends.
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
        self._stations = [network.station_index(station) for station in route]
        self._sections = [network.section_index(*step) for step in pairwise(route)]
        stations, sections = np.array(self._stations), np.array(self._sections)
        first, last = np.array(spans).T
        wide = sections[has_track_choice(traffic.values.tracks[sections])].tolist()
        runs = traffic.runs(
            Regions.of(sections, first[:-1], last[1:] + separation.run_reach[sections], wide)
        )
        self._runs, self._tracks = runs_with_tracks(traffic, runs)
        self._portions = traffic.stays(
            Regions.of(stations, first, last + separation.stay_reach[stations]), portions=True
        )
        self._stays = traffic.taking_room(self._portions)
        if days != ALL_DAYS:
            met = self._runs.day_mask & days != 0
            self._runs, self._tracks = self._runs.take(met), self._tracks[met]
            self._stays = self._stays.take(self._stays.day_mask & days != 0)
        checked = days & traffic.project.all_days_mask
        self._alike = alike_days(np.unique(self._stays.day_mask).tolist(), checked) or [0]
        self._days = days
        self._routes: dict[tuple[int, MovementKind], list[Span]] = {}
        self._outages = traffic.restrictions.outages
        self._most_present = _most_present(self._stays, len(network.stations))

    def section(self, position: int) -> SectionSlots:
        """Return the slots of the section that leaves the station at `position`."""
        rows = _rows(self._runs.section, self._sections[position])
        return SectionSlots(
            self._traffic,
            (self._route[position], self._route[position + 1]),
            (self._spans[position][0], self._spans[position + 1][1]),
            self._runs.take(rows),
            self._tracks[rows],
            self._train,
        )

    def presence(self, position: int) -> list[Span]:
        """Return the spans in which the station has room. A whole stay must lie within one."""
        station, stays = self._stations[position], self._stays
        closures, capacity = self._traffic.restrictions.of_station(station), self._traffic.capacity
        blocked = [np.array([closed.period]).T for closed in closures if closed.full]
        room, one_way_room = int(capacity.room[station]), int(capacity.one_way_room[station])
        may_fill = station in self._outages or self._most_present[station] >= one_way_room
        if room != UNLIMITED and may_fill:
            rows = _rows(stays.station, station)
            times = np.array([stays.arrival[rows], stays.departure[rows]])
            outages = np.array(self._outages.get(station, []), np.int64).reshape(-1, 2).T
            goes_on = 0 < position < len(self._sections)
            came_by = self._sections[position - 1]
            for days in self._alike:
                running = stays.day_mask[rows] & days != 0
                blocked.append(_full(np.concatenate((times[:, running], outages), axis=1), room))
                if capacity.counts_one_way(came_by, goes_on):
                    sides, go_on = stays.came_by[rows], stays.section[rows] != NOWHERE
                    running &= (sides == came_by) & capacity.counts_one_way(sides, go_on)
                    blocked.append(_full(times[:, running], one_way_room))
        return _between(blocked, self._spans[position])

    def on_track(self, position: int, name: str) -> list[Span]:
        """Return the spans in which a named station track is open and free."""
        station, stays = self._stations[position], self._stays
        rows, gap = _rows(stays.station, station), self._traffic.separation.track_gap
        others = stays.take(rows.start + np.flatnonzero(stays.track[rows] == name))
        leave_by = others.arrival - gap(station, self._train, others)
        enter_from = others.departure + gap(station, others, self._train)
        closures = self._traffic.restrictions.of_station(station)
        closed = [np.array([each.period]).T for each in closures if each.forbids_stay(name)]
        return _between([np.array([leave_by, enter_from]), *closed], self._spans[position])

    def present(self, position: int, span: Span) -> list[int]:
        """Return the trains that are at the station, or within its arrival gap, during `span`."""
        station, stays = self._stations[position], self._stays
        rows, gap = _rows(stays.station, station), self._traffic.separation.stay_reach[station]
        near = (stays.arrival[rows] <= span[1]) & (stays.departure[rows] + gap >= span[0])
        trains: list[int] = stays.train[rows][near].tolist()
        return trains

    def arrivals(self, position: int) -> list[Span]:
        """Return the spans in which an arrival keeps its gap to those from other sections."""
        station, stays = self._stations[position], self._portions
        separation = self._traffic.separation
        if not position or not separation.widest[Margin.ARRIVAL_GAP][station]:
            return [self._spans[position]]
        others = stays.take(_rows(stays.station, station))
        others = others.take(others.arrival_mask & self._days != 0)
        own, theirs = (self._train, self._sections[position - 1]), (others, others.came_by)
        before = others.arrival - separation.arrival_gap(station, *own, *theirs)
        after = others.arrival + separation.arrival_gap(station, *theirs, *own)
        return _between([np.array([before, after])[:, before < after]], self._spans[position])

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
            self._routes[position, kind] = _between(
                [np.array(blocked, np.int64).reshape(-1, 2).T], span
            )
        return self._routes[position, kind]


def _rows(places: Ints, place: int) -> slice:
    """Return the rows of one place in a column that is sorted by place."""
    return slice(places.searchsorted(place), places.searchsorted(place + 1))


def _most_present(stays: CallTable, stations: int) -> list[int]:
    """Return the most trains that are ever present at each station, ignoring days."""
    gone = np.sort(key(stays.station, stays.departure))
    present = np.arange(1, len(stays) + 1) - gone.searchsorted(key(stays.station, stays.arrival))
    most = np.zeros(stations, np.int64)
    np.maximum.at(most, stays.station, present)
    counts: list[int] = most.tolist()
    return counts


def _full(times: Ints, room: int) -> Ints:
    """The last free second before, and the first after, each time that `room` stays overlap."""
    arrivals = np.sort(times[0])[room - 1 :]
    departures = np.sort(times[1])[: len(arrivals)]
    full = arrivals <= departures
    return np.array([arrivals[full] - 1, departures[full] + 1])


def _between(blocked: list[Ints], span: Span) -> list[Span]:
    """Return the parts of `span` that are not blocked.

    Each array has a column for each obstacle: the last free second before it, and the first after.
    """
    before, after = np.concatenate(blocked, axis=1) if blocked else ((), ())
    if not len(before):
        return [span]
    order = np.argsort(before)
    first = np.maximum.accumulate(np.concatenate(([span[0]], np.take(after, order))))
    last = np.minimum(np.concatenate((np.take(before, order), [span[1]])), span[1])
    free = first <= last
    return list(zip(first[free].tolist(), last[free].tolist(), strict=True))
