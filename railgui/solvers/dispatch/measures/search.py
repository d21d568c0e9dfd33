"""Alternates between choosing measures and timing the day that they make."""

import math
import random
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from railgui.model.measures.parts import changed_runs
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.measures.choice import Choice, day_with
from railgui.solvers.dispatch.measures.situation import Scope, Situation
from railgui.solvers.dispatch.measures.variation import Variation
from railgui.solvers.dispatch.request import Measure
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.timing import Timing

if TYPE_CHECKING:
    from railgui.solvers.dispatch.measures.choice_model import ChoiceModel

# Shares of the time limit: for timing one choice, for picking one, and for the last comparison.
_TIMING, _PICKING, _FINISHING = 0.03, 0.1, 0.15
_FIRST_S = 0.15  # for timing each of the first choices, so that a plan is shown soon
_FIRST_PICKING_S, _LEAST_PICKING_S, _MOST_PICKING_S = 0.4, 0.5, 1.5
_NEAR_BOUND = 1.02
_WIDEST = 3
_MOST_FAILURES = 3
# A choice is timed unless the model expects it to cost this many times the best.
_WORTH_TIMING = 1.5
_LEAST_SHARE = 0.25  # of the time, for each of the two ways to improve


@dataclass(eq=False)
class Candidate:
    """A choice, the `day` that it makes, and the best timing of that so far.

    `price` is the cost of its lost stops, and `bound` a lower bound on its whole cost.
    """

    choice: Choice
    day: Project
    price: float
    timed: Resolution | None = None
    bound: float = 0.0

    @property
    def cost(self) -> float:
        objective = self.timed.objective if self.timed else None
        return math.inf if objective is None else objective + self.price

    @property
    def after(self) -> Project:
        """The day as it is timed."""
        return (
            self.timed.proposal.apply(self.day) if self.timed and self.timed.proposal else self.day
        )


@dataclass(eq=False)
class _Method:
    """A way to improve, with the seconds that it has `spent` and its recent gain a second."""

    steps: Iterator[None]
    spent: float = 0.0
    rate: float = 0.0

    def note(self, gain: float, seconds: float) -> None:
        self.spent += seconds
        self.rate = (self.rate + gain / max(seconds, 1e-3)) / 2


def _next_of(methods: list[_Method]) -> _Method:
    behind = min(methods, key=lambda method: method.spent)
    is_due = behind.spent <= _LEAST_SHARE * sum(method.spent for method in methods)
    return behind if is_due else max(methods, key=lambda method: (method.rate, -method.spent))


