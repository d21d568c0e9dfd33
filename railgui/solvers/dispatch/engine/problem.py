"""The engine's input. A project and a DISPLIB problem both translate into it.

A job passes through its stages in order, and does one of the operations of each. Event k is the
start of stage k and the end of the one before.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railgui.solvers.dispatch.engine.resources import FAR, Resource, Use


class Price(NamedTuple):
    """Starting after the second `threshold` costs `rate` a second; reaching it costs `step`."""

    threshold: int
    rate: int = 0
    step: int = 0

    def at(self, second: int) -> int:
        late = second - self.threshold
        return self.rate * late + self.step if late >= 0 else 0


class Operation(NamedTuple):
    """One way through a stage. It lasts from `least` to `most`, and `usual` if that costs nothing.

    `successors` are positions in the next stage; None allows them all. `settled` holds the start
    and end at which the operation stands now, if it may stay so whatever it clashes with that also
    stays. One that `deviates` counts as a change even at unchanged times.
    """

    uses: tuple[Use, ...] = ()
    least: int = 0
    most: int = FAR
    first_start: int = 0
    last_start: int = FAR
    first_end: int = 0
    last_end: int = FAR
    successors: tuple[int, ...] | None = None
    prices: tuple[Price, ...] = ()
    settled: tuple[int, int] | None = None
    deviates: bool = False
    usual: int | None = None
    label: int = 0  # for whoever translates the answer back

    def admits(self, start: int, end: int) -> bool:
        return (
            self.first_start <= start <= self.last_start
            and self.first_end <= end <= self.last_end
            and self.least <= end - start <= self.most
        )


Stage = Sequence[Operation]


class JobPath(NamedTuple):
    """A job's choice in each stage and the time of each event. `total` sums all its prices."""

    choices: tuple[int, ...]
    times: tuple[int, ...]
    cost: int = 0
    total: int = 0
    changed: bool = False


@dataclass(frozen=True, eq=False)
class Job:
    """`times` are those that the job has now, if any.

    `choices` are given where it can stay at them, and then no path is cheaper. A `fixed` job must.
    """

    stages: Sequence[Stage]
    times: tuple[int, ...] = ()
    choices: tuple[int, ...] | None = None
    fixed: bool = False

    @cached_property
    def earliest(self) -> list[int]:
        """No event can be earlier than this, even on an empty railway."""
        ready = [0] * len(self.stages[0])
        events, end = [], FAR
        for stage, following in zip(self.stages, [*self.stages[1:], ()], strict=True):
            onward, first, end = [FAR] * len(following), FAR, FAR
            for operation, time in zip(stage, ready, strict=True):
                start = max(time, operation.first_start)
                done = max(start + operation.least, operation.first_end)
                if start <= operation.last_start and done <= operation.last_end:
                    first, end = min(first, start), min(end, done)
                    successors = operation.successors
                    for index in range(len(onward)) if successors is None else successors:
                        onward[index] = min(onward[index], done)
            events.append(first)
            ready = onward
        return [*events, end]


class SchedulingScore(NamedTuple):
    """Smaller is better, field by field."""

    cost: int
    changed: int
    total: int


@dataclass(frozen=True, eq=False)
class SchedulingProblem:
    """Minimise the sum of all prices or, with `worst`, the largest.

    A second has `tick` units of time, and no event lies after `horizon`.
    """

    jobs: Sequence[Job]
    resources: Sequence[Resource]
    horizon: int
    worst: bool = False
    tick: int = 1

    def combine(self, costs: Iterable[int]) -> int:
        return max(costs, default=0) if self.worst else sum(costs)

    def path(self, job: int, choices: Sequence[int], times: Sequence[int]) -> JobPath:
        own = self.jobs[job]
        operations = [stage[choice] for stage, choice in zip(own.stages, choices, strict=True)]
        costs = [
            price.at(time // self.tick)
            for operation, time in zip(operations, times, strict=False)
            for price in operation.prices
        ]
        changed = tuple(times) != own.times or any(each.deviates for each in operations)
        return JobPath(tuple(choices), tuple(times), self.combine(costs), sum(costs), changed)

    def path_at(self, job: int, times: Sequence[int]) -> JobPath | None:
        """A path with exactly these times, if the job has one."""
        ways: list[tuple[tuple[int, ...], tuple[int, ...] | None]] = [((), None)]
        for k, stage in enumerate(self.jobs[job].stages):
            onward = {
                choice: ((*way, choice), operation.successors)
                for way, allowed in ways
                for choice, operation in enumerate(stage)
                if (allowed is None or choice in allowed) and operation.admits(*times[k : k + 2])
            }
            ways = list(onward.values())
        return self.path(job, ways[0][0], times) if ways else None

    def score(self, paths: Iterable[JobPath]) -> SchedulingScore:
        _, _, costs, totals, changed = zip(JobPath((), ()), *paths, strict=True)
        return SchedulingScore(self.combine(costs), sum(changed), sum(totals))

    @cached_property
    def standing(self) -> dict[int, JobPath]:
        """The paths of the jobs that can stay as they are."""
        return {
            index: self.path(index, job.choices, job.times)
            for index, job in enumerate(self.jobs)
            if job.choices is not None
        }

    @cached_property
    def floors(self) -> list[int]:
        """What each job costs at least."""
        return [
            self.standing[index].cost if index in self.standing else self._floor(job)
            for index, job in enumerate(self.jobs)
        ]

    def _floor(self, job: Job) -> int:
        return self.combine(
            min(self.combine(p.at(time // self.tick) for p in each.prices) for each in stage)
            for stage, time in zip(job.stages, job.earliest, strict=False)
            if stage
        )
