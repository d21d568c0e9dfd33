"""Builds the engine's job from a `TrainJob`. An operation's label is the track of its option."""

from railgui.model.project import Project
from railgui.rules.closures import ClosedPeriod
from railgui.solvers.dispatch.engine.problem import Job, Operation
from railgui.solvers.dispatch.translation.resources import (
    ANY_TIME,
    NetworkResources,
    RestrictionZone,
)
from railgui.solvers.dispatch.translation.run_options import RunOptions
from railgui.solvers.dispatch.translation.stay_options import StayOptions
from railgui.solvers.dispatch.translation.train_job import StageOption, TrainJob


def job_of(
    network_resources: NetworkResources, project: Project, train_job: TrainJob, pinned: bool
) -> Job:
    """Return the engine's job for a train.

    A `pinned` train is subject to a pin or a route constraint, so its current times may be invalid.
    """
    stays = StayOptions(project, network_resources, train_job)
    runs = RunOptions(project, stays)
    layers, settled = [], []
    for stage in range(len(train_job.times) - 1):
        if stage in train_job.placeholders:
            stops = stays.calls[stage // 2].stop, stays.calls[(stage + 1) // 2].stop
            options = [StageOption((), ANY_TIME[0], stops, 0)]
        else:
            options = runs.options(stage // 2) if stage % 2 else stays.options(stage // 2)
        if stage in train_job.passable:
            options = [option._replace(uses=()) for option in options]
        settled.append(stage not in train_job.unsettled)
        layers.append(
            _current_option_first(stays, runs, stage, options) if settled[-1] else options
        )
    stages = [
        _operations(train_job, stage, options, following, settled[stage])
        for stage, (options, following) in enumerate(zip(layers, [*layers[1:], []], strict=True))
    ]
    if pinned or not all(settled) or train_job.times != train_job.first:
        return Job(stages, tuple(train_job.times))
    fixed = train_job.first == train_job.last and all(len(stage) == 1 for stage in stages)
    return Job(stages, tuple(train_job.times), (0,) * len(stages), fixed)


def _current_option_first(
    stays: StayOptions, runs: RunOptions, stage: int, options: list[StageOption]
) -> list[StageOption]:
    """Return the options with the stage's current one first, adding that if it is missing."""
    train_job, position = stays.train_job, stage // 2
    start, end = train_job.times[stage], train_job.times[stage + 1]
    stops = (stays.calls[position].stop, stays.calls[position + stage % 2].stop)
    track = train_job.tracks.get(stage, 0)

    def in_time(option: StageOption) -> bool:
        zone = option.zone
        return (
            zone.first_start <= start <= zone.last_start
            and zone.first_end <= end <= zone.last_end
            and option.least <= end - start <= option.most
        )

    if not train_job.can_move(stage + 1):
        options = list(filter(in_time, options))
    for index, option in enumerate(options):
        if option.stops == stops and option.track == track and in_time(option):
            return [options.pop(index), *options] if index else options
    # The current stage breaks a rule on its own. It is tolerated only from this start.
    uses = (
        runs.uses_now(position) if stage % 2 else stays.uses(position, stays.calls[position].track)
    )
    zone = RestrictionZone(start, start, end, _last_end(stays, stage))
    return [StageOption(uses, zone, stops, end - start, track=track), *options]


def _last_end(stays: StayOptions, stage: int) -> int:
    """Return when a stage that breaks a rule must end.

    A train that is inside a closed place already may stay there until it can go on.
    """
    train_job = stays.train_job
    start, end = train_job.times[stage : stage + 2]
    if train_job.can_move(stage) or not train_job.can_move(stage + 1):
        return end
    a, b = (stays.calls[at // 2].station for at in (stage, stage + 1))
    for zone in stays.network_resources.zones(a, b, train_job.copies_at(stage), start):
        if start <= zone.last_start and end <= zone.last_end:
            met = (item for items in zone.restrictions for item in items)
            return zone.last_end if any(isinstance(item, ClosedPeriod) for item in met) else end
    return end


def _operations(
    train_job: TrainJob,
    stage: int,
    options: list[StageOption],
    following: list[StageOption],
    settled: bool,
) -> list[Operation]:
    first, last, found = train_job.first, train_job.last, []
    ordering_uses, prices = train_job.ordering_uses.get(stage, ()), train_job.prices.get(stage, ())
    current = (train_job.times[stage], train_job.times[stage + 1]) if settled else None
    for uses, zone, stops, least, most, track, deviates, usual in options:
        onward = [index for index, option in enumerate(following) if option.stops[0] == stops[1]]
        found.append(
            Operation(
                uses + ordering_uses,
                least,
                most,
                max(first[stage], zone.first_start),
                min(last[stage], zone.last_start),
                max(first[stage + 1], zone.first_end),
                min(last[stage + 1], zone.last_end),
                None if len(onward) == len(following) else tuple(onward),
                prices,
                current,
                deviates,
                usual,
                track,
            )
        )
        current = None
    return found
