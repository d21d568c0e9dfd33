"""The engine's input and solution types. Projects and DISPLIB problems both translate to these.

A job passes through its stages in order, and performs one of the operations of each. Event k is the
start of stage k and the end of the stage before.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from railgui.solvers.dispatch.engine.resources import INFINITE, Resource, Use


class Price(NamedTuple):
    """The cost of starting an operation late: `step` from the second `threshold` on, plus `rate`
    for each second after it.
    """

    threshold: int
    rate: int = 0
    step: int = 0

    def at(self, second: int) -> int:
        late = second - self.threshold
        return self.rate * late + self.step if late >= 0 else 0


class Operation(NamedTuple):
    """One alternative for a stage. It lasts from `least` to `most`, and preferably `usual`.

    `successors` are the operations that may follow, as indices into the next stage; None allows
    all. `settled` is the operation's current start and end, if it may stay there despite conflicts
    with other operations that stay at their settled times. An operation that `deviates` counts as a
    change even at unchanged times.
    """

    uses: tuple[Use, ...] = ()
    least: int = 0
    most: int = INFINITE
    first_start: int = 0
    last_start: int = INFINITE
    first_end: int = 0
    last_end: int = INFINITE
    successors: tuple[int, ...] | None = None
    prices: tuple[Price, ...] = ()
    settled: tuple[int, int] | None = None
    deviates: bool = False
    usual: int | None = None
    label: int = 0  # not used by the engine; identifies the operation to the caller

    def admits(self, start: int, end: int) -> bool:
        """Whether these times meet the operation's own bounds."""
        return (
            self.first_start <= start <= self.last_start
            and self.first_end <= end <= self.last_end
            and self.least <= end - start <= self.most
        )


Stage = Sequence[Operation]


class JobPath(NamedTuple):
    """The schedule of one job: the operation chosen in each stage, and the time of each event.

    `cost` combines its prices as the objective does, and `total` is always their sum.
    """

    choices: tuple[int, ...]
    times: tuple[int, ...]
    cost: int = 0
    total: int = 0
    changed: bool = False


@dataclass(frozen=True, eq=False)
class Job:
    """A train as the engine sees it. `times` are its current event times, if it has any.

    `choices` are set if the job can stay at those times, in which case no path is cheaper. A
    `fixed` job must stay there.

    `group` has the jobs that are tied together both ways, in the order in which to place them. The
    job waits for one of them in each of the stages in `meetings`.
    """

    stages: Sequence[Stage]
    times: tuple[int, ...] = ()
    choices: tuple[int, ...] | None = None
    fixed: bool = False
    group: tuple[int, ...] = ()
    meetings: tuple[int, ...] = ()

    @cached_property
    def earliest(self) -> list[int]:
        """A lower bound on the time of each event, ignoring all other jobs."""
        ready = [-INFINITE] * len(self.stages[0])
        events, end = [], INFINITE
        for stage, following in zip(self.stages, [*self.stages[1:], ()], strict=True):
            onward, first, end = [INFINITE] * len(following), INFINITE, INFINITE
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
    """The quality of a solution, compared in field order. Smaller is better.

    The objective comes first, then the number of changed jobs, then the sum of all prices. `spread`
    is the sum of the squared shifts of priced events from their current times. Of trains that could
    change places at no cost, it keeps the current order.
    """

    cost: int
    changed: int
    total: int
    spread: int = 0


@dataclass(frozen=True, eq=False)
class SchedulingProblem:
    """Jobs to schedule so as to minimise the sum of all prices or, with `worst`, the largest.

    Time is counted in units of which `tick` make a second. No event lies after `horizon`.
    """

    jobs: Sequence[Job]
    resources: Sequence[Resource]
    horizon: int
    worst: bool = False
    tick: int = 1

    def combine(self, costs: Iterable[int]) -> int:
        """Combine costs as the objective does: by maximum or by sum."""
        return max(costs, default=0) if self.worst else sum(costs)

    def path(self, job: int, choices: Sequence[int], times: Sequence[int]) -> JobPath:
        """Return the priced path of a job with these choices and times."""
        own = self.jobs[job]
        operations = [stage[choice] for stage, choice in zip(own.stages, choices, strict=True)]
        costs = [
            price.at(time // self.tick)
            for operation, time in zip(operations, times, strict=False)
            for price in operation.prices
        ]
        changed = tuple(times) != own.times or any(each.deviates for each in operations)
        return JobPath(tuple(choices), tuple(times), self.combine(costs), sum(costs), changed)

    def path_at(
        self,
        job: int,
        times: Sequence[int],
        is_wanted: Callable[[int, Operation], bool] = lambda stage, operation: True,
    ) -> JobPath | None:
        """Return a path of the job with exactly these times and only wanted operations, if any."""
        ways: list[tuple[tuple[int, ...], tuple[int, ...] | None]] = [((), None)]
        for k, stage in enumerate(self.jobs[job].stages):
            onward: dict[int, tuple[tuple[int, ...], tuple[int, ...] | None]] = {}
            for way, allowed in ways:
                for choice, operation in enumerate(stage):
                    fits = operation.admits(*times[k : k + 2]) and is_wanted(k, operation)
                    if fits and (allowed is None or choice in allowed):
                        onward.setdefault(choice, ((*way, choice), operation.successors))
            ways = list(onward.values())
        return self.path(job, ways[0][0], times) if ways else None

    def allows(self, job: int, choices: Sequence[int], times: Sequence[int]) -> bool:
        """Whether these choices and times are a path of the job, ignoring all other jobs."""
        stages = self.jobs[job].stages
        if not len(stages) == len(choices) == len(times) - 1:
            return False
        allowed: tuple[int, ...] | None = None
        for k, (stage, choice) in enumerate(zip(stages, choices, strict=True)):
            reachable = choice < len(stage) and (allowed is None or choice in allowed)
            if not (reachable and stage[choice].admits(*times[k : k + 2])):
                return False
            allowed = stage[choice].successors
        return True

    @cached_property
    def unchanged_paths(self) -> dict[int, JobPath]:
        """The paths of the jobs that can stay as they are."""
        return {
            index: self.path(index, job.choices, job.times)
            for index, job in enumerate(self.jobs)
            if job.choices is not None
        }
