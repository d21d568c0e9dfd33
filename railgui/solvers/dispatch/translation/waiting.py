"""Where a train may lose time: little of it between stations, or in a queue before a blockage."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import sub

from railgui.model.clock import MINUTE
from railgui.solvers.dispatch.engine.problem import Operation
from railgui.solvers.dispatch.translation.resources import NetworkResources
from railgui.solvers.dispatch.translation.train_job import TrainJob

# A run may take longer than usual by this share, or by `_LEAST_SLOWING_S` if that is more.
_SLOWING_SHARE = 0.25
_LEAST_SLOWING_S = MINUTE
# A train that a closure holds for at least `_BLOCKED_S` loses no time on its way there,
# except at stations where others can get past it.
_BLOCKED_S = 15 * MINUTE


def longest_run_s(usual_s: int) -> int:
    """Return the most time that a train may take for a run, by running slowly."""
    return usual_s + max(_LEAST_SLOWING_S, int(_SLOWING_SHARE * usual_s))


def queue_stages(resources: NetworkResources, train_job: TrainJob) -> set[int]:
    """Return the stays and runs in which a train that has not set out must not queue.

    It may wait at its origin, at a station with room for a second train, or at the head of the
    queue, which is the last station before a blockage.
    """
    if not train_job.can_move(1) or not (head := max(_blocked_at(resources, train_job), default=0)):
        return set()
    stations = train_job.train.calls.stations
    narrow = (at for at in range(1, head) if resources.room_behind(*stations[at - 1 : at + 1]) < 2)
    return {*range(1, 2 * head, 2), *(2 * at for at in narrow)}


def waits_badly(
    resources: NetworkResources,
    train_job: TrainJob,
    operations: Sequence[Operation],
    times: Sequence[int],
) -> bool:
    """Whether a train with these operations and times breaks either limit."""
    queue = queue_stages(resources, train_job)
    for stage, (operation, (start, end)) in enumerate(
        zip(operations, pairwise(times), strict=True)
    ):
        usual = max(operation.least, train_job.times[stage + 1] - train_job.times[stage])
        if stage % 2 and train_job.can_move(stage) and end - start > longest_run_s(usual):
            return True
        if stage in queue and end - start > usual:
            return True
    return False


def _blocked_at(resources: NetworkResources, train_job: TrainJob) -> Iterator[int]:
    """Yield the positions of the calls beyond which a full closure holds the train for long."""
    if not resources.blockages:
        return
    stations, times = train_job.train.calls.stations, train_job.times
    late = accumulate(map(sub, train_job.first, times), max)
    expected = [time + max(0, more) for time, more in zip(times, late, strict=True)]
    for stage in range(1, len(times) - 1):
        for period in resources.blockages.get(
            (stations[stage // 2], stations[(stage + 1) // 2]), ()
        ):
            for offset, _ in train_job.copies:
                enter, leave = expected[stage] + offset, expected[stage + 1] + offset
                if period.affects(enter, leave) and period.enter_from - enter >= _BLOCKED_S:
                    yield (stage - 1) // 2
