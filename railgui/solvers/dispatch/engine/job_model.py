"""The CP-SAT variables and constraints of one job, and its claims on resources."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.occupancy import Hold
from railgui.solvers.dispatch.engine.problem import JobPath, Operation, Price, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import INFINITE, Use

Part = TypeVar("Part")
Amount = cp_model.LinearExpr | int
Literals = tuple[cp_model.IntVar, ...]  # a conjunction; the empty tuple is always true


class JobWindow(NamedTuple):
    """The bounds of a job's events in a model: each lies from `first` to `last`.

    Separation from other jobs is modelled only for those that it can meet up to `separated_until`.
    """

    first: Sequence[int]
    separated_until: Sequence[int]
    last: Sequence[int]


class TimeVariable(NamedTuple):
    """A time in the model, with its lower and upper bound."""

    value: Amount
    first: int
    last: int


class Claim(NamedTuple):
    """A job's use of a resource in a model, at variable times.

    It applies if all the `present` literals are true, and is separated from the claims that come
    near the span from `first` to `separated_until`. `settled` is its hold if the stage stays
    unchanged. `stays` is the job's `JobModel.stays`.
    """

    first: int
    separated_until: int
    job: int
    stage: int
    use: Use
    enter: TimeVariable
    leave: TimeVariable
    present: Literals
    settled: Hold | None
    stays: Callable[[int], Literals] | None  # None for a claim that cannot move

    def staying(self) -> Literals:
        """Return literals that are true only if the claim's stage stays unchanged."""
        return self.stays(self.stage) if self.stays else ()


def fixed_claim(hold: Hold) -> Claim:
    """Return the claim of a hold that cannot move."""
    enter, leave = (TimeVariable(time, time, time) for time in hold[:2])
    return Claim(*hold[:5], enter, leave, (), hold if hold.settled else None, None)


