"""Carries a schedule from one solve to the next, so that the search continues from it."""

from collections.abc import Mapping

from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.engine.problem import JobPath, Operation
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


def paths_in(translator: Translator, project: Project) -> dict[int, JobPath] | None:
    """Return the paths that the trains take in another version of the project, if all fit."""
    paths = {}
    for job, train_job in enumerate(translator.train_jobs):
        calls = project.trains[train_job.train.id].expected
        if calls != train_job.train.expected or job not in translator.problem.unchanged_paths:
            if (path := _path_of(translator, job, calls)) is None:
                return None
            paths[job] = path
    return paths


def _path_of(translator: Translator, job: int, calls: Calls) -> JobPath | None:
    train_job, network = translator.train_jobs[job], translator.project.network

    def has_track(stage: int, operation: Operation) -> bool:
        call, label = calls[stage // 2], operation.label
        if stage % 2:
            return not label or label == (call.section_track or train_job.tracks.get(stage, label))
        if label:
            return call.track == network.station(call.station).track_names[label - 1]
        return call.track == train_job.train.calls[stage // 2].track

    return translator.problem.path_at(job, event_times(calls), has_track)
