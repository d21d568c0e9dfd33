"""The part of the choice model that gives each trip a train set.

A working stays wherever both its trains still run. A set that has lost its next train may form
any train of its kind that has lost its set, or is left where it is if there is room.
"""

from collections import defaultdict
from collections.abc import Iterator

from ortools.sat.python import cp_model

from railgui.model.clock import HOUR, MINUTE
from railgui.model.measures.cutting import ends_short, starts_short
from railgui.model.measures.parts import first_part_id
from railgui.model.measures.workings import kind_of_set
from railgui.model.timetable.timeline import runs_together
from railgui.model.timetable.train import Link
from railgui.solvers.dispatch.measures.choice import Point
from railgui.solvers.dispatch.measures.situation import Options
from railgui.solvers.dispatch.measures.trip_model import Arrival, Linear, TripModel, total
from railgui.solvers.dispatch.request import Measure

# The limits of a scope that is not complete.
_LONGEST_WAIT_S = 90 * MINUTE  # of a set on a track of the station where it turns
_LATEST_START_S = HOUR  # of a train that another set forms, against its booked time
_EARLIER_TRAINS, _LATER_TRAINS = 2, 4  # that a set may form, counted from when it is ready
# What breaks ties, in seconds of delay: a new turn, and each minute that its set waits.
_TURN_S, _WAITING_S = 20, 1


