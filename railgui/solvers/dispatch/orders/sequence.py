"""Finds where trains use a track in another order than planned, or share the one that is open."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY, MINUTE
from railgui.model.days.instruction import Precedence
from railgui.rules.checks.track_assignment import affected_runs
from railgui.rules.closures import ClosedPeriod
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay, Run

_Pair = tuple[Run, Run]  # the run that goes first, and the one that follows it
# An opposing train that is due so shortly before could still be on the line.
_JUST_ARRIVED_S = 10 * MINUTE


class Swap(NamedTuple):
    """Two trains that have changed places over some sections.

    `first` are the runs of the one that now goes first and `second` those of the other, each in
    its own running order. Opposing trains may be in one station together: the second `meets` the
    first where it enters the stretch, and they `met_in_plan` at the other end.
    """

    first: tuple[Run, ...]
    second: tuple[Run, ...]
    opposed: bool
    meets: bool
    met_in_plan: bool

    @property
    def precedence(self) -> Precedence:
        first, last = self.first[0], self.first[-1]
        return Precedence(
            first.train, self.second[0].train, first.start, last.end, self.met_in_plan
        )

    @property
    def settled_at(self) -> int:
        """When the first train has taken the lead, or has cleared the single track."""
        return self.first[-1].leaves if self.opposed else self.first[0].enters


class Group(NamedTuple):
    """Trains of one direction that follow each other over the open track of a double line.

    `runs` enter the closed stretch, and `last_runs` leave it. `behind` is the opposing run that
    must have arrived first, if there is one.
    """

    closure: ClosedPeriod
    runs: tuple[Run, ...]
    last_runs: tuple[Run, ...]
    behind: Run | None


def swapped_runs(day: ResolvedDay) -> list[_Pair]:
    """Return the runs that enter a section in another order than planned, or with none planned.

    Opposing trains under single-line working have no planned order, and are left to `groups`.
    """
    runs, planned, found = day.runs, day.planned_entries, []
    moved = runs.departure != planned
    for section in np.unique(runs.section[moved]).tolist():
        span = day.rows_of_section(section)
        rows = np.arange(span.start, span.stop)
        own = rows[moved[rows]][:, None]
        swapped = (own - rows) * (planned[own] - planned[rows]) <= 0
        swapped &= (runs.day_mask[own] & runs.day_mask[rows] != 0) & (~moved[rows] | (rows < own))
        shared = (day.track[own] == day.track[rows]) & (day.network.sections[section].tracks != 2)
        swapped &= shared | (runs.forward[own] == runs.forward[rows])
        at, other = swapped.nonzero()
        for pair in zip(own[at, 0].tolist(), rows[other].tolist(), strict=True):
            first, second = map(day.run, sorted(pair))
            if first.train != second.train and not second.day:
                found.append((first, second))
    return sorted(found)


def swaps(day: ResolvedDay, pairs: Sequence[_Pair]) -> list[Swap]:
    """Return the changes of order that must be passed on, from the `swapped_runs`.

    Of the trains that pass one in its own direction, it is enough to name the last. Where a
    direction has several tracks, trains take a free one, and have no order to keep.
    """
    binding = {(a, b) for a, b in pairs if a.track == b.track and not _has_choice(day, b)}
    last = {(b.row, a.days & b.days): (a, b) for a, b in pairs if (a, b) in binding}
    told = {*last.values(), *((a, b) for a, b in binding if a.forward != b.forward)}
    by_trains: dict[tuple[int, ...], list[_Pair]] = defaultdict(list)
    for first, second in pairs:
        opposed = first.forward != second.forward
        # This is the same on all the sections of one stretch that the two have in common.
        alignment = second.position + (first.position if opposed else -first.position)
        by_trains[first.train, first.day, second.train, opposed, alignment].append((first, second))
    return [swap for own in by_trains.values() for swap in _stretches(day, own, told)]


def gives_way(day: ResolvedDay, pairs: Sequence[_Pair]) -> set[tuple[int, int, int]]:
    """Return each train that falls behind another, the position where it does, and that other.

    Where it has a choice of tracks, that is at every station, as no order keeps it behind.
    """
    behind = {(second.train, second.position, first.train) for first, second in pairs}
    return {
        (second.train, second.position, first.train)
        for first, second in pairs
        if (second.train, second.position - 1, first.train) not in behind
        or _has_choice(day, second)
    }


def _has_choice(day: ResolvedDay, run: Run) -> bool:
    """Whether a run's direction has several tracks on its section."""
    return len(day.network.sections[run.section].own_tracks(run.forward)) > 1


