"""Reads the movements that the timetable and the shunting require at a station.

No track or route is chosen yet.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.station.edits import CallKey, turn_rounds
from railgui.model.station.layout import EntryDirection, SegmentRole
from railgui.model.station.work import Shunt, Shunting
from railgui.model.timetable.calls import Call
from railgui.model.timetable.coupling import Coupling, implied_couplings
from railgui.model.timetable.day_masks import ALL_DAYS
from railgui.model.timetable.timeline import occurrences
from railgui.model.timetable.train import Link, Train, day_of
from railgui.rules.coupled_movements import movements_by_day
from railgui.rules.interlocking.occupation_times import MovementKind


@dataclass(frozen=True)
class MovementTask:
    """A required movement, from any segment of `origins` to any of `ends`.

    `places` and `stay_s` are as in `Movement`. `least_s` is the minimum time since the previous
    task of the visit. `call` is the train's call, `day` the day of its run relative to the day
    shown, and `track` the platform that the timetable names. `sides` are the previous and the next
    station. `estimated` says that the call's times are estimates.

    `portions` are the calls of all the trains that are coupled here. A portion that joins them or
    leaves them `shares_platform`, which their own visit holds.
    """

    kind: MovementKind
    time: int
    origins: tuple[int, ...]
    ends: tuple[int, ...]
    length_m: float = 0.0
    places: tuple[Hashable, Hashable] = (None, None)
    stay_s: int = 0
    least_s: int = 0
    call: CallKey | None = None
    day: int = 0
    sides: tuple[int | None, int | None] = (None, None)
    track: str = ""
    estimated: bool = False
    shunt: Shunt | None = None
    portions: tuple[CallKey, ...] = ()
    shares_platform: bool = False

    @property
    def platform_end(self) -> int | None:
        """Which end is the train's platform: 0 for the origin, 1 for the destination."""
        if self.shunt:
            return {Shunting.AWAY: 0, Shunting.FETCH: 1}.get(self.shunt.kind)
        return 0 if self.kind is MovementKind.DEPARTURE else 1

    @property
    def today(self) -> bool:
        """Whether its train sets out on the day shown."""
        return self.day + (day_of(self.call[0]) if self.call else 0) == 0

    @property
    def key(self) -> Hashable:
        """An identifier of the task that does not change when its time does."""
        return self.kind, self.call or self.shunt, self.day, self.platform_end


@dataclass(frozen=True)
class Visit:
    """The tasks of one set of vehicles in a station, each beginning where the previous one ends.

    With a turn-round, one visit covers both the arriving and the departing train.
    """

    tasks: tuple[MovementTask, ...]
    day_mask: int = ALL_DAYS

    @cached_property
    def trains(self) -> frozenset[int]:
        return frozenset(task.call[0] for task in self.tasks if task.call)

    @property
    def today(self) -> bool:
        """Whether any task belongs to the day shown."""
        return any(task.today for task in self.tasks)


_StopKey = tuple[int, int, int]  # a train's id, the day of its run, and a position


class _Stop(NamedTuple):
    """One call of a train at the station, on one day."""

    train: Train
    day: int
    position: int
    day_mask: int
    call: Call
    sides: tuple[int | None, int | None]
    portions: tuple[CallKey, ...] = ()

    @property
    def key(self) -> _StopKey:
        return self.train.id, self.day, self.position

    @property
    def place(self) -> CallKey:
        return self.train.id, self.position

    @property
    def arrival(self) -> int:
        return self.call.arrival + self.day * DAY

    @property
    def departure(self) -> int:
        return self.call.departure + self.day * DAY

    @property
    def passes(self) -> bool:
        through = None not in self.sides and self.sides[0] != self.sides[1]
        return through and not self.call.stop and self.arrival == self.departure


