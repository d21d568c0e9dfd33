"""The trains of a resolved day beside their plan, and the runs and stays near the changed ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.days.overlay import RunHistory, run_histories
from railgui.model.days.record import ReportKind
from railgui.model.days.unresolved import past_events
from railgui.model.measures.parts import first_part_id, public_number
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import required_times
from railgui.model.timetable.calls import TIMES, Call, Calls
from railgui.model.timetable.coupling import SharedStretch, shared_stretches, with_partners
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.least_durations import least_dwell, least_dwells
from railgui.model.timetable.train import Train, plan_id
from railgui.model.values import Ints
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.traffic import Traffic

_MARGIN_S = HOUR


class Journey:
    """A train as resolved. Lists of times are indexed by event.

    `planned` has None where the plan has no such call. `booked` has each call as it was before
    Resolve changed it, or None. The first `past` events have happened.
    """

    def __init__(self, train: Train, plan: Calls, before: Train, now: int) -> None:
        self.train, self.before, self.calls = train, before, list(train.expected)
        self.stations = train.calls.stations
        self.times: list[int] = train.expected.table[:, TIMES].ravel().tolist()
        self.past = past_events(train, now)
        self.planned: list[int | None] = [None] * len(self.times)
        self.booked: list[Call | None] = [None] * len(self.calls)
        rows = list(plan)
        for own, theirs in shared_calls(train.calls, plan):
            self.planned[2 * own : 2 * own + 2] = rows[theirs][1:3]
            self.booked[own] = rows[theirs]
        rows = list(self.unresolved)
        for own, theirs in shared_calls(train.calls, self.unresolved):
            self.booked[own] = rows[theirs]

    @property
    def unresolved(self) -> Calls:
        """The calls with the decisions made by hand, and without those of Resolve."""
        state = self.before.day_state
        return (state and state.unresolved) or self.before.calls

    @property
    def is_resolved(self) -> bool:
        """Whether Resolve has changed the train, now or earlier."""
        return self.train.calls != self.unresolved

    def delay(self, event: int) -> int:
        """Return how much later than planned an event is, or 0 if the plan does not have it."""
        planned = self.planned[event]
        return 0 if planned is None else self.times[event] - planned

    def is_planned_run(self, position: int) -> bool:
        """Whether the plan has the run that starts at this call."""
        return None not in self.planned[2 * position + 1 : 2 * position + 3]

    def is_booked_stop(self, position: int) -> bool:
        booked = self.booked[position]
        return position in (0, len(self.calls) - 1) or bool(booked and booked.stop)


class Run(NamedTuple):
    """A run over a section, on the clock of the day shown. `row` is its place in the table."""

    row: int
    train: int
    day: int
    position: int
    section: int
    forward: bool
    enters: int
    leaves: int
    track: int
    closed: int  # a bit for each track that is closed meanwhile
    days: int
    start: int  # the ids of the stations at its ends
    end: int


class ResolvedDay:
    """The day `after` an answer. `changed` are the trains that differ from the plan, in any way.

    `before` is the day without that answer. In the plan, it is also what counts as planned.
    """

    def __init__(self, before: Project, after: Project) -> None:
        self.before, self.after, self.network = before, after, after.network
        self.now = after.now or 0
        self._journeys: dict[int, Journey] = {}
        trains = after.scenario.off_plan if after.is_day_view else after.trains.values()
        differing = [train for train in trains if self._differs(train)]
        self.changed = [t.id for t in differing if t.expected.span[1] >= self.now]
        end = max((after.trains[key].expected.span[1] for key in self.changed), default=0)
        self.traffic = Traffic(self._nearby(), end)
        self._differing = [t.id for t in differing if t.id in self.traffic.project.trains]
        self.runs, self.stays = self.traffic.runs(), self.traffic.stays()
        self.track, self.closed = assign_tracks(self.traffic, self.runs)

    def journey(self, key: int) -> Journey:
        if key not in self._journeys:
            train = self.after.trains[key]
            before = self.before.trains.get(key) or replace(train, calls=train.planned, delays=())
            self._journeys[key] = Journey(train, self._plan_of(train), before, self.now)
        return self._journeys[key]

    def run(self, row: int) -> Run:
        runs = self.runs
        columns = (runs.train, runs.day, runs.position, runs.section, runs.forward, runs.departure)
        more = (runs.next_arrival, self.track, self.closed, runs.day_mask)
        values = [column.item(row) for column in (*columns, *more)]
        section = self.network.sections[runs.section.item(row)]
        ends = (section.a, section.b) if runs.forward[row] else (section.b, section.a)
        return Run._make((row, *values, *ends))

    def run_from(self, train: int, position: int) -> Run | None:
        """Return a changed train's run from a call, or None if another portion leads it there."""
        row = self._rows.get((train, position))
        return None if row is None else self.run(row)

    def rows_of_section(self, section: int) -> range:
        return range(*self.runs.section.searchsorted([section, section + 1]).tolist())

    @cached_property
    def planned_entries(self) -> Ints:
        """The time at which the plan has each run enter its section, or else the resolved time."""
        found = self.runs.departure.copy()
        rows = np.flatnonzero(np.isin(self.runs.train, self._differing))
        calls = zip(self.runs.train[rows].tolist(), self.runs.position[rows].tolist(), strict=True)
        journeys = ((self.journey(key), at) for key, at in calls)
        delays = [each.delay(2 * at + 1) * each.is_planned_run(at) for each, at in journeys]
        found[rows] -= np.array(delays, np.int64)
        return found

    def number(self, train: int, position: int | None = None) -> str:
        """Return a train's number, with those of the portions coupled to it from this call on."""
        keys = [train]
        if position is not None:
            keys += [s.partner for s in self.couplings_of(train) if position in s.own[:-1]]
        return " + ".join(public_number(self.after.trains[key]) for key in dict.fromkeys(keys))

    def couplings_of(self, train: int) -> list[SharedStretch]:
        couplings = self.after.couplings
        return shared_stretches(self.after.trains, couplings, train) if couplings else []

    def earliest_times(self, journey: Journey) -> list[int]:
        """Return the time before which no event may be, by the timetable and the reports."""
        if not journey.is_resolved:
            return journey.times
        found = [
            time for call in journey.booked for time in (call[1:3] if call else (-LATEST,) * 2)
        ]
        positions = journey.train.calls.positions
        for call, time in self._announced(journey):
            if call in positions:
                found[2 * positions[call] + 1] = max(found[2 * positions[call] + 1], time)
        for event, time in journey.train.not_before.items():
            found[event : event + 2] = (max(each, time) for each in found[event : event + 2])
        reported = 1 + max(journey.train.actual_times, default=-1)
        found[:reported] = journey.times[:reported]
        return list(map(min, found, journey.times))

    def usual_durations(self, journey: Journey) -> list[int]:
        """Return how long each stage takes a train that nothing holds up, by its first event."""
        found, dwells = [], least_dwells(self.after, journey.train)
        for position, booked in enumerate(journey.booked[:-1]):
            dwell = min(dwells[position], least_dwell(booked)) if booked else 0
            found += [dwell, self.usual_run_s(journey, position)]
        return list(map(min, found, np.diff(journey.times).tolist()))

    def usual_run_s(self, journey: Journey, position: int) -> int:
        """Return the booked time of a run, with what an extra stop or a slow order adds."""
        train, (call, following) = journey.train, journey.calls[position : position + 2]
        start, end = journey.booked[position : position + 2]
        ends = call.station, following.station
        usual = end.arrival - start.departure if start and end else call.least_run_s or DAY
        if following.arrival - call.departure > usual:
            least = required_times(self.after, train.category, train.stock, *ends)
            section = self.network.section_index(*ends)
            slow = (
                each.least_run_s
                for each in self.traffic.restrictions.slow_orders
                if each.place == section and each.period.affects(call.departure, following.arrival)
            )
            usual = max(usual, least.of(call.stop, following.stop), *slow)
        return usual

    def _announced(self, journey: Journey) -> Iterator[tuple[tuple[int, int], int]]:
        """Yield each call with an announced delay, and the time from which the train can leave."""
        before = journey.before
        calls = list(before.calls.positions)
        for delay in before.delays:
            yield calls[delay.position], before.calls[delay.position].departure + delay.seconds
        if not self.before.is_day_view or before.id != first_part_id(before):
            return
        positions, planned = before.planned.positions, self.before.scenario.plan.trains
        daily = planned[plan_id(before.id)].delays if plan_id(before.id) in planned else ()
        seconds = {list(positions)[delay.position]: delay.seconds for delay in daily}
        reports = self._histories[before.id].reports if before.id in self._histories else ()
        seconds |= {
            (r.station, r.visit): r.seconds for r in reports if r.kind is ReportKind.DELAYED
        }
        for call in seconds.keys() & positions.keys():
            yield call, before.planned[positions[call]].departure + seconds[call]

    @cached_property
    def _histories(self) -> dict[int, RunHistory]:
        return run_histories(self.before)

    @cached_property
    def _rows(self) -> dict[tuple[int, int], int]:
        runs = self.runs
        rows = np.flatnonzero(np.isin(runs.train, self.changed) & (runs.day == 0))
        calls = zip(runs.train[rows].tolist(), runs.position[rows].tolist(), strict=True)
        return dict(zip(calls, rows.tolist(), strict=True))

    def _plan_of(self, train: Train) -> Calls:
        return self.before.trains.get(train.id, train).planned

    def _differs(self, train: Train) -> bool:
        return not train.cancelled and train.expected != self._plan_of(train)

    def _nearby(self) -> Project:
        """Return the day with only the trains that run near the changed ones or a closure."""
        after = self.after
        if after.periodic:
            return after
        trains = [after.trains[key] for key in self.changed]
        spans = [calls.span for t in trains for calls in (t.expected, self._plan_of(t))]
        spans += [(c.start, c.end) for c in after.closures if c.end > self.now and c.day <= 0]
        start = min((first for first, _ in spans), default=LATEST) - _MARGIN_S
        end = max((last for _, last in spans), default=0) + _MARGIN_S
        places = {key for t in trains for key in (*t.calls.stations, *t.planned.stations)}
        places.update(key for closure in after.closures for key in (closure.a, closure.b))
        near = [
            key
            for key, train in after.trains.items()
            if train.expected.span[1] >= start
            and (train.expected.span[0] <= end or train.is_off_plan)
            and min(train.planned.span[0], train.calls.span[0]) <= end
            and not places.isdisjoint(train.calls.stations)
        ]
        kept = with_partners(near, after.couplings)
        links = tuple(link for link in after.links if {link.first, link.second} <= kept)
        nearby = after.without_trains(after.trains.keys() - kept)
        return nearby.with_scenario(replace(nearby.scenario, links=links))
