"""What keeps a train of a resolved day from arriving or leaving sooner."""

from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY
from railgui.model.operations.closure import Restriction
from railgui.model.timetable.least_durations import least_dwell
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import Link, LinkKind
from railgui.model.values import Ints
from railgui.rules.checks.links import link_holds
from railgui.rules.station_capacity import UNLIMITED
from railgui.solvers.dispatch.orders.resolved_day import Journey, ResolvedDay, Run

# Only the last run on a track binds the next, unless the two run on different days.
_RUNS_LOOKED_AT = 8


class Obstacle(Enum):
    """The kinds of thing that a train waits for. Of two that end together, the later one counts."""

    STATION_FULL = auto()
    ARRIVAL = auto()  # of a train from another section
    LEADER = auto()  # a train of the same direction, on the line or in the station ahead
    OPPOSING = auto()
    CONNECTION = auto()
    SET = auto()
    TURN = auto()
    PORTION = auto()
    RESTRICTION = auto()


class Constraint(NamedTuple):
    """A train's `event` cannot be before `time`, because of `other_event` of the train `other`, or
    because of a `restriction` that ends then.
    """

    time: int
    obstacle: Obstacle
    event: int
    other: int | None = None
    other_event: int = 0
    restriction: Restriction | None = None


class Constraints:
    """Finds the constraints on the events of changed trains, in the order that the trains have."""

    def __init__(self, day: ResolvedDay) -> None:
        self.day, self.restrictions = day, day.traffic.restrictions
        self._links: dict[int, list[Link]] = defaultdict(list)
        for link in day.after.links:
            self._links[link.second].append(link)
        self._known: dict[tuple[int, int], list[Constraint]] = {}

    def on(self, journey: Journey, event: int) -> list[Constraint]:
        """Return the constraints that an event keeps."""
        key = journey.train.id, event
        if key not in self._known:
            found = self._departure(journey, event) if event % 2 else self._arrival(journey, event)
            self._known[key] = [each for each in found if each.time <= journey.times[event]]
        return self._known[key]

    def closure_ahead(self, journey: Journey, event: int, times: list[int]) -> Constraint | None:
        """Return the first closure that the train waits out, and would meet at these `times`.

        They are times for its events from `event` on.
        """
        sections, stations = self.restrictions.section_closures, self.restrictions.station_closures
        network, route = self.day.network, journey.stations
        for at in range(event, len(journey.times) - 1) if sections or stations else ():
            ends = route[at // 2 : at // 2 + 2]
            place = network.section_index(*ends) if at % 2 else network.station_index(ends[0])
            for closed in sections if at % 2 else stations:
                end = closed.period.enter_from
                if (
                    closed.place == place
                    and closed.full
                    and times[at - event] < end <= journey.times[at]
                ):
                    return Constraint(end, Obstacle.RESTRICTION, at, restriction=closed.closure)
        return None

    def _departure(self, journey: Journey, event: int) -> Iterator[Constraint]:
        yield from self._linked(journey, event)
        if not (run := self.day.run_from(journey.train.id, event // 2)):
            return
        for other, (entry, _) in self._runs_before(journey, run):
            kind = Obstacle.LEADER if other.forward == run.forward else Obstacle.OPPOSING
            theirs = 2 * other.position + 1 + (kind is Obstacle.OPPOSING)
            yield Constraint(entry, kind, event, other.train, theirs)
        for closed in self.restrictions.of_section(run.section):
            if closed.full or closed.period.enter_from == run.enters:
                end = closed.period.enter_from
                yield Constraint(end, Obstacle.RESTRICTION, event, restriction=closed.closure)
        for order in self.day.after.slow_orders:
            since = run.enters - order.end
            is_here = {order.a, order.b} == set(journey.stations[run.position : run.position + 2])
            if is_here and not (since % DAY if order.repeats else since):
                yield Constraint(run.enters, Obstacle.RESTRICTION, event, restriction=order)

    def _linked(self, journey: Journey, event: int) -> Iterator[Constraint]:
        day, train = self.day, journey.train
        for link in self._links[train.id]:
            first = day.after.trains[link.first]
            at = link.positions(first, train)
            if at and 2 * at[1] + 1 == event and link_holds(day.after, link):
                time = first.expected[at[0]].arrival + link.least_s - link.days_later * DAY
                kind = Obstacle.SET if link.kind is LinkKind.WORKING else Obstacle.CONNECTION
                kind = Obstacle.TURN if link.holds_track else kind
                yield Constraint(time, kind, event, first.id, 2 * at[0])
        for shared in day.couplings_of(train.id):
            if 2 * shared.own[0] + 1 == event:
                other, at_join = day.journey(shared.partner), shared.theirs[0]
                call = other.booked[at_join] or other.calls[at_join]
                ready = max(other.times[2 * at_join] + least_dwell(call), call.departure)
                if not at_join:
                    ready = day.earliest_times(other)[1]
                time = min(ready + shared.days_later * DAY, journey.times[event])
                yield Constraint(time, Obstacle.PORTION, event, shared.partner, 2 * at_join)

    def _runs_before(self, journey: Journey, run: Run) -> Iterator[tuple[Run, tuple[int, int]]]:
        """Yield the last runs on the same track, with the earliest entry and exit behind each."""
        day, separation, days = self.day, self.day.traffic.separation, run.days
        first = max(day.rows_of_section(run.section).start, run.row - _RUNS_LOOKED_AT)
        for row in range(run.row - 1, first - 1, -1):
            if day.track[row] != run.track or not day.runs.day_mask[row] & days:
                continue
            other = day.run(row)
            traits = [separation.traits_of(day.after.trains[each.train]) for each in (other, run)]
            gap = separation.single_run_gap(
                run.section, traits[0], other.forward, traits[1], run.forward
            )
            entry = other.enters + gap.at(other.leaves - other.enters)
            yield other, (entry, other.leaves + gap.at(day.usual_run_s(journey, run.position)))
            if not (days := days & ~other.days):
                return

    def _arrival(self, journey: Journey, event: int) -> Iterator[Constraint]:
        day, position = self.day, event // 2
        run = day.run_from(journey.train.id, position - 1) if position else None
        for other, (_, leaves) in self._runs_before(journey, run) if run else ():
            if run and other.forward == run.forward:
                time = min(leaves, run.leaves)
                yield Constraint(time, Obstacle.LEADER, event, other.train, 2 * other.position + 2)
        station = day.network.station_index(journey.stations[position])
        for closed in self.restrictions.of_station(station):
            if closed.full or closed.period.enter_from == journey.times[event]:
                end = closed.period.enter_from
                yield Constraint(end, Obstacle.RESTRICTION, event, restriction=closed.closure)
        yield from self._in_station(journey, event, station, run.section if run else NOWHERE)

    def _in_station(
        self, journey: Journey, event: int, station: int, came_by: int
    ) -> Iterator[Constraint]:
        """Yield the last departures that made room, and the last arrival from another section."""
        day, stays, call = self.day, self.day.stays, journey.calls[event // 2]
        capacity, separation = day.traffic.capacity, day.traffic.separation
        gap_s = day.network.stations[station].arrival_gap_s
        if capacity.room[station] == UNLIMITED and not call.track and not gap_s:
            return
        rows = np.arange(*stays.station.searchsorted([station, station + 1]))
        own = [journey.train.id, *(each.partner for each in day.couplings_of(journey.train.id))]
        wanted = stays.day_mask[rows] & day.after.day_mask(journey.train) != 0
        wanted &= stays.arrival[rows] <= call.arrival
        wanted &= stays.departure[rows] >= call.arrival - max(journey.delay(event), 0) - gap_s - 60
        rows = rows[wanted]
        rows = rows[(stays.train[rows, None] != own).all(axis=1)]
        if not len(rows):
            return
        goes_on = event + 2 < len(journey.times)
        onward = day.network.section_index(*journey.stations[event // 2 :][:2]) if goes_on else None

        same_way = (
            stays.came_by[rows] == came_by if came_by != NOWHERE else stays.section[rows] == onward
        )
        leaders = rows[same_way & (stays.section[rows] != NOWHERE)]

        def left(row: int, with_others: bool = False) -> Constraint:
            kind = Obstacle.LEADER if row in leaders and not with_others else Obstacle.STATION_FULL
            other, theirs = stays.train.item(row), 2 * stays.position.item(row) + 1
            return Constraint(stays.departure.item(row) + 1, kind, event, other, theirs)

        for row in self._last_full(rows, station, call.arrival, one_way=False):
            # The signals would give this train a track that an opposing one is to have.
            time, others = stays.departure[row], np.setdiff1d(rows, leaders)
            is_present = (stays.arrival[others] <= time) & (time <= stays.departure[others])
            yield left(row, bool(is_present.any()))
        if capacity.counts_one_way(came_by, goes_on):
            yield from map(left, self._last_full(leaders, station, call.arrival, one_way=True))
        if call.track:
            yield from map(left, rows[stays.track[rows] == call.track][-2:].tolist())
        for row in rows[-2:].tolist() if gap_s else ():
            other = day.after.trains[stays.train.item(row)]
            traits = separation.traits_of(other), separation.traits_of(journey.train)
            gap = separation.arrival_gap(station, traits[0], stays.came_by[row], traits[1], came_by)
            time, theirs = stays.arrival.item(row) + int(gap), 2 * stays.position.item(row)
            yield Constraint(time, Obstacle.ARRIVAL, event, other.id, theirs)

    def _last_full(self, rows: Ints, station: int, time: int, one_way: bool) -> list[int]:
        """Return the row of the stay whose end last freed a track before `time`, if one did."""
        stays, capacity = self.day.stays, self.day.traffic.capacity
        arrival, departure = stays.arrival[rows], stays.departure[rows]
        present = ((arrival <= departure[:, None]) & (departure[:, None] <= departure)).sum(axis=1)
        for outage in () if one_way else self.restrictions.outages.get(station, ()):
            present += (outage.first <= departure) & (departure <= outage.last)
        room = (capacity.one_way_room if one_way else capacity.room)[station]
        full = np.flatnonzero((present >= room) & (departure < time))
        return [rows.item(full[departure[full].argmax()])] if len(full) else []
