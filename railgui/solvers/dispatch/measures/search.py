"""Alternates between choosing measures and timing the day that they make."""

import math
import random
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from railgui.model.clock import HOUR
from railgui.model.measures.parts import changed_runs, stop_positions
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.measures.choice import Choice, Shape, day_with
from railgui.solvers.dispatch.measures.situation import Scope, Situation
from railgui.solvers.dispatch.request import Measure
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.timing import Timing

if TYPE_CHECKING:
    from railgui.solvers.dispatch.measures.choice_model import ChoiceModel

# Shares of the time limit: for timing one choice, for picking one, and for the best one at the end.
_TIMING, _PICKING, _FINISHING = 0.03, 0.1, 0.25
_FIRST_S = 0.15  # for timing each of the first choices, so that a plan is shown soon
_LEAST_PICKING_S, _MOST_PICKING_S = 0.5, 1.5
_WIDEST = 3
_FRUITLESS_CHOICES = 3
_NEAR_S = HOUR // 2


@dataclass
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
        objective = self.timed and self.timed.objective
        return math.inf if objective is None else objective + self.price

    @property
    def after(self) -> Project:
        """The day as it is timed."""
        return (
            self.timed.proposal.apply(self.day) if self.timed and self.timed.proposal else self.day
        )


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
        self._untried_bound = -math.inf
        self._random = random.Random(0)
        self.plain: Candidate | None = None
        self.model: ChoiceModel | None = None

    @property
    def best(self) -> Candidate | None:
        return min(self.usable(), key=self.rank, default=None)

    def usable(self) -> list[Candidate]:
        return [each for each in self.candidates.values() if each.cost < math.inf]

    def rank(self, candidate: Candidate) -> tuple[int, int, float, int]:
        """Prefer a set for every train, then no more conflicts left, and only then a low cost."""
        assert candidate.timed is not None
        unmended = len(candidate.timed.unmended)
        if self.plain and self.plain.timed and self.plain.timed.proposal:
            unmended = max(0, unmended - len(self.plain.timed.unmended))
        choice = candidate.choice
        return choice.missing_sets, unmended, round(candidate.cost, 6), len(choice.courses)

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
        if not self.proved and self.model is None:
            yield from self._try_next(situation.scope(1, self._late()), _FIRST_S)

    def improve(self) -> Iterator[None]:
        """Try further choices, and then spend the remaining time on those that may be best."""
        until = self.deadline - _FINISHING * self.limit_s
        if whole := self.situation.whole_scope:
            yield from self._enumerate(whole, until)
        elif self.model:
            yield from self._explore(until)
        while not self.proved and (left_s := self.deadline - time.monotonic()) > 0:
            best = self.best
            hopeful = [
                c for c in self.candidates.values() if c.bound < (best.cost if best else math.inf)
            ]
            if not whole and best:
                hopeful = [each for each in hopeful if each is best]
            if not hopeful:
                break
            first = min(hopeful, key=lambda each: (each.cost, each.bound))
            before = first.cost, first.bound
            yield from self._time(first, left_s / min(len(hopeful), 4))
            if (first.cost, first.bound) == before and len(hopeful) == 1:
                break

    def _sets_missing(self) -> int:
        situation = self.situation
        return (
            sum(situation.past(key) < 2 for key in situation.workings.without_set)
            * self._counts_sets
        )

    def _late(self) -> set[int]:
        return {key for each in self.usable() for key in self.situation.delayed_in(each.after)}

    def _cheapest_measure(self) -> float:
        """Return the least that a choice with any measure costs: half a stop, unless it diverts."""
        situation = self.situation
        if situation.in_the_way and any(
            situation.may(k, Measure.REROUTE) for k in situation.in_the_way
        ):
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
        seconds = min(max(_LEAST_PICKING_S, _PICKING * self.limit_s), _MOST_PICKING_S)
        return time.monotonic() + seconds

    def _try_next(self, scope: Scope, seconds: float) -> Iterator[None]:
        self.situation.require_possible(scope)
        if scope.options:
            self.model = self.model_for(scope)
            if choice := self.model.best(self.picking_deadline(), self.candidates).choice:
                yield from self.try_choice(choice, seconds)

    def _enumerate(self, scope: Scope, until: float) -> Iterator[None]:
        """Try all choices in the order of their bounds, until none can be better."""
        model = self.model_for(scope) if not self.proved else None
        while model and time.monotonic() < until and not self._is_hopeless():
            choice, _, bound = model.best(until, [*self.candidates, *self._no_measure()])
            self._untried_bound = max(self._untried_bound, bound)
            best = self.best
            if choice is None or (best and not best.choice.missing_sets and bound >= best.cost):
                break
            yield from self.try_choice(choice, _TIMING * self.limit_s, bound)

    def _no_measure(self) -> list[Choice]:
        return [] if self.situation.forced_rules else [Choice()]

    def _is_hopeless(self) -> bool:
        return len(self.candidates) > _FRUITLESS_CHOICES and not self.usable()

    def _explore(self, until: float) -> Iterator[None]:
        """Try wider scopes, and choices near the best one that avoid the delays seen in it."""
        width, failures = 1, 0
        late = self._late()
        while time.monotonic() < until and not self._is_hopeless() and not self.proved:
            assert self.model is not None
            best, deadline = self.best, min(until, self.picking_deadline())
            if failures >= 2 * width - 1 and width < _WIDEST:
                width, failures = width + (not late - self.model.scope.options.keys()), 0
                self.model = self.model_for(self.situation.scope(width, late))
                late &= self.model.scope.options.keys()
                picked = self.model.best(deadline, self.candidates, start=best and best.choice)
            elif best:
                allowed, surcharge = self._near(best), self._surcharge(best)
                picked = self.model.best(
                    deadline,
                    self.candidates,
                    allowed=allowed,
                    surcharge=surcharge,
                    start=best.choice,
                )
            else:
                picked = self.model.best(deadline, self.candidates)
            hopeful = not best or best.choice.missing_sets or picked.cost < 1.1 * best.cost
            if picked.choice and hopeful:
                yield from self.try_choice(picked.choice, _TIMING * self.limit_s)
            failures = failures + 1 if self.best is best else 0
            if failures > 8 + self.limit_s:
                break

    def _near(self, best: Candidate) -> Callable[[Shape], bool] | None:
        """Return a test that lets only the trains near one late train change. None lets all."""
        assert self.model is not None
        trains, kept = self.situation.trains, self.model.shapes_of(best.choice)
        late = sorted(
            self.situation.delayed_in(best.after) | {c.train for c in best.choice.courses}
        )
        if not late or self._random.random() < 0.3:
            return None
        start, end = trains[self._random.choice(late)].calls.span

        def is_allowed(shape: Shape) -> bool:
            own = trains[shape.train].calls.span
            return shape in kept or (own[0] <= end + _NEAR_S and start - _NEAR_S <= own[1])

        return is_allowed

    def _surcharge(self, best: Candidate) -> Callable[[Shape], float]:
        """Return what each trip would lose to other trains, if they hindered it as they did.

        It is raised at random, since a train that is held up holds up others too.
        """
        situation, timed = self.situation, best.after.trains
        factors = {key: self._random.uniform(0.5, 2) for key in situation.trains}

        def surcharge(shape: Shape) -> float:
            run, seen = situation.run(shape.train), timed[shape.train]
            if (
                shape.detour
                or seen.cancelled
                or seen.calls.stations != run.stations[: len(seen.calls)]
            ):
                return 0
            lost = [
                max(0, a - b) for a, b in zip(event_times(seen.expected), run.times(), strict=False)
            ]
            lost += lost[-1:] * (2 * len(run.stations) - len(lost))
            at_start = lost[2 * shape.first + 1]
            stops = (at for at in stop_positions(run.train.calls) if shape.first < at <= shape.last)
            seconds = sum(max(0, lost[2 * at] - at_start) for at in stops)
            return factors[shape.train] * run.train.weight * seconds

        return surcharge

    def try_choice(self, choice: Choice, seconds: float, bound: float = 0.0) -> Iterator[None]:
        """Time a choice that has not been tried yet."""
        if choice not in self.candidates:
            candidate = self._new_candidate(choice)
            candidate.bound = bound
            yield from self._time(candidate, seconds)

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

    def _time(self, candidate: Candidate, seconds: float) -> Generator[None, None, None]:
        request, known = self.situation.request, candidate.timed
        start = known.warm_start if known else request.warm_start
        if not known and start and (start.choice or Choice()) != candidate.choice:
            start = None
        request = replace(request, time_limit_s=max(0, seconds), warm_start=start)
        timing = Timing(self.traffic, candidate.day, request, self.situation.applied)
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
