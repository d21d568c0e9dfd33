"""A journey as the engine's job. The label of an operation is the track of its way."""

from railgui.solvers.dispatch.disturbance import Disturbance
from railgui.solvers.dispatch.engine.problem import Job, Operation
from railgui.solvers.dispatch.translation.resources import NetworkResources, RestrictionZone
from railgui.solvers.dispatch.translation.run_options import RunOptions
from railgui.solvers.dispatch.translation.stay_options import StayOptions
from railgui.solvers.dispatch.translation.train_job import StageOption, TrainJob


def job_of(
    railway: NetworkResources, disturbance: Disturbance, journey: TrainJob, pinned: bool
) -> Job:
    stays = StayOptions(disturbance.project, railway, journey)
    runs = RunOptions(disturbance.project, stays)
    layers, settled = [], []
    for stage in range(len(journey.times) - 1):
        ways = runs.ways(stage // 2) if stage % 2 else stays.ways(stage // 2)
        settled.append((journey.train.id, stage) not in disturbance.unsettled)
        layers.append(_as_it_stands_first(stays, runs, stage, ways) if settled[-1] else ways)
    stages = [
        _operations(journey, stage, ways, following, settled[stage])
        for stage, (ways, following) in enumerate(zip(layers, [*layers[1:], []], strict=True))
    ]
    if pinned or not all(settled) or list(journey.times) != journey.first:
        return Job(stages, journey.times)
    fixed = journey.first == journey.last and all(len(stage) == 1 for stage in stages)
    return Job(stages, journey.times, (0,) * len(stages), fixed)


def _as_it_stands_first(
    stays: StayOptions, runs: RunOptions, stage: int, ways: list[StageOption]
) -> list[StageOption]:
    journey, position = stays.journey, stage // 2
    start, end = journey.times[stage], journey.times[stage + 1]
    stops = (stays.calls[position].stop, stays.calls[position + stage % 2].stop)
    track = journey.tracks.get(stage, 0)

    def in_time(way: StageOption) -> bool:
        zone = way.zone
        return (
            zone.first_start <= start <= zone.last_start
            and zone.first_end <= end <= zone.last_end
            and way.least <= end - start <= way.most
        )

    if not journey.can_move(stage + 1):
        ways = list(filter(in_time, ways))
    for index, way in enumerate(ways):
        if way.stops == stops and way.track == track and in_time(way):
            return [ways.pop(index), *ways] if index else ways
    # It breaks a rule by itself, and is excused for as long as it stays exactly so.
    uses = (
        runs.uses_now(position) if stage % 2 else stays.uses(position, stays.calls[position].track)
    )
    return [
        StageOption(uses, RestrictionZone(start, start, end, end), stops, end - start, track=track),
        *ways,
    ]


def _operations(
    journey: TrainJob,
    stage: int,
    ways: list[StageOption],
    following: list[StageOption],
    settled: bool,
) -> list[Operation]:
    first, last, found = journey.first, journey.last, []
    ties, prices = journey.ties.get(stage, ()), journey.prices.get(stage, ())
    stands = (journey.times[stage], journey.times[stage + 1]) if settled else None
    for uses, zone, stops, least, most, track, deviates, usual in ways:
        onward = [index for index, way in enumerate(following) if way.stops[0] == stops[1]]
        found.append(
            Operation(
                uses + ties,
                least,
                most,
                max(first[stage], zone.first_start),
                min(last[stage], zone.last_start),
                max(first[stage + 1], zone.first_end),
                min(last[stage + 1], zone.last_end),
                None if len(onward) == len(following) else tuple(onward),
                prices,
                stands,
                deviates,
                usual,
                track,
            )
        )
        stands = None
    return found
