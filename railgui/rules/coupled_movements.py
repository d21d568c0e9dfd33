"""Counts coupled portions as one movement in the tables of runs and stays.

A coupling is in force for two occurrences that have the same times on its stretch, on the days
on which both run. On those days one row stands for the movement, and the portions' other rows
lose them from their day masks. A row whose mask is empty takes no room, but is still subject to
the rules about a single train, such as its least running time.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple, TypeVar

import numpy as np

from railgui.model.columns import spread
from railgui.model.project import Project
from railgui.model.timetable.coupling import Coupling, couplings_of, implied_couplings
from railgui.model.timetable.day_masks import alike_days
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Flags, Ints

T = TypeVar("T")
_Pair = tuple[int, int]


class Movements(NamedTuple):
    """The same calls twice: with the day masks that count on sections, and in stations."""

    runs: CallTable
    stays: CallTable


class _Stretch(NamedTuple):
    """Two occurrences on a coupled stretch: the first row of each, and the number of its runs."""

    first: int
    second: int
    runs: int


class _Members(NamedTuple):
    """The `rows` of many movements, one movement after another, with its leading row first.

    `movement` numbers the movement of each row. `starts` and `days` have an item per movement.
    """

    rows: Ints
    movement: Ints
    starts: Ints
    days: Ints

    def greatest(self, values: Ints) -> Ints:
        """Return the first row of each movement that has its greatest value. Each row has one."""
        most = np.maximum.reduceat(values, self.starts)
        best = np.flatnonzero(values == most[self.movement])
        return self.rows[best[best.searchsorted(self.starts)]]

    def without_days(self, masks: Ints, chosen: Flags) -> Ints:
        """Return `masks` with the days of their movements taken from the `chosen` rows."""
        masks = masks.copy()
        np.bitwise_and.at(masks, self.rows[chosen], ~self.days[self.movement[chosen]])
        return masks


def as_movements(project: Project, rows: CallTable) -> Movements:
    """Merge the coupled portions in a table from `unroll`, which must have all their partners."""
    stretches = _in_force(project, rows) if project.couplings else []
    if not stretches:
        return Movements(rows, rows)
    first, second, runs = np.array(stretches).T
    masks = rows.day_mask.tolist()
    pairs, lengths = _blocks(first, second, runs, len(rows))
    members = _members(movements_by_day(pairs, masks), lengths)
    follows = np.ones(len(members.rows), bool)
    follows[members.starts] = False
    return Movements(
        replace(rows, day_mask=members.without_days(rows.day_mask, follows)),
        _merged_stays(rows, masks, *_blocks(first, second, runs + 1, len(rows))),
    )


def _in_force(project: Project, rows: CallTable) -> list[_Stretch]:
    """Return the coupled stretches on which both occurrences have the same times."""
    origins = np.flatnonzero(rows.position == 0)
    origin_of: dict[int, dict[int, int]] = defaultdict(dict)
    for row, train, day in np.array([origins, rows.train[origins], rows.day[origins]]).T.tolist():
        origin_of[train][day] = row
    trains, mask = project.trains, rows.day_mask.item

    def stretches(coupling: Coupling) -> Iterator[_Stretch]:
        if coupling.first not in origin_of or coupling.second not in origin_of:
            return
        at = coupling.positions(trains[coupling.first], trains[coupling.second])
        for day, origin in origin_of[coupling.first].items():
            other = origin_of[coupling.second].get(day + coupling.days_later)
            if at is None or other is None:
                continue
            a, b, runs = origin + at[0].start, other + at[1].start, len(at[0]) - 1
            times = rows.departure, rows.next_arrival
            if all(time[a : a + runs].tobytes() == time[b : b + runs].tobytes() for time in times):
                yield _Stretch(a, b, runs)

    found: list[_Stretch] = []
    # Portions need a coupling of their own only if they may run without the train between them.
    sometimes_absent = set()
    near = couplings_of(origin_of, project.couplings)
    for coupling in near:
        found += (own := list(stretches(coupling)))
        for side, (train, partner) in enumerate(permutations((coupling.first, coupling.second))):
            if len(own) < len(origin_of.get(partner, ())) or any(
                mask(each[1 - side]) & ~mask(each[side]) for each in own
            ):
                sometimes_absent.add(train)
    for coupling in implied_couplings(trains, near, sometimes_absent):
        found += stretches(coupling)
    return found


def _blocks(first: Ints, second: Ints, counts: Ints, size: int) -> tuple[list[_Pair], Ints]:
    """Cut stretches of `counts` rows into blocks, within which no portion joins or leaves.

    Returns the pairs of coupled rows with which the blocks start, and for each of the table's
    `size` rows the length of the block that starts there.
    """
    stretch, a = spread(first, first + counts)
    b = a + (second - first)[stretch]
    is_cut = np.zeros(size + 1, bool)
    is_cut[np.concatenate([first, second, first + counts, second + counts])] = True
    while (one_sided := is_cut[a] != is_cut[b]).any():
        is_cut[a[one_sided]] = is_cut[b[one_sided]] = True
    cuts, lengths = np.flatnonzero(is_cut), np.zeros(size, np.int64)
    lengths[cuts[:-1]] = np.diff(cuts)
    return list(zip(a[is_cut[a]].tolist(), b[is_cut[a]].tolist(), strict=True)), lengths


def _members(found: Iterable[tuple[list[int], int]], lengths: Ints) -> _Members:
    """Repeat the movements `found` at the starts of blocks for every row of their blocks."""
    listed = list(found)
    first_rows = np.array([row for rows, _ in listed for row in rows], np.int64)
    sizes, days = np.array([(len(r), days) for r, days in listed], np.int64).reshape(-1, 2).T
    ends = sizes.cumsum()
    block, step = spread(np.zeros_like(sizes), lengths[first_rows[ends - sizes]])
    movement, member = spread((ends - sizes)[block], ends[block])
    starts = sizes[block].cumsum() - sizes[block]
    return _Members(first_rows[member] + step[movement], movement, starts, days[block])


def movements_by_day(pairs: Iterable[_Pair], masks: list[int]) -> Iterator[tuple[list[int], int]]:
    """Yield each set of rows that form one movement, with the days on which they do."""
    for members, edges in connected(pairs):
        if len(members) == 2 or len({masks[row] for row in members}) == 1:
            if days := masks[members[0]] & masks[members[1]]:
                yield members, days
            continue
        running: dict[tuple[_Pair, ...], int] = defaultdict(int)
        for days in alike_days(masks[member] for member in members):
            running[tuple((a, b) for a, b in edges if masks[a] & masks[b] & days)] |= days
        for some, days in running.items():
            yield from ((part, days) for part, _ in connected(some))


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


def _merged_stays(
    rows: CallTable, masks: list[int], pairs: list[_Pair], lengths: Ints
) -> CallTable:
    """Add a row for each stay of a movement, from its first arrival to its last departure.

    It bears the name of the portion that stays longest. Arrivals stay with the portions' own rows,
    because portions that join arrive one by one. `pairs` and `lengths` are from `_blocks`.
    """
    coupled = _members(((members, 0) for members, _ in connected(pairs)), lengths)
    movement = rows.movement.copy()
    movement[coupled.rows] = rows.train[coupled.rows[coupled.starts]][coupled.movement]
    members = _members(movements_by_day(pairs, masks), lengths)
    own = rows.take(members.rows)
    arrivals = np.array([own.came_by, own.arrival, members.movement])
    order = np.lexsort(arrivals)
    arrives_with_another = np.zeros(len(own), bool)
    arrives_with_another[order[1:]] = ~np.diff(arrivals[:, order]).any(axis=0)
    longest = members.greatest(own.departure - own.arrival)
    first = members.greatest(-own.arrival)
    last = members.greatest(2 * own.departure + (own.section != NOWHERE))
    named = members.greatest(own.track.astype(bool).astype(np.int64))
    nothing = np.zeros(len(longest), np.int64)
    whole = replace(
        rows.take(longest),
        day_mask=members.days,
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
        rows,
        day_mask=members.without_days(rows.day_mask, np.ones(len(own), bool)),
        arrival_mask=members.without_days(rows.arrival_mask, arrives_with_another),
        movement=movement,
    )
    return CallTable.joined([portions, whole])
