"""Finds where trains use a track in another order than planned, or share the one that is open."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from railgui.rules.checks.track_assignment import affected_runs
from railgui.rules.closures import ClosedPeriod
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay, Run

_Pair = tuple[Run, Run]  # the run that goes first, and the one that follows it


class Swap(NamedTuple):
    """Two trains that have changed places over some sections.

    `first` are the runs of the one that now goes first and `second` those of the other, each in
    its own running order.
    """

    first: tuple[Run, ...]
    second: tuple[Run, ...]
    opposed: bool


class Group(NamedTuple):
    """Trains of one direction that follow each other over the open track of a double line.

    `runs` enter the closed stretch, and `last_runs` leave it. `behind` is the opposing run that
    must have arrived first, if there is one.
    """

    closure: ClosedPeriod
    runs: tuple[Run, ...]
    last_runs: tuple[Run, ...]
    behind: Run | None


def swaps(day: ResolvedDay) -> list[Swap]:
    """Return the changes of order, except those between opposing trains on a double line."""
    by_trains: dict[tuple[int, ...], list[_Pair]] = defaultdict(list)
    for first, second in _swapped_runs(day):
        opposed = first.forward != second.forward
        # This is the same on all the sections of one stretch that the two have in common.
        alignment = second.position + (first.position if opposed else -first.position)
        by_trains[first.train, first.day, second.train, opposed, alignment].append((first, second))
    return [swap for key, pairs in by_trains.items() for swap in _stretches(pairs, bool(key[3]))]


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
    for group in sorted({g.runs: g for g in found}.values(), key=lambda g: g.runs[0].enters):
        if earlier := joined.pop(tuple((r.train, r.position - 1) for r in group.runs), None):
            group = earlier._replace(last_runs=group.runs)
        joined[tuple((run.train, run.position) for run in group.last_runs)] = group
    return sorted(joined.values(), key=lambda group: group.runs[0].enters)


def _swapped_runs(day: ResolvedDay) -> Iterator[_Pair]:
    runs, planned = day.runs, day.planned_entries
    moved = runs.departure != planned
    for section in np.unique(runs.section[moved]).tolist():
        span = day.rows_of_section(section)
        rows = np.arange(span.start, span.stop)
        own = rows[moved[rows]][:, None]
        swapped = (own - rows) * (planned[own] - planned[rows]) < 0
        swapped &= (runs.day_mask[own] & runs.day_mask[rows] != 0) & (~moved[rows] | (rows < own))
        swapped &= (runs.forward[own] == runs.forward[rows]) | (
            (day.track[own] == day.track[rows]) & (day.network.sections[section].tracks != 2)
        )
        at, other = swapped.nonzero()
        for pair in zip(own[at, 0].tolist(), rows[other].tolist(), strict=True):
            first, second = map(day.run, sorted(pair))
            if first.train != second.train and not second.day:
                yield first, second


def _stretches(pairs: list[_Pair], opposed: bool) -> Iterator[Swap]:
    """Join swaps on sections that adjoin. Opposing trains may have double track in between."""
    pairs.sort(key=lambda pair: pair[1].position)
    adjoining = groupby(enumerate(pairs), lambda each: opposed or each[1][1].position - each[0])
    for _, members in adjoining:
        shared = [pair for _, pair in members if pair[0].track == pair[1].track]
        if shared:
            first, second = zip(*shared, strict=True)
            yield Swap(first[::-1] if opposed else first, second, opposed)


def _groups_at(day: ResolvedDay, closure: ClosedPeriod) -> Iterator[Group]:
    runs = map(day.run, affected_runs(day.runs, closure).tolist())
    passing = [run for run in runs if not run.day and not run.closed >> run.track & 1]
    behind = None
    for _, members in groupby(passing, lambda run: run.forward):
        group = tuple(members)
        yield Group(closure, group, group, behind)
        behind = group[-1]
