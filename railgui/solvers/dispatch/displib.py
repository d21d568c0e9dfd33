"""Solves DISPLIB benchmark problems with the scheduling engine.

DISPLIB orders the events within one second, and two trains cannot swap places in that second. To
model this, a second is divided into more ticks than there are events, and a resource becomes free
no sooner than one tick after it is left.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from railgui.errors import InputError
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.operations import displib
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.engine.problem import (
    Job,
    JobPath,
    Operation,
    Price,
    SchedulingProblem,
)
from railgui.solvers.dispatch.engine.resources import (
    INFINITE,
    LARGEST_COST,
    LARGEST_TIME,
    Resource,
    Use,
)
from railgui.solvers.dispatch.engine.search import SchedulingSearch

_FILLER = -1


@dataclass(frozen=True)
class DisplibResult:
    """A solution of a DISPLIB problem, if any, with the lower bound and the time taken."""

    status: Status
    solution: displib.DisplibSolution | None
    bound: int | None
    seconds: float


def solve_displib(source: displib.DisplibProblem, time_limit_s: float) -> Iterator[DisplibResult]:
    """Yield each better solution. The last result is final, and CANCELLED if none was found."""
    KERNELS.load()
    started = time.monotonic()
    with collector_paused():
        problem = _Translation(source).problem()
        search = SchedulingSearch(problem, started + time_limit_s)
    for step in search:
        seconds = time.monotonic() - started
        if step.infeasible:
            yield DisplibResult(Status.INFEASIBLE, None, None, seconds)
        elif step.paths is None or step.score is None:
            yield DisplibResult(Status.CANCELLED, None, step.bound, seconds)
        else:
            solution = displib.DisplibSolution(step.score.cost, _events(problem, step.paths))
            status = Status.OPTIMAL if step.proved else Status.FEASIBLE
            yield DisplibResult(status, solution, step.bound, seconds)


def _events(
    problem: SchedulingProblem, paths: Mapping[int, JobPath]
) -> tuple[displib.DisplibEvent, ...]:
    starts = sorted(
        (start, job, stage[choice].label)
        for job, path in paths.items()
        for stage, choice, start in zip(problem.jobs[job].stages, *path[:2], strict=False)
    )
    return tuple(
        displib.DisplibEvent(start // problem.tick, job, label)
        for start, job, label in starts
        if label != _FILLER
    )


class _Translation:
    """Builds the engine's problem from a DISPLIB problem."""

    def __init__(self, source: displib.DisplibProblem) -> None:
        self.source = source
        operations = [operation for train in source.trains for operation in train]
        self.tick = len(operations) + 1
        self.release: dict[str, int] = defaultdict(int)
        for use in (use for operation in operations for use in operation.resources):
            self.release[use.resource] = max(self.release[use.resource], use.release_time)
        self.numbers = {name: number for number, name in enumerate(self.release)}
        # If every operation starts as early as its order allows, none starts after this.
        latest = max((operation.start_lb for operation in operations), default=0) + sum(
            each.min_duration + max((use.release_time for use in each.resources), default=0)
            for each in operations
        )
        self.horizon = (latest + 2) * self.tick
        dearest = sum(cost.coeff * (latest + 2) + cost.increment for cost in source.objective)
        if self.horizon > LARGEST_TIME or dearest > LARGEST_COST:
            raise InputError(tr("The problem's times and costs are too large to add up exactly"))
        self.prices: dict[tuple[int, int], tuple[Price, ...]] = defaultdict(tuple)
        for cost in source.objective:
            price = Price(cost.threshold, cost.coeff, cost.increment)
            self.prices[cost.train, cost.operation] += (price,)

    def problem(self) -> SchedulingProblem:
        jobs = [self._job(number, train) for number, train in enumerate(self.source.trains)]
        resources = [Resource(max(1, seconds * self.tick)) for seconds in self.release.values()]
        return SchedulingProblem(jobs, resources, self.horizon, tick=self.tick)

    def _job(self, number: int, train: Sequence[displib.DisplibOperation]) -> Job:
        """Arrange a train's operation graph in stages, by the longest path from its entry.

        Shorter branches are padded with filler operations of zero duration.
        """
        depth = [0] * len(train)
        for index, operation in enumerate(train):
            for successor in operation.successors:
                depth[successor] = max(depth[successor], depth[index] + 1)
        # Each stage maps an operation, or a filler on the way to it, to its position.
        layers: list[dict[int, int]] = [{0: 0}, *({} for _ in range(depth[-1] + 1))]
        stages = []
        for k, layer in enumerate(layers[:-1]):
            stage, following = [], layers[k + 1]
            for index in layer:
                onward = train[index].successors if depth[index] == k else (index,)
                successors = {following.setdefault(each, len(following)) for each in onward}
                if depth[index] == k:
                    stage.append(self._operation(number, index, tuple(successors)))
                else:
                    stage.append(Operation(most=0, successors=tuple(successors), label=_FILLER))
            stages.append(stage)
        return Job(stages)

    def _operation(self, train: int, index: int, successors: tuple[int, ...]) -> Operation:
        own, tick = self.source.trains[train][index], self.tick
        uses = tuple(
            Use(self.numbers[use.resource], release=max(1, use.release_time * tick))
            for use in own.resources
        )
        return Operation(
            uses,
            least=own.min_duration * tick if own.successors else 0,
            first_start=own.start_lb * tick,
            last_start=INFINITE
            if own.start_ub is None
            else min(INFINITE, (own.start_ub + 1) * tick - 1),
            # An exit operation never releases its resources.
            first_end=self.horizon if uses and not own.successors else 0,
            successors=successors,
            prices=self.prices.get((train, index), ()),
            label=index,
        )
