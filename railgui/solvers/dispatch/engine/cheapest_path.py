"""Finds the cheapest path for one job between the other jobs, by labelling stage by stage.

A path is placed whole, from its first stage to its last, so placement cannot deadlock.
"""

from collections.abc import Collection
from typing import NamedTuple

from railgui.solvers.dispatch.engine.free_gaps import Opening, openings
from railgui.solvers.dispatch.engine.occupancy import Occupancy, holds_of
from railgui.solvers.dispatch.engine.problem import JobPath, Operation
from railgui.solvers.dispatch.engine.resources import INFINITE, Use

_FIRST_LOOK_AHEAD_S = 1800
# A deviation breaks ties between paths, and never outweighs a unit of cost.
_DEVIATIONS_A_UNIT = 4096


class _Label(NamedTuple):
    """A partial path up to the end of a stage: its cost, and when that stage can start and end."""

    first_end: int
    cost: int
    last_end: int
    first_start: int
    last_start: int
    choice: int
    parent: "_Label | None"


def place(
    occupancy: Occupancy, job: int, ignored: Collection[int] = (), late: int = 0
) -> JobPath | None:
    """Return the job's cheapest conflict-free path, or None. The `ignored` jobs are no obstacles.

    The search looks only so far past the job's earliest times, and further if it finds nothing.
    `late` is an estimate of the job's delay, which sets how far it looks at first.
    """
    problem, others = occupancy.problem, {job, *ignored}
    look_ahead = late + _FIRST_LOOK_AHEAD_S * problem.tick
    while True:
        if label := _search(occupancy, job, others, look_ahead):
            return _trace(occupancy, job, label)
        if look_ahead > problem.horizon:
            return None
        look_ahead *= 3 if look_ahead < 24 * _FIRST_LOOK_AHEAD_S * problem.tick else 30


def lateness(occupancy: Occupancy, job: int) -> int:
    """Return the most by which an event of the job's current path is after its earliest time."""
    times = zip(occupancy.paths[job].times, occupancy.problem.jobs[job].earliest, strict=False)
    return max((time - earliest for time, earliest in times), default=0)


def _search(occupancy: Occupancy, job: int, ignored: set[int], look_ahead: int) -> _Label | None:
    problem = occupancy.problem
    earliest, stages = problem.jobs[job].earliest, problem.jobs[job].stages
    labels = [_Label(earliest[0], 0, INFINITE, 0, 0, 0, None)]
    successors: list[tuple[int, ...] | None] = [None]
    for k, stage in enumerate(stages):
        first, last = labels[0].first_end, min(earliest[k + 1] + look_ahead, problem.horizon)
        known: dict[tuple[Use, ...], list[Opening]] = {}
        reached: list[_Label] = []
        for choice, operation in enumerate(stage):
            parents = [
                label
                for label in labels
                if (allowed := successors[label.choice]) is None or choice in allowed
            ]
            if not parents or operation.first_start > last or operation.last_start < first:
                continue
            if (gaps := known.get(operation.uses)) is None:
                gaps = known[operation.uses] = openings(
                    occupancy, operation.uses, first, last, ignored
                )
            if operation.settled and operation.settled[0] >= first:
                gaps = gaps + _unchanged_opening(occupancy, job, k, operation, gaps, ignored)
            for gap in gaps:
                reached += _through(operation, choice, gap, parents, problem.tick)
        if not reached:
            return None
        labels = sorted(reached, key=lambda label: label[:2])
        successors = [operation.successors for operation in stage]
    return min(labels, key=lambda label: label.cost)


def _unchanged_opening(
    occupancy: Occupancy,
    job: int,
    k: int,
    operation: Operation,
    gaps: list[Opening],
    ignored: set[int],
) -> list[Opening]:
    """Return the settled times as an opening, if they conflict only with other settled holds."""
    start, end = operation.settled or (0, 0)
    if any(a <= start <= b and c <= end <= d for a, b, c, d in gaps):
        return []
    holds = holds_of(job, k, operation, start, end)
    return (
        []
        if any(occupancy.conflicting_holds(h, ignored) for h in holds)
        else [(start, start, end, end)]
    )


def _through(
    operation: Operation, choice: int, gap: Opening, parents: list[_Label], tick: int
) -> list[_Label]:
    """Extend the `parents` through one operation within one opening.

    They are sorted by time, so a later label is kept only if it is cheaper or can end later.
    """
    least, most = operation.least, operation.most
    first_end, last_end = max(gap[2], operation.first_end), min(gap[3], operation.last_end)
    first_start = max(gap[0], operation.first_start, first_end - most)
    last_start = min(gap[1], operation.last_start, last_end - least)
    found: list[_Label] = []
    if first_start > last_start or first_end > last_end:
        return found
    for parent in parents:
        if parent.first_end > last_start:
            break
        if parent.last_end < first_start:
            continue
        start, latest = max(first_start, parent.first_end), min(last_start, parent.last_end)
        cost = parent.cost + operation.deviates
        for price in operation.prices:
            cost += price.at(start // tick) * _DEVIATIONS_A_UNIT
        until = min(last_end, latest + most)
        if found and any(label.cost <= cost and label.last_end >= until for label in found):
            continue
        end = max(start + least, first_end)
        found.append(_Label(end, cost, until, start, latest, choice, parent))
    return found


def _trace(occupancy: Occupancy, job: int, last: _Label) -> JobPath:
    """Build the path by following the labels back from the last stage."""
    times, choices = [last.first_end], []
    label: _Label | None = last
    for stage in reversed(occupancy.problem.jobs[job].stages):
        assert label is not None
        operation, end = stage[label.choice], times[-1]
        start = max(label.first_start, end - operation.most)
        if operation.usual is not None:
            # Prefer waiting at the previous station to running slowly.
            start = max(start, min(label.last_start, end - max(operation.least, operation.usual)))
        times.append(start)
        choices.append(label.choice)
        label = label.parent
    return occupancy.problem.path(job, choices[::-1], times[::-1])