class _Stay(NamedTuple):
    """A train's call, or those of coupled `portions`, which take one platform together.

    `coming` is the portion that arrives first and `going` the one that leaves last. Both have the
    times and the sides of the whole stay.
    """

    coming: _Stop
    going: _Stop
    day_mask: int
    portions: list[_Stop]

    @classmethod
    def of(cls, portions: list[_Stop], day_mask: int) -> "_Stay":
        coming = min(portions, key=lambda stop: (stop.sides[0] is None, stop.arrival))
        going = max(portions, key=lambda stop: (stop.sides[1] is not None, stop.departure))
        if len(portions) == 1:
            return cls(coming, going, day_mask, portions)

        def whole(stop: _Stop) -> _Stop:
            call = stop.call._replace(
                arrival=coming.arrival - stop.day * DAY,
                departure=going.departure - stop.day * DAY,
                stop=any(each.call.stop for each in portions),
                track=next((each.call.track for each in portions if each.call.track), ""),
            )
            calls = tuple(each.place for each in portions)
            return stop._replace(call=call, sides=(coming.sides[0], going.sides[1]), portions=calls)

        return cls(whole(coming), whole(going), day_mask, portions)

    @property
    def least_s(self) -> int:
        """The least time from the arrival to the departure."""
        return max(s.call.least_dwell_s or s.departure - s.arrival for s in self.portions)