class JobModel:
    """One job in a CP-SAT model: a variable for each event, and a choice of operation per stage."""

    def __init__(
        self, model: cp_model.CpModel, problem: SchedulingProblem, job: int, window: JobWindow
    ) -> None:
        self.model, self.problem, self.job, self.window = model, problem, job, window
        self.stages = problem.jobs[job].stages
        bounds = zip(window.first, window.last, strict=True)
        self.times = [model.new_int_var(first, last, "") for first, last in bounds]
        self.chosen: list[list[Literals]] = [self._one_operation(len(s)) for s in self.stages]
        self._unions: dict[tuple[int, tuple[int, ...]], Literals] = {}
        self._stays: dict[int, Literals] = {}
        for k in range(len(self.stages)):
            self._keep_times(k)
        for k in range(len(self.stages) - 1):
            self._follow_successors(k)

    def _one_operation(self, count: int) -> list[Literals]:
        if count == 1:
            return [()]
        literals = [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one(literals)
        return [(literal,) for literal in literals]

    def _keep_times(self, k: int) -> None:
        add, (first, _, last) = self.model.add, self.window
        start, end = self.times[k], self.times[k + 1]
        least = min(operation.least for operation in self.stages[k])
        add(end >= start + least)
        for operation, chosen in zip(self.stages[k], self.chosen[k], strict=True):
            if operation.least > least:
                add(end >= start + operation.least).only_enforce_if(chosen)
            if operation.most < INFINITE:
                add(end <= start + operation.most).only_enforce_if(chosen)
            if operation.first_start > first[k]:
                add(start >= operation.first_start).only_enforce_if(chosen)
            if operation.last_start < last[k]:
                add(start <= operation.last_start).only_enforce_if(chosen)
            if operation.first_end > first[k + 1]:
                add(end >= operation.first_end).only_enforce_if(chosen)
            if operation.last_end < last[k + 1]:
                add(end <= operation.last_end).only_enforce_if(chosen)

    def _follow_successors(self, k: int) -> None:
        """Allow only the operations in stage `k + 1` that may follow that of stage `k`."""
        everything = tuple(range(len(self.stages[k + 1])))
        onward = [everything if o.successors is None else o.successors for o in self.stages[k]]
        for successors in set(onward) - {everything}:
            here = self._any(k, tuple(i for i, each in enumerate(onward) if each == successors))
            self.model.add_bool_or([self.chosen[k + 1][i][0] for i in successors]).only_enforce_if(
                here
            )
        for index in everything:
            sources = [i for i, successors in enumerate(onward) if index in successors]
            if len(sources) < len(onward):
                clause = self.model.add_bool_or([self.chosen[k][i][0] for i in sources])
                clause.only_enforce_if(self.chosen[k + 1][index])

    def _any(self, k: int, choices: tuple[int, ...]) -> Literals:
        """Return literals that are true if stage `k` takes one of these choices."""
        if len(choices) == len(self.stages[k]):
            return ()
        if len(choices) == 1:
            return self.chosen[k][choices[0]]
        if (k, choices) not in self._unions:
            union = self.model.new_bool_var("")
            self.model.add_exactly_one([~union, *(self.chosen[k][i][0] for i in choices)])
            self._unions[k, choices] = (union,)
        return self._unions[k, choices]

    def _grouped(
        self, k: int, parts: Callable[[Operation], Sequence[Part]]
    ) -> dict[Part, Literals]:
        """Map each use or price in stage `k` to literals that are true if the chosen operation has
        it.
        """
        choices: dict[Part, list[int]] = defaultdict(list)
        for index, operation in enumerate(self.stages[k]):
            if operation.first_start <= self.window.last[k]:
                for part in set(parts(operation)):
                    choices[part].append(index)
        return {part: self._any(k, tuple(found)) for part, found in choices.items()}

    def claims(self) -> Iterator[Claim]:
        """Yield a claim for each distinct use in each stage."""
        first, separated_until, last = self.window
        for k, stage in enumerate(self.stages):
            settled = next((operation for operation in stage if operation.settled), None)
            for use, present in self._grouped(k, lambda operation: operation.uses).items():
                shift, hold = use.offset, None
                if settled and settled.settled and use in settled.uses:
                    start, end = settled.settled
                    hold = Hold(start + shift, end + shift, self.job, k, use, True)
                enter = TimeVariable(self.times[k] + shift, first[k] + shift, last[k] + shift)
                leave = TimeVariable(
                    self.times[k + 1] + shift, first[k + 1] + shift, last[k + 1] + shift
                )
                span = (enter.first, separated_until[k + 1] + shift)
                yield Claim(*span, self.job, k, use, enter, leave, present, hold, self.stays)

    def stays(self, k: int) -> Literals:
        """Return a literal that implies that stage `k` keeps its settled operation and times."""
        if k not in self._stays:
            literal = self.model.new_bool_var("")
            for operation, chosen in zip(self.stages[k], self.chosen[k], strict=True):
                if operation.settled:
                    self.model.add_bool_and(chosen).only_enforce_if(literal)
                    for time, value in zip(self.times[k:], operation.settled, strict=False):
                        self.model.add(time == value).only_enforce_if(literal)
            self._stays[k] = (literal,)
        return self._stays[k]

    def costs(self) -> Iterator[Amount]:
        """Yield an expression for each of the job's prices."""
        for k, stage in enumerate(self.stages):
            # The position tells two equal prices of one operation apart.
            if any(operation.prices for operation in stage):
                groups = self._grouped(k, lambda operation: list(enumerate(operation.prices)))
                for (_, price), present in groups.items():
                    yield self._cost(k, price, present)

    def _cost(self, k: int, price: Price, present: Literals) -> Amount:
        model, tick, start = self.model, self.problem.tick, self.times[k]
        cost: Amount = 0
        if price.rate:
            late = model.new_int_var(0, max(0, self.window.last[k] // tick - price.threshold), "")
            model.add(start < (late + price.threshold + 1) * tick).only_enforce_if(present)
            cost += price.rate * late
        if price.step:
            reached = model.new_bool_var("")
            model.add(start < price.threshold * tick).only_enforce_if([~reached, *present])
            cost += price.step * reached
        return cost

    def hint(self, path: JobPath) -> None:
        for time, value in zip(self.times, path.times, strict=True):
            self.model.add_hint(time, value)
        for literals, choice in zip(self.chosen, path.choices, strict=True):
            for index, chosen in enumerate(literals):
                for literal in chosen:
                    self.model.add_hint(literal, index == choice)

    def path(self, values: Sequence[int]) -> JobPath:
        """Read the job's path from the variable values of a solution."""
        choices = [
            next(i for i, chosen in enumerate(literals) if not chosen or values[chosen[0].index])
            for literals in self.chosen
        ]
        return self.problem.path(self.job, choices, [values[time.index] for time in self.times])