class MeasureSearch:
    """A search for the best measures. Its methods yield whenever a candidate has improved."""

    def __init__(self, traffic: Traffic, situation: Situation) -> None:
        self.traffic, self.situation, request = traffic, situation, situation.request
        self.limit_s, self.deadline = request.time_limit_s, time.monotonic() + request.time_limit_s
        self.candidates: dict[Choice, Candidate] = {}
        # Only a day that has been cut before must mend the workings that are broken already.
        cut = (p for parts in changed_runs(situation.applied).values() for p in parts)
        self._counts_sets = request.assume_workings or any(
            not part.cancelled or (part.day_state and part.day_state.unresolved) for part in cut
        )
        self._untried_bound, self._first_picking_s = -math.inf, 0.0
        self._random = random.Random(0)
        self.plain: Candidate | None = None
        self.model: ChoiceModel | None = None

    @property
    def best(self) -> Candidate | None:
        return min(self.usable(), key=self.rank, default=None)

    def usable(self) -> list[Candidate]:
        return [each for each in self.candidates.values() if each.cost < math.inf]

    def rank(self, candidate: Candidate) -> tuple[int, int, int, float, int]:
        """Prefer a route and a set for every train, then no more conflicts, and then a low cost."""
        assert candidate.timed is not None
        unmended, unrouted = len(candidate.timed.unmended), candidate.timed.without_route
        if self.plain and self.plain.timed and self.plain.timed.proposal:
            unmended = max(0, unmended - len(self.plain.timed.unmended))
            unrouted = max(0, unrouted - self.plain.timed.without_route)
        choice, cost = candidate.choice, round(candidate.cost, 6)
        return unrouted, choice.missing_sets, unmended, cost, len(choice.courses)

    @property
    def bound(self) -> float | None:
        """A lower bound on the cost with all the allowed measures, if one is known."""
        if any(each.choice.missing_sets for each in self.candidates.values()):
            return None
        bound = min([self._untried_bound, *(each.bound for each in self.candidates.values())])
        return bound if bound > -math.inf else None

    @property
    def proved(self) -> bool:
        best, bound = self.best, self.bound
        return bound is not None and bound >= (best.cost - 1e-6 if best else math.inf)

    def first_plans(self) -> Iterator[None]:
        """Try the model's first choice, and running every train. The likelier one goes first."""
        situation, start = self.situation, self.situation.request.warm_start
        if start and isinstance(start.choice, Choice) and start.choice:
            yield from self.try_choice(start.choice, _FIRST_S)
        urgent = bool(situation.very_late or situation.forced_rules or self._sets_missing())
        if urgent:
            yield from self._try_next(situation.scope(1), _FIRST_S)
        if not situation.forced_rules:
            plain = Choice(missing_sets=self._sets_missing())
            self.plain = self.candidates.get(plain) or self._new_candidate(plain)
            yield from self._time(self.plain, _FIRST_S)
            self._untried_bound = self._cheapest_measure()
        if not self.best and self.model is None:
            yield from self._try_next(situation.scope(1), _FIRST_S)

    def improve(self) -> Iterator[None]:
        """Spend the remaining time on further choices, and on timing those that may be best."""
        if whole := self.situation.whole_scope:
            yield from self._enumerate(whole, self.deadline - _FINISHING * self.limit_s)
            yield from self._settle()
            return
        until = self.deadline - _FINISHING * self.limit_s * (len(self.candidates) > 1)
        methods = [_Method(self._retime_best(until)), _Method(self._explore(until))]
        while methods and time.monotonic() < until and not self.proved:
            method, started, before = _next_of(methods), time.monotonic(), self._cost()
            best = self.best
            if next(method.steps, True):
                methods.remove(method)
            method.note(
                before - self._cost() if before < math.inf else 0, time.monotonic() - started
            )
            if self.best is not best and len(methods) == 1:
                methods.append(_Method(self._retime_best(until), method.spent))
            yield
        yield from self._retime_plain_and_best()

    def _cost(self) -> float:
        return self.best.cost if self.best else math.inf

    def _retime_best(self, until: float) -> Iterator[None]:
        """Time the best choice further, in steps that grow, until its timing is proved best."""
        seconds = max(_FIRST_S, _TIMING * self.limit_s)
        while (best := self.best) and best.bound < best.cost:
            seconds = min(2 * seconds, self.limit_s / 4)
            self.time_fully(best, min(seconds, until - time.monotonic()))
            yield

    def _retime_plain_and_best(self) -> Iterator[None]:
        """Let the plan without measures start from the best timing, and then finish the best."""
        for other in (self.plain, None):
            best, left_s = self.best, self.deadline - time.monotonic()
            if best and left_s > 0 and other is not best and (other or best).bound < best.cost:
                yield from self._time(other or best, left_s / 2 if other else left_s, best)

    def _settle(self) -> Iterator[None]:
        """Time each choice that may still be the best, until that is decided."""
        done: list[Candidate] = []
        while (left_s := self.deadline - time.monotonic()) > 0:
            undecided = [
                c for c in self.candidates.values() if c.bound < self._cost() and c not in done
            ]
            if not undecided:
                break
            done.append(min(undecided, key=lambda each: (each.cost, each.bound)))
            yield from self._time(done[-1], left_s / min(len(undecided), 4))

    def _sets_missing(self) -> int:
        situation = self.situation
        return (
            sum(situation.past(key) < 2 for key in situation.workings.without_set)
            * self._counts_sets
        )

    def _cheapest_measure(self) -> float:
        """Return the least that a choice with any measure costs: half a stop, unless it diverts."""
        situation = self.situation
        if any(situation.may(k, Measure.REROUTE) for k in situation.in_the_way):
            return -math.inf
        if changed_runs(situation.project):
            return -math.inf
        prices = (
            situation.stop_price(train) / 2
            for key, train in situation.trains.items()
            if situation.may(key, Measure.TURN) or situation.may(key, Measure.CANCEL)
        )
        return min(prices, default=math.inf)

    def model_for(self, scope: Scope) -> "ChoiceModel":
        from railgui.solvers.dispatch.measures.choice_model import ChoiceModel

        return ChoiceModel(self.situation, scope, self._counts_sets)

    def picking_deadline(self) -> float:
        """Return when a choice must be made. A slow first one allows the others more time."""
        seconds = min(max(_LEAST_PICKING_S, _PICKING * self.limit_s), _MOST_PICKING_S)
        return time.monotonic() + max(seconds, self._first_picking_s)

    def _try_next(self, scope: Scope, seconds: float) -> Iterator[None]:
        """Try the model's quick choice, and a better one if that is far from its bound."""
        self.situation.require_possible(scope)
        if not scope.options:
            return
        self.model, tried = self.model_for(scope), list(self.candidates)
        choice, cost, bound = self.model.best(time.monotonic() + _FIRST_PICKING_S, tried)
        if choice:
            yield from self.try_choice(choice, seconds)
        if cost > _NEAR_BOUND * bound:
            started = time.monotonic()
            deadline = max(self.picking_deadline(), (started + self.deadline) / 2)
            choice = self.model.best(deadline, tried, start=choice).choice
            self._first_picking_s = time.monotonic() - started
            if choice:
                yield from self.try_choice(choice, seconds)

    def _enumerate(self, scope: Scope, until: float) -> Iterator[None]:
        """Try all choices in the order of their bounds, until none can be better."""
        if not (scope.options or self._sets_missing()):
            self._untried_bound = math.inf
        model = None if self.proved or self._untried_bound == math.inf else self.model_for(scope)
        while model and time.monotonic() < until and not self._no_choice_works():
            choice, _, bound = model.best(until, [*self.candidates, *self._no_measure()])
            self._untried_bound = max(self._untried_bound, bound)
            best = self.best
            if choice is None or (best and not best.choice.missing_sets and bound >= best.cost):
                break
            yield from self.try_choice(choice, _TIMING * self.limit_s, bound)

    def _no_measure(self) -> list[Choice]:
        return [] if self.situation.forced_rules else [Choice()]

    def _no_choice_works(self) -> bool:
        return len(self.candidates) > _MOST_FAILURES and not self.usable()

    def _explore(self, until: float) -> Iterator[None]:
        """Try another choice at each step. After some failures, widen the scope."""
        situation, width, failures, late = self.situation, 1, 0, set[int]()
        while failures < _MOST_FAILURES + self.limit_s and not self._no_choice_works():
            best, wider = self.best, width < _WIDEST and failures >= 3 * (width - 1)
            late.update(filter(situation.is_open, situation.delayed_in(best.after) if best else ()))
            if wider or self.model is None or not late <= self.model.scope.options.keys():
                width += wider
                if not (scope := situation.scope(width, late)).options:
                    return
                self.model = self.model_for(scope)
            afresh = wider and bool(situation.very_late)
            if (choice := self._next_choice(self.model, until, afresh)) is not None:
                for _ in self.try_choice(choice, _TIMING * self.limit_s):
                    pass
            failures = failures + 1 if self.best is best else 0
            yield

    def _next_choice(self, model: "ChoiceModel", until: float, afresh: bool) -> Choice | None:
        """Return the model's next choice, or one that avoids the delays seen in the best so far."""
        best, deadline = self.best, min(until, self.picking_deadline())
        others = [each.choice for each in self.candidates.values() if each is not best]
        if best is None or best.choice.missing_sets or afresh:
            return model.best(deadline, self.candidates, start=best.choice if best else None).choice
        change = Variation(self.situation, model, best.choice, best.after, self._random)
        choice, cost, _ = model.best(
            deadline, others, allowed=change.allows, surcharge=change.surcharge, start=best.choice
        )
        return choice if cost < _WORTH_TIMING * best.cost else None

    def try_choice(self, choice: Choice, seconds: float, bound: float = 0.0) -> Iterator[None]:
        """Time a choice that has not been tried yet."""
        if choice not in self.candidates:
            candidate = self._new_candidate(choice)
            candidate.bound = bound
            yield from self._time(candidate, seconds, self.best)

    def candidate_for(self, choice: Choice) -> Candidate:
        """Return an untimed candidate, which is not one of the search's own."""
        assumes = bool(choice) or self.situation.request.assume_workings
        day = day_with(self.situation, choice, assumes)
        return Candidate(choice, day, self.situation.price_of(day))

    def _new_candidate(self, choice: Choice) -> Candidate:
        self.candidates[choice] = self.candidate_for(choice)
        return self.candidates[choice]

    def time_fully(self, candidate: Candidate, seconds: float) -> None:
        for _ in self._time(candidate, seconds):
            pass

    def _time(
        self, candidate: Candidate, seconds: float, like: Candidate | None = None
    ) -> Iterator[None]:
        """Time a candidate further. It starts from another's times if it is `like` that one."""
        request, known = self.situation.request, candidate.timed
        start = known.warm_start if known else request.warm_start
        if not known and start and (start.choice or Choice()) != candidate.choice:
            start = None
        similar = like.after if like and like is not candidate else None
        request = replace(
            request, time_limit_s=max(0, seconds), warm_start=None if similar else start
        )
        timing = Timing(self.traffic, candidate.day, request, self.situation.applied, similar)
        with closing(timing.answers()) as answers:
            for answer in answers:
                if answer.status is Status.INFEASIBLE:
                    candidate.bound = math.inf
                elif answer.bound is not None:
                    candidate.bound = max(candidate.bound, answer.bound + candidate.price)
                cost = math.inf if answer.objective is None else answer.objective + candidate.price
                if cost <= candidate.cost:
                    improved, candidate.timed = cost < candidate.cost, answer
                    if improved:
                        yield
