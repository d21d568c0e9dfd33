"""Reads a day for the choice of measures: who is held up, and what each train may do."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import HOUR, MINUTE
from railgui.model.days.unresolved import past_events
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.model.measures.categories import stop_price_s, turnable_categories
from railgui.model.measures.cutting import PartNames, ends_short
from railgui.model.measures.detours import Detour, Detours
from railgui.model.measures.diversion import Diversions
from railgui.model.measures.parts import changed_runs, running_calls, stops_lost
from railgui.model.measures.workings import kind_of_set, workings_of
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.lateness import counted_trains
from railgui.model.timetable.train import Train
from railgui.rules.closures import Period, period_of
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.measures.trips import ClearLineRun
from railgui.solvers.dispatch.request import DispatchRequest, Measure, MeasureRule

# A smaller delay is not thought to be worth a measure.
_LARGE_DELAY_S = 8 * MINUTE
# How long after a disruption trains may still be turned or cancelled, at the narrowest scope.
_RECOVERY_S = HOUR
# The most stretches that all trains together may have, for every choice to be considered.
_MOST_STRETCHES_FOR_PROOF = 150
_RUNNING_TRACKS = 2


@dataclass(frozen=True)
class Options:
    """What one train may do: the positions of the calls where it may turn, and its detours."""

    points: tuple[int, ...] = ()
    detours: tuple[Detour, ...] = ()


@dataclass(frozen=True)
class Scope:
    """The trains that are open to measures. It is `complete` if it leaves nothing out."""

    options: Mapping[int, Options]
    complete: bool = False


class Situation:
    """A day's view `project`, in which answers of the day `applied` may have been taken back."""

    def __init__(self, project: Project, applied: Project, request: DispatchRequest) -> None:
        self.project, self.applied, self.request = project, applied, request
        self.names, self.diversions = PartNames(project, applied), Diversions(project)
        self.turnable = turnable_categories(project)
        self.rules: dict[int, list[MeasureRule]] = defaultdict(list)
        self._past: dict[int, int] = {}
        rules = [rule for rule in request.rules if rule.train in project.trains]
        settled = {rule.train for rule in rules if rule.forced and self._is_settled(rule)}
        for rule in rules:
            if rule.train not in settled:
                self.rules[rule.train].append(rule)
        forced = {project.trains[r.train].category for r in self.forced_rules}
        self.workings = workings_of(project, self.turnable | forced)
        self.trains = {t.id: t for t in counted_trains(project)}
        self.blockages: dict[frozenset[int], list[Period]] = defaultdict(list)
        self._restricted: dict[frozenset[int], list[Period]] = defaultdict(list)
        for closure in sorted(project.closures, key=lambda each: each.start):
            place = frozenset((closure.a, closure.b))
            self._restricted[place].append(period_of(closure))
            if closure.is_full(project.network):
                self.blockages[place].append(period_of(closure))
        self._tied = {key for each in project.couplings for key in (each.first, each.second)}
        self._tied |= settled | {key for pin in request.pins for key in (pin.first, pin.second)}
        self._runs: dict[tuple[int, Detour | None], ClearLineRun] = {}
        self._by_hand = self._price_of_changes(applied, by_hand=True)

    def _is_settled(self, rule: MeasureRule) -> bool:
        """Whether a train has the measure that a rule forces already, or has arrived."""
        train = self.project.trains[rule.train]
        if rule.measure is Measure.REROUTE:
            has_it = not set(train.calls.stations) <= set(train.planned.stations)
        elif rule.measure is Measure.CANCEL:
            has_it = train.cancelled or (ends_short(train) and self.past(train.id) > 1)
        else:
            has_it = ends_short(train) and rule.station in (None, train.calls.destination)
        return has_it or self.past(train.id) >= 2 * len(train.calls) - 1

    @property
    def forced_rules(self) -> list[MeasureRule]:
        return [rule for rules in self.rules.values() for rule in rules if rule.forced]

    def past(self, key: int) -> int:
        """Return how many of a train's events have happened."""
        if key not in self._past:
            run = self.applied.trains[key]
            self._past[key] = 0 if run.cancelled else past_events(run, self.project.now or 0)
        return self._past[key]

    def is_fixed(self, key: int) -> bool:
        """Whether a train keeps its times: it is locked or held, or has arrived."""
        train = self.project.trains[key]
        return (
            train.locked or key in self.request.held or self.past(key) >= 2 * len(train.calls) - 1
        )

    def run(self, key: int, detour: Detour | None = None) -> ClearLineRun:
        if (key, detour) not in self._runs:
            train = self.project.trains[key]
            train = self.diversions.diverted(train, *detour) if detour else train
            self._runs[key, detour] = ClearLineRun(
                self.project, train, self.past(key), self.blockages
            )
        return self._runs[key, detour]

    def may(self, key: int, measure: Measure, station: int | None = None) -> bool:
        """Whether a train may take a measure, at `station` if it is a turn."""
        train = self.project.trains[key]
        if self.is_fixed(key) or key in self._tied or train.day > 0:
            return False
        if 1 in train.not_before:  # its set has failed at its origin, and is of no use to others
            return False
        for rule in self.rules.get(key, ()):
            at_station = rule.station in (None, station) or (rule.forced and station is None)
            if rule.measure is measure and at_station:
                return rule.forced
        by_category = measure is Measure.REROUTE or train.category in self.turnable
        return measure in self.request.allow and by_category

    def turn_s(self, station: int) -> int:
        own = self.project.network.station(station).turn_s
        return DEFAULT_TURN_S if own is None else own

    def stabling_room(self, station: int) -> int | None:
        """Return how many sets can be left at a station, or None if there is no limit.

        There is none where the plan ends trains. Elsewhere two tracks stay free for running.
        """
        tracks = self.project.network.station(station).tracks
        if tracks is None or station in self._termini:
            return None
        return max(0, tracks - _RUNNING_TRACKS)

    def stop_price(self, train: Train) -> float:
        """Return the cost of one lost stop of a train."""
        category = self.project.category(train.category)
        return train.weight * stop_price_s(category, self.request.cancel_price)

    def price_of(self, project: Project) -> float:
        """Return the cost of the stops that a version of the day loses, except by hand."""
        return self._price_of_changes(project, by_hand=False) - self._by_hand

    def _price_of_changes(self, project: Project, by_hand: bool) -> float:
        calls_of = _calls_by_hand if by_hand else running_calls
        return sum(
            self.stop_price(parts[0]) * stops_lost(parts[0].planned, calls_of(parts)).charged
            for parts in changed_runs(project).values()
        )

    @cached_property
    def in_the_way(self) -> dict[int, tuple[int, int]]:
        """For each train that a closure affects: the last call before that, and the first after."""
        found, places = {}, {key for place in self._restricted for key in place}
        periods = [period for own in self._restricted.values() for period in own]
        for key, train in self.trains.items():
            then = any(period.affects(*train.expected.span) for period in periods)
            if then and not places.isdisjoint(train.calls.stations) and not self.is_fixed(key):
                run = self.run(key)
                booked, times = event_times(train.expected), run.times()
                stages = [
                    stage
                    for stage in range(run.past, len(times) - 1)
                    for period in self._restricted.get(run.place(stage), ())
                    if period.affects(min(booked[stage], times[stage]), times[stage + 1])
                ]
                if stages:
                    found[key] = (stages[0] - 1) // 2, stages[-1] // 2 + 1
        return found

    @cached_property
    def very_late(self) -> set[int]:
        """The trains that will be very late, even on a clear line."""
        late = (
            k for k, t in self.trains.items() if t.expected != t.planned or k in self.in_the_way
        )
        return {
            key
            for key in late
            if not self.is_fixed(key)
            and self.run(key).times()[-2] - self.trains[key].calls.arrival >= _LARGE_DELAY_S
        }

    def delayed_in(self, timed: Project) -> set[int]:
        """Return the trains that a timed version of the day makes very late."""
        return {
            key
            for key, train in self.trains.items()
            if (new := timed.trains.get(key, train)) is not train
            and new.expected.span[1] - train.calls.span[1] >= _LARGE_DELAY_S
        }

    @cached_property
    def whole_scope(self) -> Scope | None:
        """Every measure for every train, if the day is small enough for that."""
        options, count = {}, 0
        for key in filter(self.is_open, self.trains):
            options[key] = Options(tuple(self._points(key)), self._detours_of(key))
            points = len(options[key].points) + 2
            count += points * (points - 1) // 2 + len(options[key].detours)
            if count > _MOST_STRETCHES_FOR_PROOF:
                return None
        return Scope(options, complete=True)

    def scope(self, width: int, late: Collection[int] = (), also_at: Collection[int] = ()) -> Scope:
        """Return the trains near the disruption, each with its `width` nearest places to turn.

        `late` are trains that others delay. They could turn `also_at` some more stations.
        """
        seeds = {*self.very_late, *late, *self.rules, *self.workings.without_set}
        seeds |= {key for key in self.in_the_way if self._detours_of(key)}
        seeds = set(filter(self.is_open, seeds & self.trains.keys()))
        turning: dict[str, set[int]] = defaultdict(set)
        spans: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for key in seeds:
            run, points = self.run(key), self._points(key, also_at)
            kind = kind_of_set(self.project, run.train)
            if ends := self.in_the_way.get(key):
                before = [at for at in points if at <= ends[0]][-width:]
                points = before + [at for at in points if at >= ends[1]][:width]
            turning[kind].update(run.stations[at] for at in points)
            spans[kind].append((run.train.calls.departure, run.train.expected.span[1]))
        options = {}
        for key, train in self.trains.items():
            kind, (start, end) = kind_of_set(self.project, train), train.calls.span
            near = any(
                a <= end and start <= b + width * _RECOVERY_S for a, b in spans.get(kind, ())
            )
            if key in seeds or (near and self.is_open(key)):
                stations = train.calls.stations
                points = [at for at in self._points(key, also_at) if stations[at] in turning[kind]]
                options[key] = Options(tuple(points), self._detours_of(key)[:width])
        return Scope(options)

    def unknown_turning_places(self) -> set[int]:
        """Return the stops on either side of a blockage at which turning is not known."""
        found = set()
        for key, (before, after) in self.in_the_way.items():
            if key in self.very_late and self.may(key, Measure.TURN):
                calls = list(self.trains[key].calls)
                for side in (calls[: before + 1][::-1], calls[after:]):
                    found.update([call.station for call in side if call.stop][:1])
        return {key for key in found if self.project.network.station(key).turn_s is None}

    def require_possible(self, scope: Scope) -> None:
        """Raise InputError for a forced measure that its train cannot take."""
        for rule in self.forced_rules:
            options, train = scope.options.get(rule.train), self.project.trains[rule.train]
            stations = [train.calls[at].station for at in options.points] if options else []
            if not self.may(rule.train, rule.measure) or rule.train not in self.trains:
                text = "{number} cannot change: it is locked, coupled or pinned, or does not run"
            elif rule.measure is Measure.REROUTE:
                text = "" if options and options.detours else "{number} has no way round a closure"
            elif rule.station is not None and rule.station not in stations:
                text = "{number} does not pass through {place} any more"
            elif not stations and (rule.measure is Measure.TURN or self.past(rule.train) > 1):
                text = "{number} has no station ahead of it where trains can turn"
            else:
                continue
            if text:
                place = "" if rule.station is None else self.project.network.name(rule.station)
                raise InputError(tr(text, number=train.number, place=place))

    def is_open(self, key: int) -> bool:
        """Whether a train may take any measure."""
        return any(self.may(key, each) for each in (Measure.TURN, Measure.CANCEL)) or bool(
            self._detours_of(key)
        )

    def _points(self, key: int, also_at: Collection[int] = ()) -> list[int]:
        """Return the positions of the calls still ahead at which a train could end or start."""
        train, past, station = self.trains[key], self.past(key), self.project.network.station
        named = {*also_at, *(rule.station for rule in self.forced_rules)}
        return [
            at
            for at, call in enumerate(list(train.calls)[1:-1], 1)
            if past <= 2 * at + call.stop
            and 2 * at + 1 not in train.not_before
            and (call.station in named or station(call.station).turn_s is not None)
            and (self.may(key, Measure.TURN, call.station) or self.may(key, Measure.CANCEL))
        ]

    def _detours_of(self, key: int) -> tuple[Detour, ...]:
        if key not in self.in_the_way or not self.may(key, Measure.REROUTE):
            return ()
        train, since = self.trains[key], self.past(key) // 2
        return tuple(self._detours.around(train, since, *self.in_the_way[key]))

    @cached_property
    def _detours(self) -> Detours:
        closed = set()
        for key in self.in_the_way:
            run = self.run(key)
            before, after = self.in_the_way[key]
            closed |= {run.place(stage) for stage in range(2 * before + 1, 2 * after)}
        return Detours(self.diversions, closed & self._restricted.keys())

    @cached_property
    def _termini(self) -> set[int]:
        return {train.planned.destination for train in self.project.trains.values()}


def is_made_by_resolve(part: Train) -> bool:
    """Whether a train is a later part of a run that an earlier answer cut."""
    state = part.day_state
    return part.part_of is not None and state is not None and state.unresolved == state.planned


def _calls_by_hand(parts: list[Train]) -> list[Calls]:
    """Return the calls of a run's parts as they would be without the answers of Resolve."""
    return [
        before or part.calls
        for part in parts
        for before in [part.day_state and part.day_state.unresolved]
        if not is_made_by_resolve(part) and (before or not part.cancelled)
    ]
