"""The schedules that a search starts from: an earlier one, or that of the siding solver."""

from collections.abc import Mapping

from railgui.model.project import Project
from railgui.model.timetable.calls import Calls
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.engine.problem import JobPath, Operation
from railgui.solvers.dispatch.request import DispatchObjective, WarmStart
from railgui.solvers.dispatch.translation.translator import Translator
from railgui.solvers.siding import request as siding
from railgui.solvers.siding.solve import solve as solve_siding


def warm_start_of(translator: Translator, paths: Mapping[int, JobPath]) -> WarmStart:
    """Record the paths of the jobs that are not on their unchanged paths."""
    unchanged = translator.problem.unchanged_paths
    moved = {
        set_job.train_jobs[0].train.id: (paths[job].choices, paths[job].times)
        for job, set_job in enumerate(translator.set_jobs)
        if paths[job] != unchanged.get(job)
    }
    return WarmStart(moved, translator.slack, frozenset(translator.trains))


def starting_paths(translator: Translator, start: WarmStart) -> dict[int, JobPath]:
    """Return those of the recorded paths that fit this problem."""
    problem, paths = translator.problem, {}
    for key, (choices, times) in start.paths.items():
        place = translator.places.get(key)
        if place and problem.allows(place.job, choices, times):
            paths[place.job] = problem.path(place.job, choices, times)
    return paths


def paths_in(translator: Translator, project: Project) -> dict[int, JobPath]:
    """Return those paths of the trains in another version of the project that fit this problem."""
    paths = {}
    for job, set_job in enumerate(translator.set_jobs):
        own = [train_job.train for train_job in set_job.train_jobs]
        other = [project.trains[t.id].expected for t in own if t.id in project.trains]
        if [calls.stations for calls in other] != [train.calls.stations for train in own]:
            continue
        stays = job in translator.problem.unchanged_paths and other == [t.expected for t in own]
        if not stays and (path := _path_of(translator, job, other)):
            paths[job] = path
    return paths


def _path_of(translator: Translator, job: int, trains: list[Calls]) -> JobPath | None:
    network, times, owners = translator.project.network, list[int](), []
    for train_job, calls in zip(translator.set_jobs[job].train_jobs, trains, strict=True):
        formed = bool(times)
        times[len(times) - formed :] = event_times(calls)[formed:]
        owners += [(train_job, calls, stage) for stage in range(formed, 2 * len(calls) - 1)]

    def has_track(index: int, operation: Operation) -> bool:
        train_job, calls, stage = owners[index]
        call, label = calls[stage // 2], operation.label
        if stage % 2:
            return not label or label == (call.section_track or train_job.tracks.get(stage, label))
        if label:
            return call.track == network.station(call.station).track_names[label - 1]
        return call.track == train_job.train.calls[stage // 2].track

    return translator.problem.path_at(job, times, has_track)


def siding_paths(traffic: Traffic, translator: Translator) -> dict[int, JobPath] | None:
    """Return the exact siding solver's schedule as a starting solution, if it applies."""
    disturbance = translator.disturbance
    objective = disturbance.request.objective
    trains = [place.train_job.train for place in translator.places.values()]
    if objective not in (DispatchObjective.LATENESS, DispatchObjective.WEIGHTED) or not trains:
        return None
    if disturbance.request.keeps_series:
        return None
    if disturbance.applied is not disturbance.project or any(train.day for train in trains):
        return None
    if (
        disturbance.turns
        or translator.portions.couplings
        or any(len(train.calls) != 3 for train in trains)
    ):
        return None
    a, b, c = trains[0].calls.stations
    if a == c:
        return None
    ids = tuple(dict.fromkeys(train.id for train in trains))
    request = siding.SidingRequest((a, b, c), ids, siding.SidingObjective(objective.value))
    if (proposal := solve_siding(traffic, request).proposal) is None:
        return None
    times = {train.id: event_times(train.calls) for train in proposal.trains}
    found = [translator.problem.path_at(j, times[t.id]) for j, t in enumerate(trains)]
    paths = {job: path for job, path in enumerate(found) if path}
    return paths if len(paths) == len(found) else None
