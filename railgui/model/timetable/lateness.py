"""Delay against the plan. Every figure of delay that is shown or printed comes from here."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.timetable.train import Train


class Delays(NamedTuple):
    """The delay of some trains. An early arrival counts as on time.

    `total_s` adds up the delay at destinations. `weighted_s` adds up priority × delay at all stops
    and destinations, and `worst_s` is the largest delay at any of those.
    """

    total_s: int = 0
    weighted_s: float = 0.0
    worst_s: int = 0


def delay_figures(project: Project) -> Delays:
    """Return the delay of the day shown, as its trains have run and are expected to."""
    return summed(train_delays(t) for t in project.scenario.off_plan if is_counted(project, t))


def counted_trains(project: Project) -> list[Train]:
    """Return the trains whose delay counts for the day shown."""
    return [train for train in project.trains.values() if is_counted(project, train)]


def is_counted(project: Project, train: Train) -> bool:
    """Whether a train runs on the day shown, or later, where that day's delays can reach it.

    A later day's run that has set out, or that its own day's log has, counts for that day alone.
    """
    source = project.scenario.source
    if train.day > 0 and (train.actual_times or (source and train.id in source.in_later_logs)):
        return False
    return not train.cancelled and train.expected.span[1] >= 0 and bool(project.day_mask(train))


def summed(parts: Iterable[Delays]) -> Delays:
    """Return the delay of several trains together."""
    total, weighted, worst = zip(Delays(), *parts, strict=True)
    return Delays(sum(total), sum(weighted), max(worst))


def train_delays(train: Train, plan: Calls | None = None) -> Delays:
    """Return one train's delay against its planned calls, or against those given as `plan`."""
    plan, expected = plan or train.planned, train.expected
    if expected == plan:
        return Delays()
    arrivals = expected.table[:, Column.ARRIVAL].tolist()
    late = [max(0, arrivals[at] - due) for at, due in planned_arrivals(expected, plan)] or [0]
    return Delays(late[-1], train.weight * sum(late), max(late))


def planned_arrivals(calls: Calls, plan: Calls) -> list[tuple[int, int]]:
    """Return the position in `calls` and the planned arrival of each call at which delay counts.

    Those are the plan's stops after the train's origin, and the last call that the plan has too.
    """
    rows = plan.table[:, [Column.ARRIVAL, Column.STOP]].tolist()
    shared = shared_calls(calls, plan)
    return [
        (own, rows[theirs][0])
        for own, theirs in shared
        if own and (rows[theirs][1] or own == shared[-1][0])
    ]


def planned_end(train: Train) -> int:
    """Return the planned arrival at a train's destination, or the decided one if it has none."""
    position, time = (planned_arrivals(train.calls, train.planned) or [(0, 0)])[-1]
    return time if position == len(train.calls) - 1 else train.calls[-1].arrival


def due_time(train: Train) -> int:
    """Return the time by which a train should reach its destination."""
    return planned_end(train) if train.due is None else train.due


def shared_calls(calls: Calls, plan: Calls) -> list[tuple[int, int]]:
    """Return the positions of the calls that two versions of a train share, in running order."""
    if calls.stations == plan.stations:
        return [(position, position) for position in range(len(calls))]
    in_plan, own_route, route = plan.positions, calls.stations, plan.stations
    if len(set(route)) < len(route):
        # A part of a train that comes to a station twice is the last stretch that is due by then.
        starts = [at for at in range(len(route)) if route[at : at + len(own_route)] == own_route]
        if starts:
            due = [at for at in starts if plan[at].departure <= calls.departure]
            return list(enumerate(range(first := max(due, default=starts[0]), first + len(calls))))
    return [(own, in_plan[call]) for call, own in calls.positions.items() if call in in_plan]


def delay_at(train: Train, time: int | None = None) -> int:
    """Return how late a train is at `time`, in seconds. That is negative if it is early.

    In a station it is the delay with which the train will leave, and between two it changes
    evenly. Before the train sets out, it is the delay at its origin. After it has arrived, or
    without a time, it is the delay at its destination.
    """
    expected, plan = train.expected, train.planned
    if expected == plan or not (shared := shared_calls(expected, plan)):
        return 0
    own, theirs = (list(each) for each in zip(*shared, strict=True))
    times = expected.table[own, TIMES].ravel()
    late = times - plan.table[theirs, TIMES].ravel()
    if time is None or time >= times[-2]:
        return int(late[-2])
    following = int(times.searchsorted(time, "right"))
    if following == 0 or following % 2:
        return int(late[following | 1])
    run = slice(following - 1, following + 1)
    return round(float(np.interp(time, times[run], late[run])))


def planned_times(train: Train) -> list[int]:
    """Return the planned time of each event: 2i is the arrival at call i, 2i + 1 the departure.

    A call that the plan does not have counts as planned for its time in force.
    """
    times, plan = train.calls.table[:, TIMES].tolist(), train.planned.table[:, TIMES].tolist()
    for own, theirs in shared_calls(train.calls, train.planned):
        times[own] = plan[theirs]
    return [time for pair in times for time in pair]
