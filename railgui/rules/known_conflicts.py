"""Decide which findings a project's known conflicts cover. Every other finding is new.

A record covers a finding of the same clash that lacks no more time than the record allows. Two
clashes are the same if they agree in all of these:

- the place and the cause, except that a record also covers a milder cause;
- the trains, in the same order for a pair, and the same trains or fewer for a crowd;
- which visit of each train to the place it is, and how many days apart the trains start;
- for a closure, the time at which it starts.

The time of day is no part of it, so two trains that are shifted together keep their record.

On a day, a finding that lies before a report of one of its runs is excused without a record. So
is a new one of a reported run that is over by now, unless all its runs were reported at its place.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.operations.closure import Restriction
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.model.project import Project
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.train import Train, plan_id
from railgui.rules.checks.findings import Findings
from railgui.rules.conflict import Conflict, ConflictKey, conflict_key

_TOO_CLOSE = {"enters_too_soon", "leaves_too_soon", "block_not_clear", "too_near"}
# The other causes that a record covers, besides its own.
_MILDER = {
    **dict.fromkeys([*_TOO_CLOSE, "overtakes"], _TOO_CLOSE),
    "head_on": {"clearance"},
    "station_full": {"direction_full"},
}
# A record that names no cause covers every cause of its kind but these.
_COLLISIONS = {"head_on", "overtakes"}
# Where several records cover a finding, the first of these standings holds.
_PRECEDENCE = (Standing.ACCEPTED, Standing.EXCUSED, Standing.IMPORTED)


class _Visit(NamedTuple):
    """A train's `number`th time at a place, from 0, on its run that starts `day` days later."""

    train: int
    number: int
    day: int


class _Index:
    """Records by place and train, in order of precedence."""

    def __init__(self, records: tuple[KnownConflict, ...]) -> None:
        self.records = records
        self._found: dict[tuple[int, int, int], list[KnownConflict]] = defaultdict(list)
        for record in sorted(records, key=lambda each: _PRECEDENCE.index(each.standing)):
            for train in set(record.trains):
                self._found[min(record.stations), max(record.stations), train].append(record)

    def covering(self, project: Project, key: ConflictKey, missing_s: int) -> list[KnownConflict]:
        train = plan_id(key.train_ids[0])
        near = self._found.get((min(key.stations), max(key.stations), train), ())
        records = [each for each in near if missing_s <= each.missing_s and _agrees(each, key)]
        if not records:
            return []
        visits = _visits(project, key)
        return [each for each in records if _has_visits(each, visits, crowd=not key.calls)]


_latest_index = _Index(())


def _index(project: Project) -> _Index:
    """Return the index of the project's records. It is kept while edits leave the records alone."""
    global _latest_index
    index = _latest_index
    if index.records is not project.known_conflicts:
        index = _latest_index = _Index(project.known_conflicts)
    return index


def classified(project: Project, found: Findings) -> Findings:
    """Return the findings with their columns `known`, `new` and `tolerated` filled in."""
    may_be_known = project.known_conflicts or project.is_day_view
    if not len(found) or (not may_be_known and found.new.all()):
        return found
    index, known = _index(project), np.full(len(found), None)
    for row, missing in enumerate(found.missing.tolist()):
        key = conflict_key(project, found, row)
        if records := index.covering(project, key, missing):
            known[row] = records[0]
        end = found.end.item(row)
        if project.is_day_view and (
            _precedes_a_report(project, key, end)
            or (not records and _is_assumed_past(project, key, end))
        ):
            note = tr("It rests on times that nobody reported, and the train has since run on")
            trains = tuple(map(plan_id, key.train_ids))
            known[row] = KnownConflict(
                key.kind.value, key.stations, trains, missing, Standing.EXCUSED, note
            )
    new = np.array([each is None for each in known])
    tolerated = np.array([each is not None and each.standing.is_tolerated for each in known])
    return replace(found, known=known, new=new, tolerated=tolerated)


def _precedes_a_report(project: Project, key: ConflictKey, end: int) -> bool:
    """Whether one of a finding's runs was reported after it, and not during it.

    Its times there are only worked out from that report, which shows that it did get through.
    """
    runs = (project.trains[train].actual_times.values() for train in key.train_ids)
    # The times are in running order, so the first from the start on decides.
    return any(next(filter(int(key.start).__le__, times), end) > end for times in runs)


def _is_assumed_past(project: Project, key: ConflictKey, end: int) -> bool:
    """Whether a finding is over by now, and rests on times worked out from reports elsewhere."""
    if project.now is None or end >= project.now:
        return False
    runs = [project.trains[train] for train in key.train_ids]
    reported = (_is_reported_at(run, key.stations) for run in runs)
    return any(run.actual_times for run in runs) and not all(reported)


def _is_reported_at(run: Train, stations: Iterable[int]) -> bool:
    own, actual = run.calls.stations, run.actual_times
    for station in stations:
        at = -1
        for _ in range(own.count(station)):
            at = own.index(station, at + 1)
            if 2 * at in actual or 2 * at + 1 in actual:
                return True
    return False


