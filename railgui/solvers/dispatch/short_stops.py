"""Replaces short unscheduled stops in a schedule by slower running before them.

The objective does not tell the two apart, and the search prefers to arrive early and wait.
"""

from collections.abc import Iterator, Mapping
from itertools import product

from railgui.model.clock import MINUTE
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem
from railgui.solvers.dispatch.translation.translator import Translator

_SHORT_STOP_S = 3 * MINUTE


def without_short_stops(
    translator: Translator, paths: Mapping[int, JobPath]
) -> Mapping[int, JobPath] | None:
    """Return the schedule without the short stops that can go at no cost, or None if none can.

    No departure moves, and no arrival at a booked stop.
    """
    stops = [
        (job, stage)
        for job, first, train_job in translator.places.values()
        if (path := paths[job]).changed
        for position, call in enumerate(list(train_job.train.calls)[1:-1], 1)
        if not call.stop
        and 0 < path.times[(stage := first + 2 * position) + 1] - path.times[stage] < _SHORT_STOP_S
    ]
    if not stops:
        return None
    occupancy, count = Occupancy(translator.problem, paths), len(stops)
    # A train may be able to arrive later only once the one behind it does.
    while (left := [stop for stop in stops if not _remove_stop(occupancy, *stop)]) != stops:
        stops = left
    return occupancy.paths if len(stops) < count else None


def _remove_stop(occupancy: Occupancy, job: int, stage: int) -> bool:
    """Make the job arrive at the time at which it leaves, if that is free. Return whether it is."""
    old = occupancy.paths[job]
    for path in _passing_paths(occupancy.problem, job, old, stage):
        if path.total <= old.total and not occupancy.conflicting_jobs(job, path):
            occupancy.put(job, path)
            return True
    return False


def _passing_paths(
    problem: SchedulingProblem, job: int, path: JobPath, stage: int
) -> Iterator[JobPath]:
    """Yield the paths that pass at `stage` on the same tracks.

    The runs on either side may need other operations, as they no longer brake and start.
    """
    stages, times = problem.jobs[job].stages, list(path.times)
    times[stage] = times[stage + 1]
    alternatives = (
        [
            index
            for index, operation in enumerate(stages[k])
            if operation.label == stages[k][path.choices[k]].label
            and operation.admits(times[k], times[k + 1])
        ]
        for k in (stage - 1, stage, stage + 1)
    )
    for chosen in product(*alternatives):
        choices = (*path.choices[: stage - 1], *chosen, *path.choices[stage + 2 :])
        allowed = ((k, stages[k][choices[k]].successors) for k in range(stage - 2, stage + 2))
        if all(onward is None or choices[k + 1] in onward for k, onward in allowed):
            yield problem.path(job, choices, times)