def groups(day: ResolvedDay) -> list[Group]:
    """Return the groups under single-line working, in the order of their times."""
    found = [
        group
        for closure in day.traffic.restrictions.section_closures
        if day.network.sections[closure.place].tracks == 2 and not closure.full
        if closure.closure.day <= 0
        for group in _groups_at(day, closure)
    ]
    joined: dict[tuple[tuple[int, int], ...], Group] = {}
    for group in sorted(_from_their_entry(found), key=lambda g: g.runs[0].enters):
        if earlier := joined.pop(tuple((r.train, r.position - 1) for r in group.runs), None):
            group = earlier._replace(last_runs=group.last_runs)
        joined[tuple((run.train, run.position) for run in group.last_runs)] = group
    return sorted(joined.values(), key=lambda group: group.runs[0].enters)


def _from_their_entry(found: list[Group]) -> Iterable[Group]:
    """Keep a train in the group with which it enters a closure's sections, up to the last one."""
    runs = {(g.closure.number, run.train, run.position): run for g in found for run in g.runs}

    def last(number: int, run: Run) -> Run:
        while following := runs.get((number, run.train, run.position + 1)):
            run = following
        return run

    kept = {}
    for group in found:
        number, behind = group.closure.number, group.behind
        own = tuple(r for r in group.runs if (number, r.train, r.position - 1) not in runs)
        ends = [(run, last(number, run)) for run in own]
        for _, members in groupby(ends, lambda pair: pair[1].end):
            entering, leaving = zip(*members, strict=True)
            kept[entering] = Group(group.closure, entering, leaving, behind)
    return kept.values()


def _stretches(day: ResolvedDay, pairs: list[_Pair], told: set[_Pair]) -> Iterator[Swap]:
    """Join swaps on sections that adjoin. Opposing trains may have double track in between."""
    opposed = pairs[0][0].forward != pairs[0][1].forward
    pairs.sort(key=lambda pair: pair[1].position)
    adjoining = groupby(enumerate(pairs), lambda each: opposed or each[1][1].position - each[0])
    for _, members in adjoining:
        if kept := [pair for _, pair in members if pair in told]:
            first, second = zip(*kept, strict=True)
            first = first[::-1] if opposed else first
            meets = opposed and _are_together(day, second[0], first[-1], in_plan=False)
            met = opposed and _are_together(day, first[0], second[-1], in_plan=True)
            yield Swap(first, second, opposed, meets, met)


def _are_together(day: ResolvedDay, leaving: Run, arriving: Run, in_plan: bool) -> bool:
    """Whether two trains' stays overlap, where one run begins and the other ends."""

    def stay(run: Run, position: int) -> list[int]:
        journey, events = day.journey(run.train), (2 * position, 2 * position + 1)
        return [journey.times[e] + run.day * DAY - in_plan * journey.delay(e) for e in events]

    one, other = stay(leaving, leaving.position), stay(arriving, arriving.position + 1)
    return one[0] <= other[1] and other[0] <= one[1]


def _groups_at(day: ResolvedDay, closure: ClosedPeriod) -> Iterator[Group]:
    runs = map(day.run, affected_runs(day.runs, closure).tolist())
    passing = [run for run in runs if not run.day and not run.closed >> run.track & 1]
    behind = None
    for _, members in groupby(passing, lambda run: run.forward):
        group = tuple(members)
        # The plan provides for engineering works, as long as trains keep to it.
        trains = {run.train for run in (*group, *filter(None, [behind]))}
        if not closure.closure.repeats or not trains.isdisjoint(day.changed):
            yield Group(closure, group, group, _last_opposing(day, closure, group[0]) or behind)
        behind = group[-1]


def _last_opposing(day: ResolvedDay, closure: ClosedPeriod, run: Run) -> Run | None:
    """Return the last opposing run on a run's track, even if it entered before the closure."""
    since = min(closure.closure.start, run.enters - _JUST_ARRIVED_S)
    for row in range(run.row - 1, day.rows_of_section(run.section).start - 1, -1):
        other = day.run(row)
        if other.track == run.track and other.days & run.days:
            if other.leaves < since:
                return None
            if other.forward != run.forward:
                return other
    return None