class VisitFinder:
    """Finds the visits to one station.

    A linked train that is timed to leave before its stock arrives breaks the `link` rule. It is
    then assumed to have other stock, unless `wait_for_stock` is set.
    """

    def __init__(
        self, project: Project, station: int, until: int, wait_for_stock: bool = False
    ) -> None:
        self._wait_for_stock = wait_for_stock
        self.project, self.station, self._until = project, station, until
        self.layout = layout = project.layouts.at[station]
        self.platforms = tuple(each.id for each in layout.having(SegmentRole.PLATFORM))
        self._stabling = tuple(each.id for each in layout.having(SegmentRole.STABLING))
        self._entries = layout.having(SegmentRole.ENTRY)
        self._links = turn_rounds(project, station)
        self._shunts = [s for s in project.scenario.station_work.shunts if s.station == station]

    def with_partners(self, ids: set[int]) -> set[int]:
        """Return these train ids and all that are tied to them by couplings or turn-rounds here."""
        found = set(ids)
        ties: list[Link | Coupling] = [*self._links, *self.project.couplings]
        while more := [k for k in ties if (k.first in found) != (k.second in found)]:
            found.update(end for link in more for end in (link.first, link.second))
        return found

    def visits(self, ids: Iterable[int]) -> Iterator[Visit]:
        """Yield the visits of these trains. `ids` must be closed under `with_partners`."""
        stays = self._stays(list(self._stops(ids)))
        day_mask = [stay.day_mask for stay in stays]
        places = {
            stay.going.place: stay.coming.place for stay in stays if stay.going is not stay.coming
        }
        turning = []
        for link, i, j in self._turn_rounds(stays):
            first, second = stays[i].coming, stays[j].going
            if shared := day_mask[i] & day_mask[j]:
                day_mask[i] &= ~shared
                day_mask[j] &= ~shared
                turning.append((link, first, second, shared))
                if not self._shunt(first, Shunting.AWAY) and not self._shunt(
                    second, Shunting.FETCH
                ):
                    places[second.place] = places.get(first.place, first.place)
        for link, first, second, shared in turning:
            yield from self._visits(first, second, shared, places, link.least_s)
        for stay, left in zip(stays, day_mask, strict=True):
            if left:
                yield from self._visits(stay.coming, stay.going, left, places, stay.least_s)
            yield from self._joining_and_dividing(stay, places)

    def free_shunts(self) -> Iterator[Visit]:
        """Yield a visit for each shunting movement that belongs to no train, on each day."""
        days = range(self._until // DAY + 1 if self.project.repeats else 1)
        for shunt in self._shunts:
            if shunt.kind is Shunting.FREE:
                origin, end = shunt.segments
                for day in days:
                    time, stay_s = shunt.seconds + day * DAY, self.layout.release_s
                    task = MovementTask(
                        MovementKind.SHUNT, time, (origin,), (end,), stay_s=stay_s, day=day
                    )
                    yield Visit((replace(task, shunt=shunt),))

    def entries(self, neighbour: int | None, way: EntryDirection) -> tuple[int, ...]:
        """Return the entries that lead to this neighbour and allow this direction."""
        usable = (each for each in self._entries if each.way in (way, EntryDirection.BOTH))
        return tuple(each.id for each in usable if each.toward == neighbour)

    def _stops(self, ids: Iterable[int]) -> Iterator[_Stop]:
        for train in (
            self.project.trains[key] for key in sorted(ids) if key in self.project.trains
        ):
            stations = [None, *train.calls.stations, None]
            if self.station not in stations:
                continue
            positions = [i - 1 for i, each in enumerate(stations) if each == self.station]
            for day, day_mask, calls in occurrences(self.project, train, self._until):
                for at in positions:
                    yield _Stop(
                        train, day, at, day_mask, calls[at], (stations[at], stations[at + 2])
                    )

    def _stays(self, stops: list[_Stop]) -> list[_Stay]:
        """Return a stay for each train, or for each movement on the days when it is coupled."""
        masks, stays = [stop.day_mask for stop in stops], []
        index = {stop.key: number for number, stop in enumerate(stops)}
        pairs = [(index[a], index[b]) for a, b in self._coupled_calls(stops) if b in index]
        for members, days in movements_by_day(pairs, list(masks)):
            stays.append(_Stay.of([stops[member] for member in members], days))
            for member in members:
                masks[member] &= ~days
        return [_Stay.of([s], mask) for s, mask in zip(stops, masks, strict=True) if mask] + stays

    def _coupled_calls(self, stops: list[_Stop]) -> Iterator[tuple[_StopKey, _StopKey]]:
        """Yield the pairs of calls here at which a coupling is in force."""
        trains, of_train = self.project.trains, defaultdict(list)
        for stop in stops:
            of_train[stop.train.id].append(stop)
        here = [each for each in self.project.couplings if each.first in of_train]
        for coupling in (*here, *implied_couplings(trains, here, trains)):
            shared, partner = coupling.seen_from(coupling.first, trains), trains[coupling.second]
            for stop in of_train[coupling.first]:
                day = stop.day + shared.days_later
                own = stop.train.expected
                theirs = partner.expected
                if stop.position in shared.own and not coupling.lag(own, theirs, shared[1:3]).any():
                    position = shared.theirs[shared.own.index(stop.position)]
                    yield stop.key, (partner.id, day, position)

    def _joining_and_dividing(self, stay: _Stay, places: dict[CallKey, CallKey]) -> Iterator[Visit]:
        """Yield a visit for each portion that comes to a standing train, or leaves it behind."""
        place = places.get(stay.coming.place, stay.coming.place)
        seen = {
            (0, stay.coming.sides[0], stay.coming.arrival),
            (1, stay.going.sides[1], stay.going.departure),
        }
        for stop, leaves in product(stay.portions, (0, 1)):
            side, time = stop.sides[leaves], stop.departure if leaves else stop.arrival
            if side is None or (leaves, side, time) in seen:
                continue
            seen.add((leaves, side, time))
            if leaves:
                exits = self.entries(side, EntryDirection.OUT)
                task = self._task(stop, MovementKind.DEPARTURE, time, self.platforms, exits)
            else:
                entries = self.entries(side, EntryDirection.IN)
                task = self._task(stop, MovementKind.ARRIVAL, time, entries, self.platforms)
            ends = (place, None) if leaves else (None, place)
            task = replace(task, places=ends, track=stay.coming.call.track, shares_platform=True)
            yield Visit((task,), stay.day_mask)

    def _turn_rounds(self, stays: list[_Stay]) -> Iterator[tuple[Link, int, int]]:
        """Yield each turn-round, with the indices of the stay that ends and the one that begins."""
        ending: dict[int, list[tuple[int, _Stop]]] = defaultdict(list)
        beginning: dict[_StopKey, list[int]] = defaultdict(list)
        for index, stay in enumerate(stays):
            for stop in stay.portions:
                if stay.going.sides[1] is None:
                    ending[stop.train.id].append((index, stop))
                if stay.coming.sides[0] is None:
                    beginning[stop.key].append(index)
        for link in self._links:
            for i, first in ending[link.first]:
                for j in beginning[link.second, first.day + link.days_later, 0]:
                    if self._wait_for_stock or first.arrival <= stays[j].going.departure:
                        yield link, i, j

    def _shunt(self, stop: _Stop, kind: Shunting) -> Shunt | None:
        """Return the train's shunting movement of this kind, if it ends or begins at this stop."""
        at_the_end = stop.sides[kind is Shunting.AWAY] is None
        own = (s for s in self._shunts if s.train == stop.train.id and s.kind is kind)
        return next(own, None) if at_the_end else None

    def _visits(
        self,
        first: _Stop,
        second: _Stop,
        day_mask: int,
        places: dict[CallKey, CallKey],
        least_s: int,
    ) -> Iterator[Visit]:
        """Yield the visits from the arrival of `first` to the departure of `second`.

        The two are the same stop unless the train turns round.
        """
        coming, going = (
            list(self._arriving_tasks(first, places)),
            list(self._departing_tasks(second, places)),
        )
        if coming and going and coming[-1].shunt and going[0].shunt:
            # It waits on one stabling track, which either movement may name.
            both = tuple(key for key in coming[-1].ends if key in going[0].origins)
            siding = ("stabled", first.place)
            coming[-1] = replace(coming[-1], ends=both, places=(coming[-1].places[0], siding))
            going[0] = replace(going[0], origins=both, places=(siding, going[0].places[1]))
        elif going and going[0].kind is MovementKind.DEPARTURE:
            going[0] = replace(going[0], least_s=least_s)
        tasks: list[MovementTask] = []
        for task in (*coming, *going):
            joined = tasks and task.places[0] is not None and tasks[-1].places[1] == task.places[0]
            if tasks and not joined:
                yield self._ended(tasks, first, day_mask)
                tasks = []
            if tasks:
                tasks[-1] = replace(tasks[-1], stay_s=max(0, task.time - tasks[-1].time))
            elif task.kind is MovementKind.DEPARTURE:
                # It is at its platform by the time that its route is set.
                stands_s = max(task.time - second.arrival, self.layout.set_s, 1)
                stand = self._task(
                    second, MovementKind.STAND, task.time - stands_s, (), self.platforms
                )
                tasks.append(replace(stand, places=(None, task.places[0]), stay_s=stands_s))
                task = replace(task, least_s=stands_s)
            tasks.append(task)
        yield self._ended(tasks, first, day_mask)

    def _ended(self, tasks: list[MovementTask], stop: _Stop, day_mask: int) -> Visit:
        """Finish a visit. A train that terminates frees its platform after its last time."""
        last = tasks[-1]
        if last.kind is MovementKind.ARRIVAL:
            last = replace(last, stay_s=max(stop.departure - last.time + 1, self.layout.release_s))
        return Visit((*tasks[:-1], last), day_mask)

    def _arriving_tasks(
        self, stop: _Stop, places: dict[CallKey, CallKey]
    ) -> Iterator[MovementTask]:
        if stop.sides[0] is None:
            return
        entries, place = (
            self.entries(stop.sides[0], EntryDirection.IN),
            places.get(stop.place, stop.place),
        )
        if stop.passes:
            exits = self.entries(stop.sides[1], EntryDirection.OUT)
            task = self._task(stop, MovementKind.PASS, stop.arrival, entries, exits)
            yield replace(task, places=(None, place))
            return
        task = self._task(stop, MovementKind.ARRIVAL, stop.arrival, entries, self.platforms)
        yield replace(task, places=(None, place))
        if shunt := self._shunt(stop, Shunting.AWAY):
            ends = self._stabling if shunt.destination is None else (shunt.destination,)
            task = self._task(
                stop, MovementKind.SHUNT, stop.arrival + shunt.seconds, self.platforms, ends
            )
            yield replace(task, places=(place, None), least_s=shunt.seconds, shunt=shunt)

    def _departing_tasks(
        self, stop: _Stop, places: dict[CallKey, CallKey]
    ) -> Iterator[MovementTask]:
        if stop.sides[1] is None or stop.passes:
            return
        place, least_s = places.get(stop.place, stop.place), 0
        if shunt := self._shunt(stop, Shunting.FETCH):
            origins = self._stabling if shunt.origin is None else (shunt.origin,)
            time, least_s = stop.departure - shunt.seconds, shunt.seconds
            task = self._task(stop, MovementKind.SHUNT, time, origins, self.platforms)
            yield replace(task, places=(None, place), shunt=shunt)
        exits = self.entries(stop.sides[1], EntryDirection.OUT)
        task = self._task(stop, MovementKind.DEPARTURE, stop.departure, self.platforms, exits)
        yield replace(task, places=(place, None), least_s=least_s)

    def _task(
        self,
        stop: _Stop,
        kind: MovementKind,
        time: int,
        origins: tuple[int, ...],
        ends: tuple[int, ...],
    ) -> MovementTask:
        return MovementTask(
            kind,
            time,
            origins,
            ends,
            self.project.stock_of(stop.train).length_m,
            call=stop.place,
            day=stop.day + stop.train.day,
            sides=stop.sides,
            track=stop.call.track,
            estimated=stop.call.estimated,
            portions=stop.portions,
        )
