"""Finds conflict-free paths in the timetable for the light moves that duties need."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railgui.model.clock import HOUR, LATEST, MINUTE
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.numbering import Numbering
from railgui.model.timetable.train import Train
from railgui.model.values import Ints
from railgui.rules.checker import conflicts_of
from railgui.rules.traffic import Traffic
from railgui.rules.windows.section_slots import Span
from railgui.solvers.common.added_trains import in_plan_if_dated
from railgui.solvers.freight_paths.corridor import Corridor
from railgui.solvers.freight_paths.path_search import PathSearch, RunningStyle
from railgui.solvers.freight_paths.strategies import plain_strategies
from railgui.solvers.freight_paths.verification import rejected_groups
from railgui.solvers.locomotives.day import timed_trip_of
from railgui.solvers.locomotives.light_runs import Pair
from railgui.solvers.locomotives.moves import NEVER, LightMoveCandidates, light_category
from railgui.solvers.locomotives.problem import Duty, DutyLeg, LegRole, TimedTrip

# The cost of a stop only breaks ties, so the whole seconds of a cost are the time taken.
_SOONEST = RunningStyle(stop_s=1e-4)
_TRIES = 12


class LightMoveNeed(NamedTuple):
    """A locomotive that is `free` at one station and must be ready at another by `due`."""

    pair: Pair
    free: int
    due: int

    def met_by(self, trip: TimedTrip) -> bool:
        """Whether the trip joins the two stations within the time available."""
        in_time = self.free <= trip.departure and trip.ready <= self.due
        return in_time and (trip.origin, trip.destination) == self.pair


class LightPaths(NamedTuple):
    """Duties with the conflict-free `trains` of their light moves.

    The duties are workable only if no need was `missed`.
    """

    duties: list[Duty]
    trains: dict[TimedTrip, Train]
    missed: list[LightMoveNeed]


class LightPathFinder:
    """Finds paths for light moves, and corrects the candidates when there is none."""

    def __init__(self, project: Project, moves: LightMoveCandidates) -> None:
        category = light_category(project)
        if category not in project.categories:
            project = replace(project, categories=(*project.categories, category))
        self._project, self._moves, self._fleet = project, moves, project.freight.fleet
        self._next_id = project.next_train_id()
        self._booked: Traffic | None = None
        # The free windows ignore tomorrow's copy of a move, and some of the checker's rules.
        # Checking each path is slow, so it is done only if the day repeats or a path was refused.
        self._daily = self._fleet.repeats and not (project.dated or project.is_day_view)
        self._check_each_path = self._fleet.repeats
        self._surveyed: set[Pair] = set()

    @cached_property
    def _fixed(self) -> Traffic:
        return Traffic(self._project, self._moves.last + HOUR)

    def find_paths(
        self, duties: Sequence[Duty], earlier: dict[TimedTrip, Train], deadline: float
    ) -> LightPaths:
        """Find a path for each new light move of the duties, reusing `earlier` ones that fit.

        The latest need is served first and leaves as soon as it can, so that earlier needs can
        share its move. Needs that are not reached by `deadline` are missed.
        """
        legs = [list(duty.legs) for duty in duties]
        places = [
            (d, i)
            for d, own in enumerate(legs)
            for i, leg in enumerate(own)
            if leg.role is LegRole.NEW_LIGHT
        ]
        if not places:
            return LightPaths(list(duties), {}, [])
        needs = [self._need(duties[d], legs[d], i) for d, i in places]
        trains = {t: train for t, train in earlier.items() if any(n.met_by(t) for n in needs)}
        missed: list[LightMoveNeed] = []
        for _, (d, i) in sorted(zip(needs, places, strict=True), key=lambda each: -each[0].free):
            need = self._need(duties[d], legs[d], i)
            trip = next(filter(need.met_by, trains), None)
            if trip is None and time.monotonic() < deadline:
                trip = self._add(need, trains)
            if trip:
                legs[d][i] = DutyLeg(trip, LegRole.NEW_LIGHT)
            else:
                missed.append(need)
        used = {leg.trip for own in legs for leg in own}
        trains = {trip: train for trip, train in trains.items() if trip in used}
        refused = frozenset().union(*rejected_groups(self._project, list(trains.values())))
        if refused and not self._check_each_path:
            self._check_each_path = True
            return self.find_paths(
                duties, {t: x for t, x in trains.items() if x.id not in refused}, deadline
            )
        missed += [
            self._need(duties[d], legs[d], i) for d, i in places if legs[d][i].trip.train in refused
        ]
        return LightPaths(
            [duty._replace(legs=tuple(own)) for duty, own in zip(duties, legs, strict=True)],
            {trip: train for trip, train in trains.items() if train.id not in refused},
            missed,
        )

    def update_candidates(self, pair: Pair) -> bool:
        """Update a pair's candidates with the earliest arrivals that the timetable allows.

        Returns whether any of them changed.
        """
        if pair in self._surveyed:
            return False
        self._surveyed.add(pair)
        departures = self._moves.departures(pair)
        first = int(departures[0])
        cost = self._search(self._fixed, pair, (first, self._moves.last)).cost
        soonest = np.minimum.accumulate(np.append(first + cost, NEVER)[::-1])[::-1]
        arrivals: Ints = soonest[np.minimum(departures - first, len(cost))].astype(np.int64)
        return self._moves.delay(pair, arrivals)

    def give_up(self, need: LightMoveNeed) -> None:
        """Rule out the candidates for this need, even if only other light moves block them."""
        late = need.due - self._fleet.turnaround_at(need.pair[1]) + 1
        self._moves.delay(
            need.pair, np.where(self._moves.departures(need.pair) < need.free, 0, late)
        )

    def numbered(self, trains: Sequence[Train]) -> tuple[Train, ...]:
        """Return the trains in order of departure, numbered in a series of their own."""
        if not trains:
            return ()
        numbering = Numbering(self._project)
        in_order = sorted(
            (in_plan_if_dated(self._project, t) for t in trains), key=lambda t: t.calls.span
        )
        return tuple(
            replace(train, number=numbering.with_prefix("LE", train.calls.stations))
            for train in in_order
        )

    def _add(self, need: LightMoveNeed, trains: dict[TimedTrip, Train]) -> TimedTrip | None:
        project = self._project.with_trains(trains.values())
        traffic = self._booked = (self._booked or self._fixed).updated(project)
        category = self._moves.runs.pattern(need.pair).category
        for calls in self._paths(traffic, need):
            key, once = self._next_id, not self._daily
            train = Train(key, "LE", category.name, calls, category.weight, one_off=once)
            if not (
                self._check_each_path and conflicts_of(traffic, project.with_trains([train]), [key])
            ):
                self._next_id += 1
                trains[trip := timed_trip_of(train, self._fleet)] = train
                return trip
        return None

    def _paths(self, traffic: Traffic, need: LightMoveNeed) -> Iterator[Calls]:
        """Yield the path that arrives first, and then later ones in case the checker refuses it."""
        last = min(LATEST, need.due - self._fleet.turnaround_at(need.pair[1]))
        soon = need.free + self._moves.runs.pattern(need.pair).fastest()[-1][0] + HOUR // 2
        for end in sorted({min(soon, last), last}):
            search, first = self._search(traffic, need.pair, (need.free, end)), 0
            for attempt in range(_TRIES):
                cost = search.cost[first:]
                if not np.isfinite(cost).any():
                    break
                # Of those that arrive as soon, the last to leave waits least on the way.
                first += int(np.flatnonzero(cost == cost.min())[-1])
                yield search.paths(np.array([first]))[0][0]
                first += (attempt + 1) * MINUTE

    def _search(self, traffic: Traffic, pair: Pair, span: Span) -> PathSearch:
        pattern = self._moves.runs.pattern(pair)
        corridor = Corridor(traffic, pattern, (span[0], max(span)))
        return PathSearch(corridor, plain_strategies(pattern), _SOONEST)

    def _need(self, duty: Duty, legs: Sequence[DutyLeg], index: int) -> LightMoveNeed:
        trip = legs[index].trip
        free = legs[index - 1].trip.ready if index else duty.begins
        due = legs[index + 1].trip.departure if index + 1 < len(legs) else duty.due or trip.ready
        return LightMoveNeed((trip.origin, trip.destination), max(free, self._moves.now), due)