class SetModel:
    """Adds the `turns` to a model. `missing` counts the trains and sets that are left over."""

    def __init__(self, trips: TripModel) -> None:
        self._trips, self._model, self._trains = trips, trips.model, trips.trains
        self._situation, self._open = trips.situation, trips.scope.options
        self.turns: dict[tuple[Point, Point], list[cp_model.IntVar]] = {}
        self.missing: list[Linear] = []
        self._incoming: dict[Point, list[tuple[cp_model.IntVar, int]]] = defaultdict(list)
        self._outgoing: dict[Point, list[Linear]] = defaultdict(list)
        self._from_arrival: dict[tuple[Point, int], list[Linear]] = defaultdict(list)
        workings = self._situation.workings.links
        self._from, self._to = {w.second: w for w in workings}, {w.first: w for w in workings}
        for link in self._from.values():
            self._add_working(link)
        self._needy: dict[tuple[int, str], list[Point]] = defaultdict(list)
        for start in filter(self._may_need_another_set, trips.departure):
            self._needy[self._pool(start)].append(start)
        for end in self._ends_that_may_be_free():
            for arrival in trips.arrivals(end) if self._needy.get(self._pool(end)) else ():
                for start in self._could_form(arrival):
                    self._add_turn(arrival, start)
        self._add_spare_sets()
        for start in trips.departure:
            self._require_set(start)
        self._limit_sets_left()

    def station(self, point: Point) -> int:
        return self._trains[point.train].calls[point.position].station

    def _pool(self, point: Point) -> tuple[int, str]:
        return self.station(point), kind_of_set(self._situation.project, self._trains[point.train])

    def _terminus(self, key: int) -> Point:
        return Point(key, self._trips.last(key))

    def _add_working(self, link: Link) -> None:
        end, start, trips = self._terminus(link.first), Point(link.second, 0), self._trips
        if start in trips.departure:
            kept = total(self._hand_over(each, start, link.least_s) for each in trips.arrivals(end))
            self._model.add(kept >= trips.ends_at(end) + trips.starts_at(start) - 1)
        elif end in trips.ending and self._situation.past(link.second) < 2:
            # The next train is locked, or too far ahead to be modelled, so the set must come.
            self._model.add(trips.ends_at(end) == 1)
            self._outgoing[end].append(1)
        else:
            self._outgoing[end].append(trips.ends_at(end))

    def _hand_over(self, arrival: Arrival, start: Point, least_s: int) -> cp_model.IntVar:
        made, leaves = self._model.new_bool_var(""), self._trips.departure[start]
        self._model.add(leaves >= arrival.time + least_s).only_enforce_if(made)
        self._incoming[start].append((made, arrival.earliest + least_s))
        self._outgoing[arrival.end].append(made)
        self._from_arrival[arrival.end, arrival.earliest].append(made)
        return made

    def _add_turn(self, arrival: Arrival, start: Point) -> None:
        made = self._hand_over(arrival, start, self._situation.turn_s(self.station(start)))
        wait = self._trips.earliest_start(start) - arrival.earliest
        waiting = _WAITING_S * min(max(0, wait), _LONGEST_WAIT_S) // MINUTE
        self.turns.setdefault((arrival.end, start), []).append(made)
        self._trips.ties.append((_TURN_S + waiting) * made)

    def _may_need_another_set(self, start: Point) -> bool:
        if start.position:
            return True
        if link := self._from.get(start.train):
            return link.first in self._open
        return self._trips.counts_sets and start.train in self._situation.workings.without_set

    def _ends_that_may_be_free(self) -> Iterator[Point]:
        for key, train in self._trains.items():
            if train.cancelled or train.day > 0:
                continue
            for position in self._open.get(key, Options()).points:
                end = Point(key, position)
                if end in self._trips.ending and self._situation.may(
                    key, Measure.TURN, self.station(end)
                ):
                    yield end
            link = self._to.get(key)
            if not link or (link.second in self._open and self._situation.past(link.second) < 2):
                yield self._terminus(key)

    def _could_form(self, arrival: Arrival) -> list[Point]:
        """Return the trips that a set could form instead of its planned working."""
        project, trips, end = self._situation.project, self._trips, arrival.end
        arriving = self._trains[end.train]
        planned = self._to.get(end.train) if end == self._terminus(end.train) else None
        starts = [
            start
            for start in self._needy.get(self._pool(end), ())
            if first_part_id(self._trains[start.train]) != first_part_id(arriving)
            and not (planned and start == Point(planned.second, 0))
            and runs_together(project, (arriving, 0), (self._trains[start.train], 0))
        ]
        if trips.scope.complete or not starts:
            return starts
        starts = [start for start in starts if not self._only_changes_number(end, start)]
        ready = arrival.earliest + self._situation.turn_s(self.station(end))
        waits = sorted((trips.earliest_start(start) - ready, start) for start in starts)
        earlier = [start for wait, start in waits if -_LATEST_START_S <= wait < 0]
        later = [
            start
            for wait, start in waits
            if wait >= 0 and (wait <= _LONGEST_WAIT_S or not self._holds_track(end, start))
        ]
        must_run = [start for start in later[_LATER_TRAINS:] if start.train not in self._open]
        return [*earlier[-_EARLIER_TRAINS:], *later[:_LATER_TRAINS], *must_run[:_LATER_TRAINS]]

    def _only_changes_number(self, end: Point, start: Point) -> bool:
        """Whether a train would end short for its set to go on the same way as another."""
        ahead = [self._situation.run(p.train).stations[p.position + 1 :][:1] for p in (end, start)]
        return ahead[0] == ahead[1]

    def _holds_track(self, end: Point, start: Point) -> bool:
        cut = start.position > 0 or end != self._terminus(end.train)
        return cut or ends_short(self._trains[end.train]) or starts_short(self._trains[start.train])

    def _add_spare_sets(self) -> None:
        """Let a set from the depot form a later train from there, if its own does not leave."""
        trips, workings = self._trips, self._situation.workings
        spare: dict[int, Linear] = {each.id: 1 for each in workings.spare}
        trains = {each.id: each for each in workings.spare}
        for key in self._open:
            from_depot = key not in self._from and key not in workings.without_set
            if from_depot and Point(key, 0) in trips.departure:
                spare[key], trains[key] = 1 - trips.starts_at(Point(key, 0)), self._trains[key]
        for key, there in spare.items():
            origin, uses = trains[key].calls[0], []
            pool = origin.station, kind_of_set(self._situation.project, trains[key])
            for start in self._needy.get(pool, ()):
                train = self._trains[start.train]
                if not start.position and train.calls.departure >= origin.departure:
                    uses.append(self._model.new_bool_var(""))
                    self._incoming[start].append((uses[-1], origin.departure))
            self._model.add(total(uses) <= there)

    def _require_set(self, start: Point) -> None:
        supplied = total(made for made, _ in self._incoming[start])
        runs = self._trips.starts_at(start)
        if start.position or start.train in self._from:
            self._model.add(supplied == runs)
        elif self._may_need_another_set(start):
            self._model.add(supplied <= runs)
            self.missing.append(runs - supplied)
        self._trips.add_waits(start, self._incoming[start])

    def _limit_sets_left(self) -> None:
        """Let each set form one train, and be left on the way only where that is possible."""
        situation, model = self._situation, self._model
        short = [self._terminus(key) for key, t in situation.trains.items() if ends_short(t)]
        left: dict[int, list[Linear]] = defaultdict(list)
        for end in dict.fromkeys((*self._trips.ending, *self._outgoing, *short)):
            free = self._trips.ends_at(end) - total(self._outgoing[end])
            model.add(free >= 0)
            if end != self._terminus(end.train):
                left[self.station(end)].append(free)
                if not situation.may(end.train, Measure.CANCEL):
                    model.add(free == 0)
            elif end in short and situation.stabling_room(self.station(end)) == 0:
                self.missing += [free] if self._trips.counts_sets or end.train in self._to else []
        for end in self._trips.ending:
            for arrival in self._trips.arrivals(end) if end in self._outgoing else ():
                model.add(total(self._from_arrival[end, arrival.earliest]) <= arrival.happens)
        for station, sets in left.items():
            if (room := situation.stabling_room(station)) is not None:
                model.add(total(sets) <= room)
