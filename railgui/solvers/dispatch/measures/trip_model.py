"""The part of the choice model that picks each train's trips, and prices their delay."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from ortools.sat.python import cp_model

from railgui.model.clock import DAY
from railgui.model.measures.parts import parts_of
from railgui.model.timetable.lateness import train_delays
from railgui.solvers.dispatch.measures.choice import Point, Shape
from railgui.solvers.dispatch.measures.situation import Options, Scope, Situation
from railgui.solvers.dispatch.measures.trips import Trip
from railgui.solvers.dispatch.request import Measure

Linear = cp_model.LinearExpr | int

# The limits of a scope that is not complete.
_WORKINGS_FOLLOWED = 3
_COST_PIECES = 3
# Arrivals further apart are treated separately, which makes the linear relaxation stronger.
_ALIKE_S = 120
# What it counts, in seconds of delay, if a train runs otherwise than the answer in force has it.
_COUNTERMAND_S = 120


class TripOption(NamedTuple):
    """A trip, and the variable that says whether it is `taken`."""

    shape: Shape
    trip: Trip
    taken: cp_model.IntVar


class Arrival(NamedTuple):
    """Trips that reach `end` at about the same time, whether one of them `happens`, and when."""

    end: Point
    earliest: int
    time: Linear
    happens: Linear


def total(terms: Iterable[Linear]) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.sum(list(terms))


class TripModel:
    """The trips of the `modelled` trains. The objective is `constant` plus the sum of `costs`.

    The costs are in whole `units`, of which so many make a second of weighted delay. `ties` are in
    seconds, and choose among answers of about the same cost.
    """

    def __init__(self, situation: Situation, scope: Scope, counts_sets: bool) -> None:
        self.situation, self.scope, self.counts_sets = situation, scope, counts_sets
        self.model, self.trains = cp_model.CpModel(), situation.project.trains
        weights = {train.weight for train in situation.trains.values()}
        self.units = 2.0 if all(w % 1 == 0 for w in weights) else 200 / min(max(weights), 1)
        self.costs: list[Linear] = []
        self.ties: list[Linear] = []
        self.constant = situation.price_of(situation.project)
        self.shapes: dict[Shape, list[cp_model.IntVar]] = defaultdict(list)
        self.starting: dict[Point, list[TripOption]] = {}
        self.ending: dict[Point, list[TripOption]] = {}
        self.departure: dict[Point, cp_model.IntVar] = {}
        self._added_delay: dict[Point, cp_model.IntVar] = {}
        self._arrivals: dict[Point, list[Arrival]] = {}
        self.modelled = self._modelled_trains()
        ends = (situation.run(key).times()[-1] for key in self.modelled)
        self._horizon = max(ends, default=0) + DAY
        for key, train in situation.trains.items():
            if key in self.modelled:
                self._add_train(key, scope.options.get(key))
            elif situation.is_fixed(key):
                self.constant += train_delays(train).weighted_s

    def last(self, key: int) -> int:
        """Return the position of a train's last call."""
        return len(self.trains[key].calls) - 1

    def in_units(self, seconds: float) -> int:
        return math.floor(seconds * self.units + 1e-6)

    def starts_at(self, start: Point) -> Linear:
        return total(option.taken for option in self.starting[start])

    def ends_at(self, end: Point) -> Linear:
        return total(option.taken for option in self.ending[end]) if end in self.ending else 1

    def earliest_start(self, start: Point) -> int:
        return min(option.trip.earliest for option in self.starting[start])

    def arrivals(self, end: Point) -> list[Arrival]:
        """Return the ways in which a train can arrive, such as on time or after a closure."""
        if end not in self._arrivals:
            self._arrivals[end] = list(self._new_arrivals(end))
        return self._arrivals[end]

    def add_waits(self, start: Point, waits: list[tuple[cp_model.IntVar, int]]) -> None:
        """Say that at most one of these variables is true, and the trip then leaves no sooner.

        That follows from other constraints, but it makes the linear relaxation much stronger.
        """
        earliest, trips = self.earliest_start(start), [each.trip for each in self.starting[start]]
        if waits := [(made, ready) for made, ready in waits if ready > earliest]:
            late = total((ready - earliest) * made for made, ready in waits)
            self.model.add(self.departure[start] >= earliest + late)
            added = total(
                min(trip.delay_if_leaving(ready) - trip.delay for trip in trips) * made
                for made, ready in waits
            )
            self.model.add(self._added_delay[start] >= added)

    def _modelled_trains(self) -> set[int]:
        """Return the trains that are open to measures or late, and the next ones of their sets."""
        situation = self.situation
        found = {*self.scope.options, *situation.very_late, *situation.in_the_way}
        found.update(situation.workings.without_set if self.counts_sets else ())
        found.update(situation.trains if self.scope.complete else ())
        following = {link.first: link.second for link in situation.workings.links}
        for _ in range(_WORKINGS_FOLLOWED):
            found |= {following[key] for key in found if key in following}
        return {key for key in found if key in situation.trains and not situation.is_fixed(key)}

    def _add_train(self, key: int, options: Options | None) -> None:
        situation, model, train = self.situation, self.model, self.trains[key]
        points = (0, *(options.points if options else ()), self.last(key))
        shapes = [
            Shape(key, first, last, None)
            for first, last in combinations(points, 2)
            if not first or situation.may(key, Measure.TURN, train.calls[first].station)
        ]
        shapes += [Shape(key, 0, points[-1], way) for way in (options.detours if options else ())]
        self.constant += situation.stop_price(train) * situation.run(key).stops(0, points[-1])
        if not self.scope.complete:
            shapes = list(filter(self._is_sensible, shapes))
        own = [option for shape in shapes for option in self._add_shape(shape)]
        for point in points:
            model.add_at_most_one(o.taken for o in own if o.shape.first <= point <= o.shape.last)
        if situation.past(key) > 1:
            model.add_exactly_one(option.taken for option in own if not option.shape.first)
        elif not (options and situation.may(key, Measure.CANCEL)):
            model.add_bool_or(option.taken for option in own)
        in_force = self._parts_in_force(key)
        self.ties.append(_COUNTERMAND_S * len(in_force))
        for (_, first, last, detour), _, taken in own:
            stays = (first, last, bool(detour)) in in_force
            self.ties.append((-1 if stays else 1) * _COUNTERMAND_S * taken)
        for first in sorted({shape.first for shape in shapes}):
            if first or situation.past(key) < 2:
                self._add_departure(Point(key, first))

    def _is_sensible(self, shape: Shape) -> bool:
        """Whether a train would run whole, or in a part that is worth more than its delay."""
        run, (key, first, last, _) = self.situation.run(shape.train), shape
        if not first and (last == run.last or self.situation.past(key) > 1):
            return True
        if first and last < run.last and key not in self.situation.in_the_way:
            return False
        gain = self.situation.stop_price(run.train) * run.stops(first, last)
        return (
            key in self.situation.rules
            or run.train.weight * next(run.trips(first, last)).delay <= gain
        )

    def _add_shape(self, shape: Shape) -> list[TripOption]:
        run = self.situation.run(shape.train, shape.detour)
        ends = shape.first, run.last if shape.detour else shape.last
        gain = self.situation.stop_price(run.train) * run.stops(*ends)
        own = [TripOption(shape, trip, self.model.new_bool_var("")) for trip in run.trips(*ends)]
        for _, trip, taken in own:
            self.shapes[shape].append(taken)
            self.costs.append(self.in_units(run.train.weight * trip.delay - gain) * taken)
        self.starting.setdefault(Point(shape.train, shape.first), []).extend(own)
        self.ending.setdefault(Point(shape.train, shape.last), []).extend(own)
        return own

    def _parts_in_force(self, key: int) -> set[tuple[int, int, bool]]:
        """Return the ends of a train's parts as the day stands, and whether each is diverted."""
        stations, applied = self.trains[key].calls.stations, self.situation.applied
        if applied.trains[key].calls.stations == stations:
            return set() if applied.trains[key].cancelled else {(0, self.last(key), False)}
        found = set()
        for part in parts_of(applied, key):
            own = part.calls.stations
            if own[0] in stations and own[-1] in stations and not part.cancelled:
                first, last = stations.index(own[0]), stations.index(own[-1])
                found.add((first, last, own != stations[first : last + 1]))
        return found

    def _add_departure(self, start: Point) -> None:
        """Add the time at which a trip leaves, and what it costs to leave late."""
        model, options, earliest = self.model, self.starting[start], self.earliest_start(start)
        time = self.departure[start] = model.new_int_var(earliest, self._horizon, "")
        most = max(len(option.trip.thresholds) for option in options) * (self._horizon - earliest)
        added = self._added_delay[start] = model.new_int_var(0, most, "")
        self.costs.append(self.in_units(self.trains[start.train].weight) * added)
        for _, trip, taken in options:
            if trip.latest is not None:
                model.add(time <= trip.latest).only_enforce_if(taken)
            counts = [n for n, t in enumerate(trip.thresholds, 1) if t not in trip.thresholds[n:]]
            if not self.scope.complete:
                counts = counts[::-1][:: math.ceil(len(counts) / _COST_PIECES) or 1]
            for count in counts:
                late = count * time - sum(trip.thresholds[:count])
                model.add(added >= late).only_enforce_if(taken)

    def _new_arrivals(self, end: Point) -> Iterator[Arrival]:
        if end not in self.ending:
            fixed = self.situation.is_fixed(end.train)
            calls = self.trains[end.train].expected
            time = calls.arrival if fixed else self.situation.run(end.train).times()[-2]
            yield Arrival(end, time, time, 1)
            return
        options = sorted(self.ending[end], key=lambda option: option.trip.arrival)
        while options:
            earliest = options[0].trip.arrival
            count = sum(option.trip.arrival <= earliest + _ALIKE_S for option in options)
            alike, options = options[:count], options[count:]
            arrives = self.model.new_int_var(earliest, 2 * self._horizon, "")
            later = total((option.trip.arrival - earliest) * option.taken for option in alike)
            self.model.add(arrives >= earliest + later)
            for shape, trip, taken in alike:
                if (leaves := self.departure.get(Point(end.train, shape.first))) is not None:
                    self.model.add(arrives >= leaves + trip.duration).only_enforce_if(taken)
            yield Arrival(end, earliest, arrives, total(option.taken for option in alike))
