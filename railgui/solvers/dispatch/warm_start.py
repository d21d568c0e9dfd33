"""Carries a schedule from one solve to the next, so that the search continues from it."""

from collections.abc import Mapping

from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.request import WarmStart
from railgui.solvers.dispatch.translation.translator import Translator


def warm_start_of(translator: Translator, paths: Mapping[int, JobPath]) -> WarmStart:
    """Record the paths of the jobs that are not on their unchanged paths."""
    unchanged = translator.problem.unchanged_paths
    moved = {
        job: (path.choices, path.times) for job, path in paths.items() if path != unchanged.get(job)
    }
    return WarmStart(moved, translator.slack)


def starting_paths(translator: Translator, start: WarmStart | None) -> dict[int, JobPath] | None:
    """Return the recorded schedule as paths of this problem, or None if it does not fit."""
    if start is None:
        return None
    problem, paths = translator.problem, {}
    for job, (choices, times) in start.paths.items():
        if job >= len(problem.jobs) or not problem.allows(job, choices, times):
            return None
        paths[job] = problem.path(job, choices, times)
    complete = len(paths.keys() | problem.unchanged_paths.keys()) == len(problem.jobs)
    return paths if complete else None
