"""Moves runs that are under way, without changing their past.

Event 2i is the arrival at call i, and 2i + 1 the departure. A project without a present time has no
past, and these functions then act like those of `edits.times`.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.reports import announce_delay, report_time
from railgui.model.edits.portions import with_partners_moved
from railgui.model.edits.times import CallTime, move_range, move_time, shift_range, unlocked
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.train import Train
from railgui.model.values import Ints


def event_times(calls: Calls) -> Ints:
    """Return the time of each event."""
    return calls.table[:, TIMES].astype(np.int64).ravel()


def past_events(train: Train, now: int | None) -> int:
    """Return how many of a run's events are history: those before `now`, or up to a report.

    A run has no history while it stands at its origin.
    """
    if now is None:
        return 0
    count = int(event_times(train.expected).searchsorted(now))
    count = max(count, max(train.actual_times, default=-1) + 1)
    return count if count > 1 else 0


def next_hold(train: Train, now: int | None) -> tuple[int, CallTime]:
    """Return the run's next departure, or on its last section, its arrival.

    Raises InputError if it has arrived.
    """
    past, last = past_events(train, now), len(train.calls) - 1
    if past > 2 * last:
        text = "{number} has arrived. Only a report changes the past"
        raise InputError(tr(text, number=train.number))
    return past // 2, CallTime.ARRIVAL if past == 2 * last else CallTime.DEPARTURE


def future_move_range(
    project: Project, train: Train, position: int, side: CallTime, alone: bool = False
) -> tuple[int, int]:
    """Return what `move_range` does, but so that the time does not move to before now."""
    least, most = move_range(train, position, side, alone)
    call = train.expected[position]
    time = call.arrival if side is CallTime.ARRIVAL else call.departure
    if project.now is not None:
        least = max(least, project.now - time)
    elif not project.repeats:
        least = max(least, -time)
    return min(0, least), most


def move_future_time(
    project: Project, run: int, position: int, side: CallTime, seconds: int, alone: bool = False
) -> Project:
    """Do what `move_time` does, but leave the estimated times of the past as they are."""
    project = _as_held(project, [run]) if seconds else project
    edited = move_time(project, run, position, side, seconds, alone)
    train = project.trains[run]
    if edited is project or project.now is None or not (past := past_events(train, project.now)):
        return edited
    old, calls = event_times(train.calls), edited.trains[run].calls
    times = np.maximum(event_times(calls), old - (event_times(train.expected) - project.now))
    times[:past] = old[:past]
    table = calls.table.astype(np.int64)
    table[:, TIMES] = np.maximum.accumulate(times).reshape(-1, 2)
    return with_partners_moved(
        project, [replace(train, calls=Calls.from_table(table, calls.tracks))]
    )


def _as_held(project: Project, ids: Iterable[int]) -> Project:
    """Give overdue runs the times that they are shown with, so that a move counts from those."""
    runs = (project.trains[key] for key in sorted(with_partners(ids, project.couplings)))
    held = [replace(run, calls=run.expected, delays=()) for run in runs if run.overdue_s]
    return project.with_trains(held) if held else project


def future_shift_range(project: Project, ids: Iterable[int]) -> tuple[int, int]:
    """Return the least and greatest `seconds` for `shift_futures`."""
    listed = list(ids)
    least, most = shift_range(project, listed)
    if project.now is not None:
        for train in (project.trains[key] for key in listed):
            if past_events(train, project.now):
                own = future_move_range(project, train, *next_hold(train, project.now))[0]
            else:
                own = project.now - train.expected.departure
            least = max(least, own)
    return least, most


def shift_futures(project: Project, ids: Iterable[int], seconds: int) -> Project:
    """Shift the runs that have not left yet, and hold the others at their next station."""
    trains = [unlocked(project, key) for key in ids]
    if not seconds:
        return project
    project = _as_held(project, [train.id for train in trains])
    trains = [project.trains[train.id] for train in trains]
    under_way = {train.id for train in trains if past_events(train, project.now)}
    waiting = [replace(t, calls=t.calls.shifted(seconds)) for t in trains if t.id not in under_way]
    edited = with_partners_moved(project, waiting)
    for train in trains:
        # A portion has moved already if it is coupled to an earlier one.
        if train.id in under_way and edited.trains[train.id] is train:
            position, side = next_hold(train, project.now)
            if seconds < future_move_range(project, train, position, side)[0]:
                station = project.network.name(train.calls[position].station)
                text = "{number} cannot be any earlier at {station}"
                raise InputError(tr(text, number=train.number, station=station))
            edited = move_future_time(edited, train.id, position, side, seconds)
    return edited


def report_running_later(view: Project, run: int, seconds: int) -> Project:
    """Report that a run is now `seconds` later than it was expected to be.

    The report is its time at the last point that it has passed with that delay. If it has passed
    none, or none since it was reported to arrive, its next departure is announced as late instead.
    """
    if not seconds or view.now is None:
        return view
    train = view.trains[run]
    times = event_times(train.expected)[:-1] + seconds
    event = int(times.searchsorted(view.now, "right")) - 1
    reported = max(train.actual_times, default=0)
    stays_arrived = event == reported and event % 2 == 0 and seconds > 0
    if event >= max(1, reported) and not stays_arrived:
        return report_time(view, run, event, int(times[event]))
    position = (reported + 1) // 2
    if position >= len(train.calls) - 1:
        return report_time(
            view, run, reported, min(view.now, train.actual_times[reported] + seconds)
        )
    planned = train.planned.positions.get(list(train.calls.positions)[position])
    due = train.calls[position] if planned is None else train.planned[planned]
    return announce_delay(view, run, position, max(0, int(times[2 * position + 1]) - due.departure))
