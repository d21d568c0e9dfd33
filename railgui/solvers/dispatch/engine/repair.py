"""Builds and repairs solutions greedily, by placing one job after another."""

import time
from collections import Counter, deque
from collections.abc import Iterable
from operator import sub

from railgui.solvers.dispatch.engine.flattening import FlatProblem
from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.engine.resources import INFINITE, PrecedenceResource
from railgui.solvers.dispatch.engine.schedule import Schedule

_MOST_EVICTIONS = 4
# The fewer jobs there are to place, the longer each may search for others to give way.
_LEAST_PATIENCE, _SHARED_PATIENCE = 100, 1000


def under_way(flat: FlatProblem, job: int) -> JobPath:
    """Return the partial path of the stages whose start is fixed, as they have already begun.

    A job holds their resources even while it waits to be placed.
    """
    problem, earliest, count = flat.problem, flat.earliest(job), 0
    for stage, start in zip(problem.jobs[job].stages, earliest, strict=False):
        if any(operation.last_start >= start + problem.tick for operation in stage):
            break
        count += 1
    return JobPath((0,) * count, tuple(earliest[: count + 1]))


def by_departure(flat: FlatProblem, jobs: Iterable[int]) -> list[int]:
    """Sort jobs by the time at which they first need a resource."""

    def ready(job: int) -> tuple[int, int]:
        own = flat.problem.jobs[job]
        times = own.times or flat.earliest(job)
        return next(
            (t for s, t in zip(own.stages, times, strict=False) if s[0].uses), INFINITE
        ), job

    return sorted(jobs, key=ready)


def postponed(flat: FlatProblem) -> dict[int, JobPath]:
    """Return paths on which all jobs stand still where they are, until the latest of them can go.

    They then keep their order and their distances, so a queue that was free of conflicts stays so.
    """
    jobs = {job: own for job, own in enumerate(flat.problem.jobs) if own.times and not own.fixed}
    late = (max(map(sub, flat.earliest(job), own.times)) for job, own in jobs.items())
    wait, paths = max(late, default=0), {}
    for job, own in jobs.items():
        past = len(under_way(flat, job).choices)
        times = (*own.times[:past], *(time + wait for time in own.times[past:]))
        if path := flat.problem.path_at(job, times):
            paths[job] = path
    return paths


def reinsert(
    schedule: Schedule, order: list[int], deadline: float, giving_way_until: float = 0.0
) -> bool:
    """Remove the jobs and place them again in this order. Return whether all were placed.

    A job that finds no path displaces others, which are placed last. After a failure the schedule
    is incomplete, and the caller must undo the trial. A job brings its whole `group`. Until
    `giving_way_until`, placed jobs are delayed for a later one where that is cheaper.
    """
    problem, flat = schedule.problem, schedule.flat
    begun = set()
    for job in order:
        schedule.put(job, path := under_way(flat, job))
        if path.choices and problem.jobs[job].stages[len(path.choices) - 1][0].uses:
            begun.add(job)
    waiting = deque(order)
    evictions: Counter[int] = Counter()
    grouped: set[int] = set()
    while waiting:
        if (now := time.monotonic()) > deadline:
            return False
        job = waiting.popleft()
        if problem.jobs[job].group and job not in grouped:
            group = [
                each
                for each in problem.jobs[job].group
                if each == job or not problem.jobs[each].fixed
            ]
            _place_until_they_meet(schedule, group)
            waiting = deque([*group, *(each for each in waiting if each not in group)])
            grouped.update(group)
            continue
        grouped.discard(job)
        if not _place_freely(schedule, job):
            evictions[job] += 1
            if evictions[job] > _MOST_EVICTIONS or not _place_over(schedule, job, set(waiting)):
                return False
            for other in by_departure(flat, schedule.conflicting_jobs(job) - {job, *waiting}):
                if not problem.jobs[other].fixed:
                    schedule.put(other, under_way(flat, other))
                    waiting.append(other)
            # Those that stand on the line go first, before more trains can shut them in.
            waiting = deque(sorted(waiting, key=lambda each: each not in begun))
        elif now < giving_way_until and not problem.jobs[job].group and begun.isdisjoint(waiting):
            schedule.let_others_give_way(job, _LEAST_PATIENCE + _SHARED_PATIENCE // len(order))
    return True


def _place_over(schedule: Schedule, job: int, waiting: set[int]) -> bool:
    """Place a job as if those that must wait for it were not there, or else no movable job."""
    problem, flat = schedule.problem, schedule.flat
    followers = {
        other
        for stage in problem.jobs[job].stages
        for use in stage[0].uses
        if isinstance(problem.resources[use.resource], PrecedenceResource) and not use.side
        for other in schedule.holders(use.resource)
    }
    movable = {other for other, own in enumerate(problem.jobs) if not own.fixed} - waiting
    movable -= {job, *problem.jobs[job].group}
    if followers & movable and schedule.place(job, followers & movable):
        return True
    # The stages that other jobs have begun cannot be undone, so they remain obstacles.
    begun = {other: path for other in movable if (path := under_way(flat, other)).choices}
    before = {other: schedule.path(other) for other in begun}
    schedule.update(begun)
    is_placed = schedule.place(job, movable - begun.keys())
    schedule.update(before)
    return is_placed


def _place_freely(schedule: Schedule, job: int) -> bool:
    """Give the job its unchanged path if that is free, and otherwise its cheapest, if any."""
    if schedule.problem.jobs[job].choices is None:
        return schedule.place(job)
    before = schedule.path(job)
    schedule.put_unchanged(job)
    if not schedule.conflicting_jobs(job):
        return True
    schedule.put(job, before)
    return schedule.place(job)


def _place_until_they_meet(schedule: Schedule, group: list[int]) -> None:
    """Remove jobs that wait for each other, and advance them from one meeting to the next.

    Placed whole and one by one, they would keep displacing each other.
    """
    problem, flat = schedule.problem, schedule.flat
    for job in group:
        schedule.put(job, under_way(flat, job))
    for meeting in range(max(len(problem.jobs[job].meetings) for job in group)):
        for job in group if meeting else by_departure(flat, group):
            count = max(problem.jobs[job].meetings[: meeting + 1], default=0)
            if count > len(schedule.path(job).choices) and _place_freely(schedule, job):
                path = schedule.path(job)
                schedule.put(job, JobPath(path.choices[:count], path.times[: count + 1]))
