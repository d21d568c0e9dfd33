"""Decides which of the checker's findings must be cleared, and which may remain."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY, LATEST
from railgui.model.days.unresolved import past_events
from railgui.model.infrastructure.network import Station
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.timeline import horizon
from railgui.model.timetable.turns import in_force, turns_of
from railgui.rules.checker import Check
from railgui.rules.checks.findings import LAST_ON_SECTION, NO_TRAIN, Cause, Findings
from railgui.rules.closures import Period, period_of
from railgui.rules.conflict import Conflict, describe
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.interlocking.route_conflicts import RouteConflict
from railgui.rules.interlocking.visits import MovementTask
from railgui.rules.separation import Margin
from railgui.rules.station_capacity import short_tracks
from railgui.solvers.dispatch.request import DispatchRequest

TrainStage = tuple[int, int]  # a train's id and one of its stages

_OVER_CAPACITY = (Cause.STATION_FULL, Cause.DIRECTION_FULL, Cause.TOO_FEW_OPEN)
_INSIDE = (Cause.SECTION_CLOSED, Cause.STATION_CLOSED)
_CLOSED = (*_INSIDE, Cause.TOO_FEW_OPEN)
# These causes depend on when a stage ends, so they can be cleared after it has begun.
_AT_THE_END = (Cause.TOO_FAST, Cause.STOP_TOO_SHORT, Cause.LEAVES_TOO_SOON, Cause.OVERTAKES)


class _Finding(NamedTuple):
    """One row of `Findings`."""

    cause: int
    place: int
    first: int
    first_call: int
    second: int
    second_call: int
    start: int
    end: int
    missing: int
    possible: bool
    new: bool
    tolerated: bool
    group: tuple[int, ...]
    clash: RouteConflict | None

    @property
    def is_alarm(self) -> bool:
        """Whether it is new, or else certain and neither excused nor accepted."""
        return self.new or not (self.possible or self.tolerated)


def event_times(calls: Calls) -> tuple[int, ...]:
    """Return the arrival and departure of every call as one flat sequence, indexed by event."""
    return tuple(calls.table[:, TIMES].ravel().tolist())


def event_of(task: MovementTask | None) -> TrainStage | None:
    """Return the train and event that set the time of a station movement, if there is one."""
    if task is None or task.call is None:
        return None
    leaves = task.kind is MovementKind.DEPARTURE or (
        task.kind is MovementKind.SHUNT and task.platform_end == 1
    )
    return task.call[0], 2 * task.call[1] + leaves


def tracks_that_fit(station: Station, planned: str, length_m: float) -> list[str]:
    """Return the station's tracks that are long enough for a train, the planned one first."""
    short = short_tracks(station, length_m)
    return [name for name in dict.fromkeys((planned, *station.track_names)) if name not in short]


def _rows(found: Findings) -> list[_Finding]:
    columns = [getattr(found, name).tolist() for name in _Finding._fields]
    return list(map(_Finding._make, zip(*columns, strict=True)))


