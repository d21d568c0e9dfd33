"""Finds the stations at which opposing trains meet on single track."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.timeline import runs_together
from railgui.model.timetable.train import Train

_NO_STATION = -1


class SingleTrackMeet(NamedTuple):
    """Two opposing trains that are both at `station` from `time`, on the clock of `train`.

    The run of `other` is that of so many `days` later.
    """

    train: int
    other: int
    days: int
    station: int
    time: int


def single_track_meets(project: Project, trains: Iterable[Train]) -> Iterator[SingleTrackMeet]:
    """Yield the meets of each of these trains with the project's others, in running order.

    Times include reported delays. A meet counts if one train leaves over the section by which the
    other came, and that section has one track, or a closure leaves it with one.
    """
    trains, others = list(trains), list(project.trains.values())
    if not trains or not others:
        return
    tables = [other.expected.table for other in others]
    lengths = np.array([len(table) for table in tables])
    station, arrival, departure = np.concatenate(tables)[:, :3].T
    owner, ends = np.repeat(np.arange(len(others)), lengths), np.cumsum(lengths)
    came_from, goes_to = np.roll(station, 1), np.roll(station, -1)
    came_from[ends - lengths] = goes_to[ends - 1] = _NO_STATION
    rows_at: dict[int, np.ndarray] = {}
    for train in trains:
        route = [_NO_STATION, *train.calls.stations, _NO_STATION]
        for position, (here, arrives, leaves) in enumerate(train.expected.table[:, :3].tolist()):
            if here not in rows_at:
                rows_at[here] = np.flatnonzero(station == here)
            rows = rows_at[here]
            days = (leaves - arrival[rows]) // DAY
            present = (arrives <= departure[rows] + days * DAY).nonzero()[0]
            for row, day in zip(rows[present].tolist(), days[present].tolist(), strict=True):
                other, time = others[owner[row]], max(arrives, int(arrival[row]) + day * DAY)
                sides = (route[position], goes_to[row]), (route[position + 2], came_from[row])
                shared = [own for own, theirs in sides if own == theirs != _NO_STATION]
                if (
                    other.id != train.id
                    and any(_is_single(project, here, end, time) for end in shared)
                    and runs_together(project, (train, 0), (other, day))
                ):
                    yield SingleTrackMeet(train.id, other.id, day, here, time)


def _is_single(project: Project, a: int, b: int, time: int) -> bool:
    closed = sum(
        len(closure.closed_tracks(project.network))
        for closure in project.closures
        if {closure.a, closure.b} == {a, b} and _applies(closure, time)
    )
    return project.network.section(a, b).tracks - closed <= 1


def _applies(closure: Closure, time: int) -> bool:
    since = (time - closure.start) % DAY if closure.repeats else time - closure.start
    return 0 <= since <= closure.end - closure.start
