"""Turned sets in the engine's problem: the trains that one set works between turns are one job.

The first train's last stay lasts until the second train leaves, and takes the place of that train's
first stay.
"""

from collections.abc import Iterable, Iterator, Sequence

from railgui.model.timetable.train import Link
from railgui.model.timetable.turns import reverses, standing_times, turn_track
from railgui.solvers.dispatch.disturbance import Disturbance
from railgui.solvers.dispatch.engine.problem import Job
from railgui.solvers.dispatch.translation.portions import united
from railgui.solvers.dispatch.translation.train_job import SharedStay, TrainJob


def trains_by_set(disturbance: Disturbance, ids: Iterable[int]) -> Iterator[list[int]]:
    """Yield the trains of each job, in running order. `ids` must include their turn partners."""
    following = {turn.first: turn.second for turn in disturbance.turns if _binds(disturbance, turn)}
    formed, seen = set(following.values()), set[int]()
    # Only in a ring of turns, which cannot all hold, is a formed train left over to start a job.
    for key in sorted(ids, key=formed.__contains__):
        trains, train = list[int](), key
        while train not in seen:
            seen.add(train)
            trains.append(train)
            train = following.get(train, train)
        if trains:
            yield trains


def _binds(disturbance: Disturbance, turn: Link) -> bool:
    """Whether the set forms the second train, or must be made to."""
    arrival, departure = standing_times(disturbance.project, turn)
    stages = {(turn.first, 2 * len(disturbance.project.trains[turn.first].calls) - 2)}
    stages.add((turn.second, 1))
    return arrival <= departure or not disturbance.unsettled.isdisjoint(stages)


def hand_over_set(
    disturbance: Disturbance, first: TrainJob, second: TrainJob, least_s: int
) -> None:
    """Rewrite the first train's last stay in place, to be that of the set."""
    project, stay = disturbance.project, len(first.times) - 2
    for own, theirs in zip(first.bounds, second.bounds, strict=True):
        own[-1] = theirs[1]
    first.stage_copies[stay] = united([*first.copies, *second.copies])
    uses = second.ordering_uses.pop(0, ())
    first.ordering_uses[stay] = (*first.ordering_uses.get(stay, ()), *uses)
    first.shared_stays[stay // 2] = SharedStay(
        turn_track(first.train, second.train),
        first.train.calls[-2].station,
        not reverses(first.train, second.train),
        max(project.stock_of(each.train).length_m for each in (first, second)),
        least_s,
        turns=True,
    )
    too_short = first.times[-1] - first.times[-2] < least_s
    if 0 in second.unsettled or (too_short and 1 in second.unsettled):
        first.unsettled.add(stay)


def joined(jobs: Sequence[Job]) -> Job:
    """Return the job of a set, given those of its trains after `hand_over_set`."""
    first, *later = jobs
    if not later:
        return first
    stages = [*first.stages, *(stage for job in later for stage in job.stages[1:])]
    times = (*first.times, *(time for job in later for time in job.times[2:]))
    stays = all(job.choices is not None for job in jobs)
    return Job(stages, times, (0,) * len(stages) if stays else None, all(j.fixed for j in jobs))
