"""The timetable expanded onto one time axis, which starts at midnight of the day shown.

In the plan, a train has one occurrence for each day that overlaps the axis. In the view of an
operating day, each of those is a train of its own, with one occurrence. So midnight needs no
special case in the checker, the solvers or the graph.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from railgui.model.clock import DAY, HOUR
from railgui.model.columns import Columns
from railgui.model.infrastructure.network import LONGEST_SPACING_S
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project
from railgui.model.timetable.calls import WHOLE_CALL, Calls, Column
from railgui.model.timetable.train import Train
from railgui.model.values import Flags, Floats, Ints

R = TypeVar("R", bound=Restriction)

NOWHERE = -1
_HORIZON_STEP = 4 * HOUR


@dataclass(frozen=True, eq=False)
class CallTable(Columns):
    """The calls of many trains as arrays: a row for each call, with the run that starts there.

    `train` is an id, `day` the offset of the occurrence from the day shown, and `position` the
    index of the call. `station`, `category`, `section` (the next one) and `came_by` (the previous
    one) are indices into the project's lists, with `NOWHERE` at a train's ends. `consist` is an
    index into the project's consists counted from 1, with 0 for none.

    `day_mask` has a bit for each of the weekdays or dates checked on which this occurrence
    runs (`Project.day_mask`). Two occurrences can conflict only if their masks share a bit.

    Two columns matter only once coupled portions are merged (`rules.coupled_movements`).
    `arrival_mask` has the days on which the row's arrival is a movement of its own. `movement`
    is the id of a train that all portions coupled at this call have in common.
    """

    train: Ints
    day: Ints
    position: Ints
    day_mask: Ints
    arrival_mask: Ints
    movement: Ints
    category: Ints
    station: Ints
    arrival: Ints
    departure: Ints
    stop: Flags
    estimated: Flags
    track: NDArray[np.object_]
    least_dwell: Ints
    came_by: Ints
    section: Ints
    forward: Flags
    next_arrival: Ints
    next_stop: Flags
    next_estimated: Flags
    section_track: Ints
    least_run: Ints
    length_m: Floats
    mass_t: Floats
    braking_m: Ints
    consist: Ints


class RestrictionPeriod(NamedTuple, Generic[R]):
    """One day's occurrence of a closure or slow order. `number` is its index in its list."""

    start: int
    end: int
    number: int
    restriction: R


