"""Edits that move whole trains or single times."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Flag, auto

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, LATEST
from railgui.model.edits.portions import with_partners_moved
from railgui.model.project import Project
from railgui.model.timetable.calls import Call, TimeOrderError, interpolated
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.train import Train


class CallTime(Flag):
    """Which of a call's two times is meant."""

    ARRIVAL = auto()
    DEPARTURE = auto()
    BOTH = ARRIVAL | DEPARTURE


def unlocked(project: Project, train_id: int) -> Train:
    """Return the train with this id, or raise InputError if it is locked."""
    train = project.trains[train_id]
    if train.locked:
        raise InputError(tr("{number} is locked. Unlock it to change it", number=train.number))
    return train


def shift_trains(project: Project, ids: Iterable[int], seconds: int) -> Project:
    """Move all times of these trains by `seconds`."""
    trains = [unlocked(project, train_id) for train_id in ids]
    if not seconds:
        return project
    return with_partners_moved(
        project, (replace(t, calls=t.calls.shifted(seconds)) for t in trains)
    )


def shift_range(project: Project, ids: Iterable[int]) -> tuple[int, int]:
    """Return the least and greatest shift that keep all times in range.

    If the timetable repeats, a train may move into the day before.
    """
    trains = [project.trains[train_id] for train_id in with_partners(ids, project.couplings)]
    earliest = min(t.calls.span[0] - min(0, t.day) * DAY for t in trains) + DAY * project.repeats
    return -earliest, LATEST - max(t.expected.span[1] for t in trains)


def move_time(
    project: Project,
    train_id: int,
    position: int,
    side: CallTime,
    seconds: int,
    alone: bool = False,
) -> Project:
    """Move a time by `seconds`, and all later times too unless `alone` is set.

    The call is then no longer estimated.
    """
    train = unlocked(project, train_id)
    if not seconds:
        return project
    calls = list(train.calls)
    call, side = calls[position], _moving(calls, position, side, alone)
    arrival = call.arrival + seconds * (CallTime.ARRIVAL in side)
    departure = call.departure + seconds * (CallTime.DEPARTURE in side)
    stop = call.stop or departure > arrival
    inferred = call.arrival_estimated and CallTime.ARRIVAL not in side
    calls[position] = call._replace(
        arrival=arrival, departure=departure, stop=stop, estimated=False, arrival_estimated=inferred
    )
    if not alone:
        calls[position + 1 :] = [
            later._replace(arrival=later.arrival + seconds, departure=later.departure + seconds)
            for later in calls[position + 1 :]
        ]
    return with_calls(project, train, calls)


def move_range(train: Train, position: int, side: CallTime, alone: bool) -> tuple[int, int]:
    """Return the least and greatest `seconds` for which `move_time` keeps the times in order."""
    calls = list(train.calls)
    call, side = calls[position], _moving(calls, position, side, alone)
    timed = [(i, c) for i, c in enumerate(calls) if not c.estimated or i in (0, len(calls) - 1)]
    day_before = (min(0, train.day) - 1) * DAY
    before = max((c.departure for i, c in timed if i < position), default=day_before)
    after = min((c.arrival for i, c in timed if i > position), default=LATEST)
    dwell = call.departure - call.arrival
    least = before - call.arrival if CallTime.ARRIVAL in side else -dwell
    most = LATEST - train.expected.span[1]
    if alone:
        most = min(most, after - call.departure if CallTime.DEPARTURE in side else dwell)
    return least, most


def _moving(calls: Sequence[Call], position: int, side: CallTime, alone: bool) -> CallTime:
    """Return which times of a call move when `side` is dragged."""
    call = calls[position]
    at_end = position in (0, len(calls) - 1)
    if call.arrival == call.departure and (at_end or (side is CallTime.ARRIVAL and not call.stop)):
        return CallTime.BOTH
    return CallTime.BOTH if side is CallTime.ARRIVAL and not alone else side


def replace_call(project: Project, train_id: int, position: int, call: Call) -> Project:
    """Replace a call. Later times move with its departure."""
    train = unlocked(project, train_id)
    calls = list(train.calls)
    late = call.departure - calls[position].departure
    calls[position:] = [call] + [
        later._replace(arrival=later.arrival + late, departure=later.departure + late)
        for later in calls[position + 1 :]
    ]
    return with_calls(project, train, calls)


def with_calls(project: Project, train: Train, calls: Sequence[Call]) -> Project:
    """Give a train new times at the same stations."""
    try:
        packed = interpolated(project.network, calls, train.calls)
    except TimeOrderError as error:
        station = project.network.name(calls[error.position].station)
        raise InputError(f"{station}: {error}") from None
    if packed == train.calls:
        return project
    return with_partners_moved(project, [replace(train, calls=packed)])
