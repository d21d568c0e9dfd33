"""Answers made by placing one job after another."""

import time
from collections import Counter, deque
from collections.abc import Iterable

from railgui.solvers.dispatch.engine.cheapest_path import lateness, place
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import FAR, PrecedenceResource

_MOST_EVICTIONS = 4
_PASSES_FOR_WORST = 4


def under_way(problem: SchedulingProblem, job: int) -> JobPath:
    """The stages that the job has begun already. It holds them even before it has a path."""
    own = problem.jobs[job]
    count = 0
    for stage, start in zip(own.stages, own.earliest, strict=False):
        if any(operation.last_start >= start + problem.tick for operation in stage):
            break
        count += 1
    return JobPath((0,) * count, tuple(own.earliest[: count + 1]))


def by_departure(problem: SchedulingProblem, jobs: Iterable[int]) -> list[int]:
    """In the order in which they first need a resource."""

    def ready(job: int) -> tuple[int, int]:
        own = problem.jobs[job]
        times = own.times or own.earliest
        return next((t for s, t in zip(own.stages, times, strict=False) if s[0].uses), FAR), job

    return sorted(jobs, key=ready)


def reinsert(board: Occupancy, order: list[int], deadline: float, evict: bool = True) -> bool:
    """Take the jobs off the board and place them in this order. On failure, some stay off.

    With `evict`, a job that finds no path pushes others off, and they are placed last.
    """
    problem = board.problem
    for job in order:
        board.put(job, under_way(problem, job))
    waiting = deque(order)
    evictions: Counter[int] = Counter()
    while waiting:
        if time.monotonic() > deadline:
            return False
        job = waiting.popleft()
        path = problem.standing.get(job)
        if path is None or board.in_the_way(job, path):
            path = place(board, job)
        if path is None:
            evictions[job] += 1
            if not evict or evictions[job] > _MOST_EVICTIONS:
                return False
            if (path := _force(board, job, set(waiting))) is None:
                return False
            for other in by_departure(problem, board.in_the_way(job, path) - {job, *waiting}):
                if not problem.jobs[other].fixed:
                    board.put(other, under_way(problem, other))
                    waiting.append(other)
        board.put(job, path)
    return True


def _force(board: Occupancy, job: int, waiting: set[int]) -> JobPath | None:
    """A path that overrides the trains that must wait for this one, or else all that can move."""
    problem = board.problem
    followers = {
        other.job
        for stage in problem.jobs[job].stages
        for use in stage[0].uses
        if isinstance(problem.resources[use.resource], PrecedenceResource) and not use.side
        for other in board.near(use, 0, 0)
    }
    movable = {other for other in board.paths if not problem.jobs[other].fixed} - waiting
    if followers & movable and (path := place(board, job, followers & movable)):
        return path
    # What the others have begun cannot be undone, so that much of them stays in the way.
    before = {other: board.paths[other] for other in movable - {job}}
    begun = {other: path for other in before if (path := under_way(problem, other)).choices}
    board.update(begun)
    path = place(board, job, movable - begun.keys())
    board.update(before)
    return path


def tidy(board: Occupancy, jobs: Iterable[int], deadline: float) -> None:
    """Let each changed job take its best path again, so that none waits without a cause."""
    problem = board.problem
    order = by_departure(problem, jobs)
    # Where only the worst delay has a price, trains wait for others that wait for nothing.
    for _ in range(_PASSES_FOR_WORST if problem.worst else 1):
        gains = [_ease(board, job) for job in order if time.monotonic() <= deadline]
        if not any(gains):
            break


def _ease(board: Occupancy, job: int) -> bool:
    old, score = board.paths[job], board.problem.score
    new = place(board, job, late=lateness(board, job)) if old.changed else None
    if new is None or new == old or score([new]) > score([old]):
        return False
    board.put(job, new)
    return score([new]) < score([old])
