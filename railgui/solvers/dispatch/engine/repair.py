"""Builds and repairs solutions greedily, by placing one job after another."""

import time
from collections import Counter, deque
from collections.abc import Iterable

from railgui.solvers.dispatch.engine.cheapest_path import lateness, place
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import INFINITE, PrecedenceResource

_MOST_EVICTIONS = 4
_PASSES_FOR_WORST = 4


def under_way(problem: SchedulingProblem, job: int) -> JobPath:
    """Return the partial path of the stages whose start is fixed, as they have already begun.

    A job holds their resources even while it waits to be placed.
    """
    own = problem.jobs[job]
    count = 0
    for stage, start in zip(own.stages, own.earliest, strict=False):
        if any(operation.last_start >= start + problem.tick for operation in stage):
            break
        count += 1
    return JobPath((0,) * count, tuple(own.earliest[: count + 1]))


def by_departure(problem: SchedulingProblem, jobs: Iterable[int]) -> list[int]:
    """Sort jobs by the time at which they first need a resource."""

    def ready(job: int) -> tuple[int, int]:
        own = problem.jobs[job]
        times = own.times or own.earliest
        return next(
            (t for s, t in zip(own.stages, times, strict=False) if s[0].uses), INFINITE
        ), job

    return sorted(jobs, key=ready)


def reinsert(occupancy: Occupancy, order: list[int], deadline: float, evict: bool = True) -> bool:
    """Remove the jobs and place them again in this order. Return whether all were placed.

    With `evict`, a job that finds no path displaces others, which are placed last. After a failure
    the occupancy is incomplete, and the caller must restore it. A job brings its whole `group`.
    """
    problem = occupancy.problem
    for job in order:
        occupancy.put(job, under_way(problem, job))
    waiting = deque(order)
    evictions: Counter[int] = Counter()
    grouped: set[int] = set()
    while waiting:
        if time.monotonic() > deadline:
            return False
        job = waiting.popleft()
        if problem.jobs[job].group and job not in grouped:
            group = [
                each
                for each in problem.jobs[job].group
                if each == job or not problem.jobs[each].fixed
            ]
            _place_until_they_meet(occupancy, group)
            waiting = deque([*group, *(each for each in waiting if each not in group)])
            grouped.update(group)
            continue
        grouped.discard(job)
        if (path := _free_path(occupancy, job)) is None:
            evictions[job] += 1
            if not evict or evictions[job] > _MOST_EVICTIONS:
                return False
            if (path := _path_with_evictions(occupancy, job, set(waiting))) is None:
                return False
            for other in by_departure(
                problem, occupancy.conflicting_jobs(job, path) - {job, *waiting}
            ):
                if not problem.jobs[other].fixed:
                    occupancy.put(other, under_way(problem, other))
                    waiting.append(other)
        occupancy.put(job, path)
    return True


def _path_with_evictions(occupancy: Occupancy, job: int, waiting: set[int]) -> JobPath | None:
    """Find a path that ignores the jobs which must wait for this one, or else all movable jobs."""
    problem = occupancy.problem
    followers = {
        other.job
        for stage in problem.jobs[job].stages
        for use in stage[0].uses
        if isinstance(problem.resources[use.resource], PrecedenceResource) and not use.side
        for other in occupancy.near(use, 0, 0)
    }
    movable = {other for other in occupancy.paths if not problem.jobs[other].fixed} - waiting
    movable -= set(problem.jobs[job].group)
    if followers & movable and (path := place(occupancy, job, followers & movable)):
        return path
    # The stages that other jobs have begun cannot be undone, so they remain obstacles.
    before = {other: occupancy.paths[other] for other in movable - {job}}
    begun = {other: path for other in before if (path := under_way(problem, other)).choices}
    occupancy.update(begun)
    path = place(occupancy, job, movable - begun.keys())
    occupancy.update(before)
    return path


def _free_path(occupancy: Occupancy, job: int) -> JobPath | None:
    """Return the job's unchanged path if that is free, and otherwise its cheapest."""
    path = occupancy.problem.unchanged_paths.get(job)
    return place(occupancy, job) if path is None or occupancy.conflicting_jobs(job, path) else path


def _place_until_they_meet(occupancy: Occupancy, group: list[int]) -> None:
    """Remove jobs that wait for each other, and advance them from one meeting to the next.

    Placed whole and one by one, they would keep displacing each other.
    """
    problem = occupancy.problem
    for job in group:
        occupancy.put(job, under_way(problem, job))
    for meeting in range(max(len(problem.jobs[job].meetings) for job in group)):
        for job in group if meeting else by_departure(problem, group):
            own = problem.jobs[job]
            count = max(own.meetings[: meeting + 1], default=0)
            if count > len(occupancy.paths[job].choices) and (path := _free_path(occupancy, job)):
                occupancy.put(job, JobPath(path.choices[:count], path.times[: count + 1]))


def remove_needless_waits(occupancy: Occupancy, jobs: Iterable[int], deadline: float) -> None:
    """Move each changed job to its cheapest path, so that no job waits without a cause."""
    problem = occupancy.problem
    order = by_departure(problem, jobs)
    # When only the worst delay counts, needless waits form chains that take several passes.
    for _ in range(_PASSES_FOR_WORST if problem.worst else 1):
        gains = [_improve_path(occupancy, job) for job in order if time.monotonic() <= deadline]
        if not any(gains):
            break
    for job in order:
        _put_back(occupancy, job)


def _put_back(occupancy: Occupancy, job: int) -> None:
    """Return a job to its unchanged path, with the jobs in its way, if all of them can return.

    Two jobs in a tolerated conflict need the full margin once either has moved, so neither can
    return alone. A job may also be in the way at its own times, having taken another track.
    """
    unchanged = occupancy.problem.unchanged_paths
    before: dict[int, JobPath] = {}
    waiting = {job}
    while waiting:
        each = waiting.pop()
        if each not in unchanged or occupancy.paths[each] == unchanged[each]:
            occupancy.update(before)
            return
        before[each] = occupancy.paths[each]
        occupancy.put(each, unchanged[each])
        waiting |= occupancy.conflicting_jobs(each)


def _improve_path(occupancy: Occupancy, job: int) -> bool:
    old, score = occupancy.paths[job], occupancy.problem.score
    new = place(occupancy, job, late=lateness(occupancy, job)) if old.changed else None
    if new is None or new == old or score([new]) > score([old]):
        return False
    occupancy.put(job, new)
    return score([new]) < score([old])