def horizon(project: Project) -> int:
    """Return the end of the time axis, which lies after all trains and restrictions of the day.

    It moves in coarse steps, so that an edit seldom changes it.
    """
    ends = [end_on_axis(project, train) for train in project.trains.values()]
    ends += [each.end for each in (*project.closures, *project.slow_orders) if each.day <= 0]
    return (max([DAY, *ends]) // _HORIZON_STEP + 1) * _HORIZON_STEP


def end_on_axis(project: Project, train: Train) -> int:
    """Return the time up to which a train needs the time axis.

    That is 0 for a later day's run, and for a train that runs on none of the dates checked.
    """
    if train.day > 0 or (project.dated and not project.day_mask(train)):
        return 0
    return train.expected.span[1]


def periods(project: Project, restrictions: Iterable[R], until: int) -> list[RestrictionPeriod[R]]:
    """Expand restrictions into their occurrences in or near 00:00 to `until`."""
    # A run that reaches into the day shown may have begun in yesterday's closure.
    return [
        RestrictionPeriod(item.start + day * DAY, item.end + day * DAY, number, item)
        for number, item in enumerate(restrictions)
        for day in (
            range(-(item.end // DAY) - 1, (until - item.start) // DAY + 2)
            if item.repeats and project.repeats
            else (0,)
        )
        if item.calendar is None or any(item.calendar.has(d + day) for d in project.dates_checked)
    ]


def occurrences(
    project: Project, train: Train, until: int, since: int = 0
) -> Iterator[tuple[int, int, Calls]]:
    """Yield (day, day mask, calls) for each occurrence in or near `since` to `until`."""
    if train.cancelled:
        return
    calls, reach = train.expected, LONGEST_SPACING_S
    start, end = calls.span
    if (mask := project.day_mask(train)) and (start <= until + reach or not train.day):
        yield 0, mask, calls
    if project.periodic and not train.one_off:
        for day in range(-((end + reach - since) // DAY), (until + reach - start) // DAY + 1):
            if day and (mask := project.day_mask(train, day)):
                yield day, mask, calls


def runs_together(project: Project, *runs: tuple[Train, int]) -> bool:
    """Whether trains can all run, each so many days after the day shown."""
    return bool(days_together(project, *runs))


def days_together(project: Project, *runs: tuple[Train, int]) -> int:
    """Return the mask of the days checked on which `runs_together` holds."""
    mask = project.all_days_mask
    for train, day in runs:
        mask &= 0 if train.cancelled else project.day_mask(train, day)
    return mask


def trains_of_the_day(project: Project) -> list[Train]:
    """Return the trains that set out on the day shown, with the cancelled ones."""
    shown = 1 if project.dated else project.all_days_mask
    return [t for t in project.trains.values() if not t.day and project.day_mask(t) & shown]


def running_trains(project: Project) -> list[Train]:
    """Return the trains that set out on the day shown and are not cancelled."""
    return [train for train in trains_of_the_day(project) if not train.cancelled]


def unroll(project: Project, trains: Iterable[Train], until: int, since: int = 0) -> CallTable:
    """Build the table of these trains. Each occurrence's rows are adjacent and in running order."""
    categories = {category.name: index for index, category in enumerate(project.categories)}
    consists = {name: index for index, name in enumerate(project.physics.consists, 1)}
    packed: list[bytes] = []
    tracks: list[tuple[str, ...]] = []
    facts: list[tuple[float, ...]] = []
    day_masks: list[int] = []  # too wide for floats
    for train in trains:
        stock = project.stock_of(train)
        own = (train.id, categories[train.category], stock.length_m, stock.mass_t, stock.braking_m)
        consist = consists.get(stock.name, 0)
        for day, day_mask, calls in occurrences(project, train, until, since):
            packed.append(calls.packed)
            tracks.append(calls.tracks)
            facts.append((len(calls), day, *own, consist))
            day_masks.append(day_mask)
    counts, *columns = np.array(facts, np.float64).reshape(-1, 8).T
    sizes = counts.astype(np.int64)
    firsts = np.cumsum(sizes) - sizes
    days, ids, category = (np.repeat(c.astype(np.int64), sizes) for c in columns[:3])
    masks = np.repeat(np.array(day_masks, np.int64), sizes)
    table = np.frombuffer(b"".join(packed), np.int32).reshape(-1, len(Column))

    def column(which: Column) -> Ints:
        return table[:, which].astype(np.int64)

    network = project.network
    station = column(Column.STATION)
    section = network.section_indices(station, _following(station))
    section[firsts + sizes - 1] = NOWHERE
    arrival = column(Column.ARRIVAL) + days * DAY
    stop, estimated = table[:, Column.STOP] != 0, table[:, Column.ESTIMATED]
    track = np.full(len(table), "", object)
    for first, names in zip(firsts.tolist(), tracks, strict=True):
        if names:
            track[first : first + len(names)] = names
    return CallTable(
        train=ids,
        day=days,
        position=np.arange(len(table)) - np.repeat(firsts, sizes),
        day_mask=masks,
        arrival_mask=masks,
        movement=ids,
        category=category,
        station=network.station_indices(station),
        arrival=arrival,
        departure=column(Column.DEPARTURE) + days * DAY,
        stop=stop,
        estimated=estimated == WHOLE_CALL,
        track=track,
        least_dwell=column(Column.LEAST_DWELL),
        came_by=np.concatenate((section[-1:], section[:-1])),
        section=section,
        forward=network.section_starts[section] == station,
        next_arrival=_following(arrival),
        next_stop=_following(stop),
        next_estimated=_following(estimated != 0),
        section_track=column(Column.SECTION_TRACK),
        least_run=column(Column.LEAST_RUN),
        length_m=np.repeat(columns[3], sizes),
        mass_t=np.repeat(columns[4], sizes),
        braking_m=np.repeat(columns[5].astype(np.int64), sizes),
        consist=np.repeat(columns[6].astype(np.int64), sizes),
    )


S = TypeVar("S", bound=np.generic)


def _following(values: NDArray[S]) -> NDArray[S]:
    return np.concatenate((values[1:], values[:1]))
