"""A beam search for the order of trains that differ in speed, stops or the time they are ready."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railgui.solvers.siding.timing import Departure, LineState, SidingJob

_EFFORT = 2000  # partial schedules that are extended in all, within the widths below
_NARROWEST, _WIDEST = 4, 100
_MOST_ALIKE = 3  # partial schedules kept with the same trains gone and the same one waiting


class _Partial(NamedTuple):
    """`gone` counts the trains that have set out from each end."""

    state: LineState
    gone: tuple[int, int]
    cost: float
    steps: tuple[Departure, ...]


def search(
    start: LineState, queues: Sequence[Sequence[SidingJob]], weighted: bool, has_loop: bool
) -> Sequence[Departure]:
    """A good order, in which the trains of each end leave as in its queue."""
    beam = _Beam(queues, weighted, has_loop)
    count = sum(map(len, queues))
    width = min(_WIDEST, max(_NARROWEST, _EFFORT // count))
    partials = [_Partial(start, (0, 0), 0 if weighted else -np.inf, ())]
    for _ in range(count):
        alike: dict[object, int] = {}
        extended = [longer for partial in partials for longer in beam.extend(partial)]
        partials = []
        for partial in sorted(extended, key=beam.rank):
            key = partial.gone, partial.state.in_loop and partial.state.in_loop[0].train
            alike[key] = alike.get(key, 0) + 1
            if alike[key] <= _MOST_ALIKE and len(partials) < width:
                partials.append(partial)
    return partials[0].steps


class _Beam:
    def __init__(
        self, queues: Sequence[Sequence[SidingJob]], weighted: bool, has_loop: bool
    ) -> None:
        self.queues, self.weighted, self.has_loop = queues, weighted, has_loop
        self.columns = [
            np.array([(j.ready, j.journey, j.due, j.weight) for j in queue], float).T
            for queue in queues
        ]

    def extend(self, partial: _Partial) -> Iterator[_Partial]:
        for step in self._steps(partial):
            state, settled = partial.state.after(step)
            cost = partial.cost
            for job, times in settled:
                cost = self._with_arrival(cost, job, times.arrival)
            gone = partial.gone[0] + 1 - step.job.end, partial.gone[1] + step.job.end
            yield _Partial(state, gone, cost, (*partial.steps, step))

    def rank(self, partial: _Partial) -> tuple[float, float]:
        """Estimates of the objective and, for ties, of the delay to the trains still to come."""
        state, cost, total = partial.state, partial.cost, 0.0
        for end, (queue, gone) in enumerate(zip(self.queues, partial.gone, strict=True)):
            if gone == len(queue):
                continue
            passes = state.siding_arrival(queue[gone], queue[gone].through[0])
            ready, journey, due, weight = self.columns[end][:, gone:]
            following = passes - queue[gone].through[0] + state.spacing.gap * np.arange(len(ready))
            departures = np.maximum(ready, following)
            total += float((departures - ready).sum())
            if self.weighted:
                cost += float((departures + journey) @ weight)
            else:
                cost = max(cost, float((departures + journey - due).max()))
            if state.in_loop and (waiting := state.in_loop[0]).end != end:
                arrival = passes + state.spacing.clearance + waiting.waiting[1]
                cost = self._with_arrival(cost, waiting, arrival)
                total += arrival - waiting.ready - waiting.journey
        return cost, total

    def _with_arrival(self, cost: float, job: SidingJob, arrival: int) -> float:
        return cost + job.weight * arrival if self.weighted else max(cost, arrival - job.due)

    def _steps(self, partial: _Partial) -> Iterator[Departure]:
        left = [len(queue) - gone for queue, gone in zip(self.queues, partial.gone, strict=True)]
        in_loop = partial.state.in_loop
        for end in (0, 1):
            if not left[end] or (in_loop and in_loop[0].end == end):
                continue
            job = self.queues[end][partial.gone[end]]
            yield Departure(job, release=bool(in_loop))
            if in_loop and left[end] > 1:
                yield Departure(job)
            if not in_loop and left[1 - end] and self.has_loop:
                yield Departure(job, waits=True)
