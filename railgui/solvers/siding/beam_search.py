"""A beam search for the order of trains that differ in speed, stops or ready time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railgui.solvers.siding.timing import Departure, LineState, SidingJob

_EFFORT = 2000  # the beam width times the number of trains, within the limits below
_NARROWEST, _WIDEST = 4, 100
_MOST_ALIKE = 3  # partial schedules kept with the same trains departed and waiting


class _Partial(NamedTuple):
    """A partial schedule. `departed` counts the trains that have left from each end."""

    state: LineState
    departed: tuple[int, int]
    cost: float
    steps: tuple[Departure, ...]


def search(
    start: LineState, queues: Sequence[Sequence[SidingJob]], weighted: bool, has_loop: bool
) -> Sequence[Departure]:
    """Return a good order of departures, in which each end's trains keep the order of its queue."""
    beam = _Beam(queues, weighted, has_loop)
    count = sum(map(len, queues))
    width = min(_WIDEST, max(_NARROWEST, _EFFORT // count))
    partials = [_Partial(start, (0, 0), 0 if weighted else -np.inf, ())]
    for _ in range(count):
        alike: dict[object, int] = {}
        extended = [longer for partial in partials for longer in beam.extend(partial)]
        partials = []
        for partial in sorted(extended, key=beam.rank):
            key = partial.departed, partial.state.in_loop and partial.state.in_loop[0].train
            alike[key] = alike.get(key, 0) + 1
            if alike[key] <= _MOST_ALIKE and len(partials) < width:
                partials.append(partial)
    return partials[0].steps


class _Beam:
    """Extends partial schedules by one departure, and ranks them."""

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
            departed = partial.departed[0] + 1 - step.job.end, partial.departed[1] + step.job.end
            yield _Partial(state, departed, cost, (*partial.steps, step))

    def rank(self, partial: _Partial) -> tuple[float, float]:
        """Estimate the final objective and, as a tie-break, the delay to the remaining trains."""
        state, cost, total = partial.state, partial.cost, 0.0
        for end, (queue, departed) in enumerate(zip(self.queues, partial.departed, strict=True)):
            if departed == len(queue):
                continue
            passes = state.siding_arrival(queue[departed], queue[departed].through[0])
            ready, journey, due, weight = self.columns[end][:, departed:]
            following = (
                passes - queue[departed].through[0] + state.spacing.gap * np.arange(len(ready))
            )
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
        left = [
            len(queue) - departed
            for queue, departed in zip(self.queues, partial.departed, strict=True)
        ]
        in_loop = partial.state.in_loop
        for end in (0, 1):
            if not left[end] or (in_loop and in_loop[0].end == end):
                continue
            job = self.queues[end][partial.departed[end]]
            yield Departure(job, release=bool(in_loop))
            if in_loop and left[end] > 1:
                yield Departure(job)
            if not in_loop and left[1 - end] and self.has_loop:
                yield Departure(job, waits=True)