class Disturbance:
    """The findings of a project, divided into those to clear and those to tolerate.

    - `unsettled`: stages that must end up free of all conflicts. Other stages may stay as they are.
    - `deadlocks`: conflicts that could only be cleared by moving a locked or held train.
    - `unmended`: certain or new conflicts that lie in the past, or that no retiming can clear.
    - `passable`: runs of overdue trains that began in a conflict, and so block no other train.

    `applied` is the project to change, if the one checked has measures added or its earlier answers
    taken back. On a day, findings from `until` on are those of later days, and only must not get
    worse.
    """

    def __init__(
        self, check: Check, request: DispatchRequest, applied: Project | None = None
    ) -> None:
        self.check, self.project, self.request = check, check.project, request
        self.applied = applied or self.project
        self.until = 2 * LATEST
        if self.project.is_day_view:
            is_as_checked = self.applied is self.project and not check.traffic.at_least
            self.until = check.traffic.until if is_as_checked else horizon(self.applied)
        self._past_events: dict[int, int] = {}
        self.now = self.project.now or 0
        self.unsettled: set[TrainStage] = set()
        self.passable: set[TrainStage] = set()
        self._excused: dict[int, set[int]] = defaultdict(set)
        self.deadlocks: list[Conflict] = []
        self.unmended: list[Conflict] = []
        self._tolerated: dict[tuple[int, ...], list[_Finding]] = defaultdict(list)
        self.turns = turns_of(self.project)
        self._forms = {turn.first: turn.second for turn in in_force(self.project, self.turns)}
        self._times: dict[int, tuple[int, ...]] = {}
        self._restricted = self._restricted_times()
        marks = check.all_marks
        stands = (marks.start >= self.until) | (marks.tolerated & ~marks.new)
        if self.project.is_day_view:
            stands[~stands] = list(map(self._is_of_later_day, _rows(marks.take(~stands))))
        # A large timetable has thousands of these, so they are read only for the trains in play.
        self._standing, self._read = marks.take(stands), set[int]()
        self.add(marks.take(~stands))

    def excused(self, train: int) -> set[int]:
        """Return the stages of a train that are part of a tolerated finding."""
        self._read_standing({train})
        return self._excused[train]

    def _read_standing(self, ids: set[int]) -> None:
        """Tolerate these trains' findings that are excused, accepted or of later days."""
        if len(self._standing) and (unread := ids - self._read):
            self._read |= unread
            for finding in _rows(self._standing.take(self._standing.involve(unread))):
                self._tolerate(finding, list(self._stages_of(finding)))

    def _is_of_later_day(self, finding: _Finding) -> bool:
        """Whether a finding is among later days' runs, and nothing of this day has caused it.

        Without dates there is only one operating day, which must clear those too.
        """
        project, source = self.project, self.project.scenario.source
        runs = [project.trains[key] for key, _ in self._stages_of(finding)]
        if not (source and project.dated) or not runs or any(run.day <= 0 for run in runs):
            return False
        own = (each for each in (*project.closures, *project.slow_orders) if each.day <= 0)
        return all(each.end <= finding.start for each in own) and all(
            run.expected == run.planned or run.id in source.in_later_logs for run in runs
        )

    def past_events(self, train: int) -> int:
        """Return how many of a train's events have happened, and so are fixed."""
        if train not in self._past_events:
            run = self.applied.trains.get(train)
            self._past_events[train] = past_events(run, self.now) if run else 0
        return self._past_events[train]

    def _has_happened(self, train: int, event: int) -> bool:
        return event < self.past_events(train)

    def _tolerate(self, finding: _Finding, stages: list[TrainStage]) -> None:
        for train, stage in stages:
            self._excused[train].add(stage)
        self._tolerated[_key(finding)].append(finding)

    def is_fixed(self, train: int) -> bool:
        """Whether the train is locked, or held by the request."""
        return self.project.trains[train].locked or train in self.request.held

    def add(self, found: Findings) -> bool:
        """Classify more findings. Return whether there is more to clear or to tolerate."""
        self._read_standing(ids := found.trains)
        before = len(self.unsettled), len(self._tolerated)
        findings = [(finding, list(self._stages_of(finding))) for finding in _rows(found)]
        past = [self._is_past(finding, stages) for finding, stages in findings]
        # A stage that has already begun in a past conflict cannot be changed.
        standing = _rows(self._standing.take(self._standing.involve(ids)))
        begun_in_conflict = {
            stage
            for finding, stages in (*findings, *((f, list(self._stages_of(f))) for f in standing))
            for stage in stages
            if self._has_happened(*stage) and self._is_past(finding, stages)
        }
        self.passable.update(filter(self._is_overdue_on_own_track, begun_in_conflict))
        for row, (finding, stages) in enumerate(findings):
            unfinished = [
                s for s in stages if s not in begun_in_conflict and not self._has_ended(s)
            ]
            movable = [stage_key for stage_key in unfinished if not self.is_fixed(stage_key[0])]
            unmendable = past[row] or not unfinished or self._is_independent_of_time(finding)
            unmendable |= not self.passable.isdisjoint(stages)
            if movable and not unmendable and self._must_be_cleared(finding, stages):
                self.unsettled.update(movable)
                continue
            self._tolerate(finding, stages)
            if finding.is_alarm:
                conflicts = self.unmended if unmendable else self.deadlocks
                conflicts.append(describe(self.project, found, row))
        return before != (len(self.unsettled), len(self._tolerated))

    def _is_overdue_on_own_track(self, stage_key: TrainStage) -> bool:
        """Whether a stage is a run whose end is overdue, on a track that no opposing train uses.

        A stage that began in a conflict must otherwise keep its end. But that end is now for every
        overdue train, and they cannot all arrive at once.
        """
        train, stage = self.project.trains[stage_key[0]], stage_key[1]
        if stage % 2 == 0 or train.overdue_event != stage + 1:
            return False
        ends = train.calls.stations[stage // 2 : stage // 2 + 2]
        is_closed = any(
            {each.a, each.b} == {*ends} and each.end > self.now for each in self.project.closures
        )
        return self.project.network.section(*ends).tracks > 1 and not is_closed

    def new_findings(self, after: Check) -> Findings:
        """Return the findings of a checked proposal that are new, or worse than before."""
        marks, changed = after.all_marks, changed_trains(self.project.trains, after.project.trains)
        marks = marks.take(~marks.tolerated | marks.involve(changed))
        self._read_standing(marks.trains)
        return marks.take(np.array([not self._was_tolerated(each) for each in _rows(marks)], bool))

    def _must_be_cleared(self, finding: _Finding, stages: list[TrainStage]) -> bool:
        return finding.is_alarm or (not finding.tolerated and self._is_touched(finding, stages))

    def _was_tolerated(self, finding: _Finding) -> bool:
        is_inside = finding.cause in _INSIDE and self._has_happened(
            *next(self._own_stages(finding))
        )
        return any(
            (finding.tolerated or (finding.possible >= old.possible and not old.tolerated))
            and finding.new <= old.new
            and (
                set(finding.group) <= set(old.group)
                if finding.group
                else is_inside or finding.missing <= old.missing
            )
            for old in self._tolerated.get(_key(finding), ())
        )

    def _time(self, train: int, event: int) -> int:
        if train not in self._times:
            self._times[train] = event_times(self.project.trains[train].expected)
        return self._times[train][event]

    def _end(self, stage_key: TrainStage) -> int:
        return self._time(stage_key[0], stage_key[1] + 1)

    def _has_ended(self, stage_key: TrainStage) -> bool:
        return self._has_happened(stage_key[0], stage_key[1] + 1)

    def _stages_of(self, finding: _Finding) -> Iterator[TrainStage]:
        """Yield the stages that are involved in a finding. A turned set's stay is two stages."""
        for train, stage in self._own_stages(finding):
            yield train, stage
            turns = train in self._forms and finding.cause != Cause.LINK
            if turns and stage == 2 * len(self.project.trains[train].calls) - 2:
                yield self._forms[train], 0

    def _own_stages(self, finding: _Finding) -> Iterator[TrainStage]:
        if finding.clash:
            yield from filter(None, map(event_of, (finding.clash.first, finding.clash.second)))
            return
        if finding.cause in _OVER_CAPACITY:
            station = self.project.network.stations[finding.place].id
            for train in map(self.project.trains.__getitem__, finding.group):
                calls = train.expected.table[:, :3].tolist()
                if train.id in self._forms:
                    calls[-1][2] = self._time(self._forms[train.id], 1)
                for position, (here, arrival, departure) in enumerate(calls):
                    if here == station and (finding.start - arrival) % DAY <= departure - arrival:
                        yield train.id, 2 * position
            return
        on_section = finding.cause <= LAST_ON_SECTION
        yield finding.first, 2 * finding.first_call + on_section
        if finding.second != NO_TRAIN:
            yield (
                finding.second,
                2 * finding.second_call + (on_section or finding.cause == Cause.LINK),
            )

    def _is_past(self, finding: _Finding, stages: list[TrainStage]) -> bool:
        """Whether a finding arose before now, or from events that have happened."""
        if finding.cause == Cause.LINK:
            return self._has_happened(*stages[1])
        if self.project.now is None and not self.project.is_day_view:
            return False
        if finding.clash:
            return all(self._has_happened(*stage_key) for stage_key in stages)
        starts = [self._time(*stage_key) for stage_key in stages]
        if finding.cause in _AT_THE_END and not self._entered_too_soon(finding, starts):
            return (finding.end < self.now and len(stages) == 1) or self._has_ended(stages[-1])
        return finding.start < self.now or bool(
            stages and all(self._has_happened(*s) for s in stages)
        )

    def _entered_too_soon(self, finding: _Finding, starts: list[int]) -> bool:
        """Whether a finding between two runs arises at the entry to the section already."""
        if len(starts) == 1:
            return False
        separation, trains = self.check.traffic.separation, self.project.trains
        if separation.absolute[finding.place] or separation.by_distance[finding.place]:
            return True
        pair = trains[finding.first], trains[finding.second]
        return starts[1] - starts[0] < separation.margin_between(
            Margin.HEADWAY, finding.place, *pair
        )

    def _is_independent_of_time(self, finding: _Finding) -> bool:
        if finding.clash:
            task = finding.clash.second
            may_move = task.call and task.track and not self.is_fixed(task.call[0])
            return not (finding.missing or may_move)
        if finding.cause != Cause.TOO_LONG:
            return finding.cause == Cause.TOO_HEAVY
        train = self.project.trains[finding.first]
        station, track = (
            self.project.network.stations[finding.place],
            train.calls[finding.first_call].track,
        )
        return not tracks_that_fit(station, track, self.project.stock_of(train).length_m)

    def _is_touched(self, finding: _Finding, stages: list[TrainStage]) -> bool:
        """Whether a possible conflict must be cleared: because the request says so, or because a
        delay, a held train, a closure or a slow order affects it.
        """
        if self.request.clear_possible or finding.cause in _CLOSED:
            return True
        trains = self.project.trains
        for key, stage in stages:
            is_late = self._end((key, stage)) != event_times(trains[key].calls)[stage + 1]
            if key in self.request.held or is_late:
                return True
        during = self._restricted[finding.place] if finding.cause <= LAST_ON_SECTION else ()
        return any(
            (self._time(*stage_key) - end) // DAY != (self._end(stage_key) - start - 1) // DAY
            if self.project.periodic
            else self._time(*stage_key) < end and start < self._end(stage_key)
            for stage_key in stages
            for start, end in during
        )

    def _restricted_times(self) -> dict[int, list[Period]]:
        """Return the periods in which each section is closed or has a slow order."""
        found = defaultdict(list)
        for item in (*self.project.closures, *self.project.slow_orders):
            if not item.at_station:
                section = self.project.network.section_index(item.a, item.b)
                found[section].append(period_of(item))
        return found


def _key(finding: _Finding) -> tuple[int, ...]:
    # The cause and trains of a capacity finding change when one train leaves, so only its place
    # identifies it.
    return (finding.place,) if finding.cause in _OVER_CAPACITY else finding[:6]
