"""Counts coupled portions as one movement in the tables of runs and stays.

A coupling is in force for two occurrences that have the same times on its stretch, on the weekdays
on which both run. On those weekdays one row stands for the movement, and the portions' other rows
lose them from their weekday masks. A row whose mask is empty takes no room, but is still subject to
the rules about a single train, such as its least running time.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from railgui.model.project import Project
from railgui.model.timetable.coupling import implied_couplings
from railgui.model.timetable.timeline import NOWHERE, CallTable

T = TypeVar("T")
_Pair = tuple[int, int]


class Movements(NamedTuple):
    """The same calls twice: with the weekday masks that count on sections, and in stations."""

    runs: CallTable
    stays: CallTable


def as_movements(project: Project, rows: CallTable) -> Movements:
    """Merge the coupled portions in a table from `unroll`, which must have all their partners."""
    run_pairs: list[_Pair] = []
    stay_pairs: list[_Pair] = []
    for first, second, count in _in_force(project, rows):
        pairs = [(first + step, second + step) for step in range(count)]
        run_pairs += pairs[:-1]
        stay_pairs += pairs
    if not run_pairs:
        return Movements(rows, rows)
    masks = rows.weekday_mask.copy()
    for members, weekdays in movements_by_weekday(run_pairs, rows.weekday_mask.tolist()):
        for row in members[1:]:
            masks[row] &= ~weekdays
    return Movements(replace(rows, weekday_mask=masks), _merged_stays(rows, stay_pairs))


def _in_force(project: Project, rows: CallTable) -> Iterator[tuple[int, int, int]]:
    """Yield both portions' rows at the start of each coupled stretch, and its number of calls."""
    if not project.couplings:
        return
    origins = np.flatnonzero(rows.position == 0)
    origin_of: dict[int, dict[int, int]] = defaultdict(dict)
    for row, train, day in np.array([origins, rows.train[origins], rows.day[origins]]).T.tolist():
        origin_of[train][day] = row
    trains = project.trains
    near = [c for c in project.couplings if c.first in origin_of or c.second in origin_of]
    for coupling in (*near, *implied_couplings(trains, near, trains)):
        if coupling.first not in origin_of or coupling.second not in origin_of:
            continue
        at = coupling.positions(trains[coupling.first], trains[coupling.second])
        for day, origin in origin_of[coupling.first].items():
            other = origin_of[coupling.second].get(day + coupling.days_later)
            if at is None or other is None:
                continue
            a, b, runs = origin + at[0].start, other + at[1].start, len(at[0]) - 1
            times = rows.departure, rows.next_arrival
            if all(np.array_equal(time[a : a + runs], time[b : b + runs]) for time in times):
                yield a, b, runs + 1


def movements_by_weekday(
    pairs: Iterable[_Pair], masks: list[int]
) -> Iterator[tuple[list[int], int]]:
    """Yield each set of rows that form one movement, with the weekdays on which they do."""
    for members, edges in connected(pairs):
        if len(members) == 2:
            if weekdays := masks[members[0]] & masks[members[1]]:
                yield members, weekdays
            continue
        running: dict[tuple[_Pair, ...], int] = defaultdict(int)
        for bit in (1 << day for day in range(7)):
            running[tuple((a, b) for a, b in edges if masks[a] & masks[b] & bit)] |= bit
        for some, weekdays in running.items():
            yield from ((part, weekdays) for part, _ in connected(some))


def connected(pairs: Iterable[tuple[T, T]]) -> Iterable[tuple[list[T], list[tuple[T, T]]]]:
    """Return each set of items that the pairs connect, with its pairs. Leading items come first."""
    of: dict[T, tuple[list[T], list[tuple[T, T]]]] = {}
    for a, b in pairs:
        mine, other = of.setdefault(a, ([a], [])), of.get(b) or ([b], [])
        if mine is not other:
            mine[0].extend(other[0])
            mine[1].extend(other[1])
            for row in other[0]:
                of[row] = mine
        mine[1].append((a, b))
    return {id(component): component for component in of.values()}.values()


def _merged_stays(rows: CallTable, pairs: list[_Pair]) -> CallTable:
    """Add a row for each stay of a movement, from its first arrival to its last departure.

    It bears the name of the portion that stays longest. Arrivals stay with the portions' own rows,
    because portions that join arrive one by one.
    """
    masks, arriving = rows.weekday_mask.tolist(), rows.arrival_mask.tolist()
    arrival, departure = rows.arrival.tolist(), rows.departure.tolist()
    came_by, section, track = rows.came_by.tolist(), rows.section.tolist(), rows.track.tolist()
    movement = rows.movement.copy()
    for members, _ in connected(pairs):
        movement[members] = rows.train[members[0]]
    merged = []
    for members, weekdays in movements_by_weekday(pairs, list(masks)):
        seen = set()
        for row in members:
            masks[row] &= ~weekdays
            if (arrival[row], came_by[row]) in seen:
                arriving[row] &= ~weekdays
            seen.add((arrival[row], came_by[row]))
        merged.append(
            (
                max(members, key=lambda row: departure[row] - arrival[row]),
                min(members, key=arrival.__getitem__),
                max(members, key=lambda row: (departure[row], section[row] != NOWHERE)),
                next((row for row in members if track[row]), members[0]),
                weekdays,
            )
        )
    longest, first, last, named, weekday_mask = np.array(merged, np.int64).reshape(-1, 5).T
    nothing = np.zeros(len(merged), np.int64)
    whole = replace(
        rows.take(longest),
        weekday_mask=weekday_mask,
        arrival_mask=nothing,
        arrival=rows.arrival[first],
        came_by=rows.came_by[first],
        departure=rows.departure[last],
        section=rows.section[last],
        track=rows.track[named],
        least_dwell=nothing,
        length_m=nothing.astype(np.float64),
    )
    portions = replace(
        rows, weekday_mask=np.array(masks), arrival_mask=np.array(arriving), movement=movement
    )
    return CallTable.joined([portions, whole])