def with_known(
    project: Project, conflicts: Iterable[Conflict], standing: Standing, note: str = ""
) -> Project:
    """Return the project with a record for each of `conflicts`, which must be its own.

    A record replaces an earlier one of the same clash and standing.
    """
    records = {_clash_of(record): record for record in project.known_conflicts}
    for conflict in conflicts:
        record = record_of(project, conflict, standing, note)
        earlier = records.get(clash := _clash_of(record), record)
        records[clash] = replace(record, missing_s=max(record.missing_s, earlier.missing_s))
    return replace(project, known_conflicts=tuple(records.values()))


def without_known(project: Project, conflicts: Iterable[Conflict], standing: Standing) -> Project:
    """Return the project without the records of this standing that cover any of `conflicts`."""
    index = _index(project)
    dropped = {
        record
        for conflict in conflicts
        for record in index.covering(project, conflict.key, conflict.missing_s)
        if record.standing is standing
    }
    kept = tuple(record for record in project.known_conflicts if record not in dropped)
    return replace(project, known_conflicts=kept)


def outgrown_acceptance(project: Project, conflict: Conflict) -> KnownConflict | None:
    """Return the record by which a new conflict was accepted while it was smaller or milder."""
    if not conflict.new:
        return None
    index, key = _index(project), conflict.key
    records = (
        record
        for cause in (key.cause, *sorted(_MILDER.get(key.cause, ())))
        for record in index.covering(project, key._replace(cause=cause), 0)
    )
    return next((record for record in records if record.standing is Standing.ACCEPTED), None)


def record_of(
    project: Project, conflict: Conflict, standing: Standing, note: str = ""
) -> KnownConflict:
    """Make the record that covers a conflict of `project` until it grows."""
    key = conflict.key
    visits = _visits(project, key)
    numbers = tuple(visit.number for visit in visits)
    days = tuple(visit.day - visits[0].day for visit in visits)
    return KnownConflict(
        key.kind.value,
        key.stations,
        tuple(visit.train for visit in visits),
        conflict.missing_s,
        standing,
        note,
        key.cause,
        visits=numbers if any(numbers) else (),
        days=days if any(days) else (),
        closure_start=_own_start(key.closure) if key.closure else None,
    )


def _own_start(closure: Restriction) -> int:
    """Return when a closure starts, counted from the midnight of its own day."""
    return closure.start - closure.day * DAY


def _clash_of(record: KnownConflict) -> KnownConflict:
    return replace(record, missing_s=0, note="")


def _agrees(record: KnownConflict, key: ConflictKey) -> bool:
    """Whether the record is of the finding's kind, cause and closure."""
    if record.kind != key.kind:
        return False
    if key.closure and record.closure_start not in (None, _own_start(key.closure)):
        return False
    if not record.cause:
        return key.cause not in _COLLISIONS
    return key.cause == record.cause or key.cause in _MILDER.get(record.cause, ())


def _has_visits(record: KnownConflict, visits: list[_Visit], crowd: bool) -> bool:
    """Whether the record holds these visits, on whichever day it is taken to be."""
    zeros = (0,) * len(record.trains)
    recorded = list(map(_Visit, record.trains, record.visits or zeros, record.days or zeros))
    for anchor in recorded:
        if anchor.train == visits[0].train:
            shift = anchor.day - visits[0].day
            shifted = [_Visit(train, number, day + shift) for train, number, day in visits]
            if set(shifted) <= set(recorded) if crowd else shifted == recorded:
                return True
    return False


def _visits(project: Project, key: ConflictKey) -> list[_Visit]:
    positions = key.calls or (None,) * len(key.train_ids)
    return [
        _visit(project.trains[train], key, position, project.periodic)
        for train, position in zip(key.train_ids, positions, strict=True)
    ]


def _visit(train: Train, key: ConflictKey, position: int | None, periodic: bool) -> _Visit:
    """Find the visit and the day at which the train is nearest in time to the finding.

    `position` is the call, if the finding names it.
    """
    positions, on_section = _positions_at(train.calls, key.stations), len(set(key.stations)) > 1
    choices = []
    for number, here in enumerate(positions):
        if position not in (None, here):
            continue
        start, end = _span(train.expected, here, on_section)
        choices.append((max(start - key.start, key.start - end, 0), 0, number))
        day = round((key.start - (start + end) / 2) / DAY)
        if day and periodic and not train.one_off:
            time = key.start - day * DAY
            choices.append((max(start - time, time - end, 0), day, number))
    _, day, number = min(choices, default=(0, 0, 0))
    return _Visit(plan_id(train.id), number, train.day + day)


def _positions_at(calls: Calls, stations: tuple[int, int]) -> list[int]:
    """Return the calls at a station, or those from which a run on a section starts."""
    a, b = stations
    if a == b:
        return [position for position, here in enumerate(calls.stations) if here == a]
    runs = enumerate(pairwise(calls.stations))
    return [position for position, run in runs if run in ((a, b), (b, a))]


def _span(calls: Calls, position: int, on_section: bool) -> tuple[int, int]:
    time = calls.table.item
    if on_section:
        return time(position, Column.DEPARTURE), time(position + 1, Column.ARRIVAL)
    return time(position, Column.ARRIVAL), time(position, Column.DEPARTURE)
