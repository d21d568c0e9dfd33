"""The CP-SAT model that picks each train's trips and the set that forms each of them.

Trains wait for closures and for their sets, but not for each other. So if the scope is complete,
the model's least cost is a lower bound for every choice that it has not been told to leave out.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ortools.sat.python import cp_model

from railgui.model.clock import DAY
from railgui.solvers.common.cp_sat import minimise
from railgui.solvers.dispatch.measures.choice import Choice, Course, Shape
from railgui.solvers.dispatch.measures.set_model import SetModel
from railgui.solvers.dispatch.measures.situation import Scope, Situation
from railgui.solvers.dispatch.measures.trip_model import TripModel, total
from railgui.solvers.dispatch.request import Measure, MeasureRule

_MISSING_SET_S = 30 * DAY
# Where the bound must hold, a unit of cost outweighs all that breaks ties.
_TIES_BELOW = 2**16
_CLOSE_ENOUGH = 0.005  # of the cost, where it need not


class Picked(NamedTuple):
    """The best choice found, its `cost` in the model, and a `bound` for all that were allowed."""

    choice: Choice | None
    cost: float
    bound: float


class ChoiceModel:
    """The model for one scope. With `counts_sets`, trains that have no set yet must get one."""

    def __init__(self, situation: Situation, scope: Scope, counts_sets: bool) -> None:
        self.scope, self._situation = scope, situation
        self._trips = TripModel(situation, scope, counts_sets)
        self._sets = SetModel(self._trips)
        self._missing = self._trips.model.new_int_var(0, 2 * len(situation.trains), "")
        self._trips.model.add(self._missing == total(self._sets.missing))
        for rule in situation.forced_rules:
            self._force(rule)

    def best(
        self,
        deadline: float,
        excluded: Iterable[Choice] = (),
        *,
        allowed: Callable[[Shape], bool] | None = None,
        wanted: Callable[[Shape], bool] | None = None,
        surcharge: Callable[[Shape], float] | None = None,
        start: Choice | None = None,
    ) -> Picked:
        """Return the cheapest choice that is not `excluded`, and has only `allowed` shapes.

        It has at least one of the `wanted` shapes, if that is given. A `surcharge` is added to the
        cost of each shape that is used. The search begins at the choice `start`.
        """
        trips, model = self._trips, self._trips.model.clone()
        costs = [*trips.costs, trips.in_units(_MISSING_SET_S) * self._missing]
        for choice in excluded:
            self._exclude(model, choice)
        begins = self.shapes_of(start or Choice())
        for shape, taken in trips.shapes.items():
            if allowed and not allowed(shape):
                model.add(total(taken) == 0)
            elif surcharge:
                costs.append(trips.in_units(surcharge(shape)) * total(taken))
            for each in taken if start and shape not in begins else ():
                model.add_hint(each, False)
        if wanted:
            model.add_bool_or(
                v for shape, own in trips.shapes.items() if wanted(shape) for v in own
            )
        cost = total(costs) + trips.in_units(trips.constant)
        scale, tie = (_TIES_BELOW, 1) if self.scope.complete else (1, round(trips.units))
        model.minimize(scale * cost + tie * total(trips.ties))
        gap = 0 if self.scope.complete else _CLOSE_ENOUGH
        values, bound = minimise(model, deadline, gap=gap, nearly_integral=True)
        if math.isfinite(bound):
            bound = bound // scale / trips.units
        if values is None:
            return Picked(None, math.inf, bound)
        objective = model.proto.objective
        value = int(values[list(objective.vars)] @ list(objective.coeffs)) + objective.offset
        return Picked(self._choice(values.tolist()), value / scale / trips.units, bound)

    def is_whole(self, shape: Shape) -> bool:
        """Whether a shape is its train as it runs without a measure."""
        return shape == Shape(shape.train, 0, self._trips.last(shape.train), None)

    def shapes_of(self, choice: Choice) -> set[Shape]:
        """Return the trips of all the model's trains under a choice."""
        unchanged = self._trips.modelled - {course.train for course in choice.courses}
        found = {Shape(key, 0, self._trips.last(key), None) for key in unchanged}
        for key, stretches, detour in choice.courses:
            found.update(Shape(key, *stretch, detour) for stretch in stretches)
        return found

    def _force(self, rule: MeasureRule) -> None:
        model, last = self._trips.model, self._trips.last(rule.train)
        own = [
            (shape, each)
            for shape, taken in self._trips.shapes.items()
            if shape.train == rule.train
            for each in taken
        ]
        if rule.measure is Measure.REROUTE:
            model.add_bool_or(taken for shape, taken in own if shape.detour)
        elif rule.measure is Measure.CANCEL:
            running = self._situation.past(rule.train) > 1
            barred = (v for shape, v in own if not running or shape.first or shape.last == last)
            model.add(total(barred) == 0)
        else:
            model.add_bool_or(
                each
                for (end, _), made in self._sets.turns.items()
                for each in made
                if end.train == rule.train
                and end.position < last
                and rule.station in (None, self._sets.station(end))
            )

    def _exclude(self, model: cp_model.CpModel, choice: Choice) -> None:
        shapes, turns = self.shapes_of(choice), self._sets.turns
        if shapes <= self._trips.shapes.keys() and choice.turns <= turns.keys():
            same = [(total(own), shape in shapes) for shape, own in self._trips.shapes.items()]
            same += [(total(made), turn in choice.turns) for turn, made in turns.items()]
            model.add(total(1 - value if chosen else value for value, chosen in same) >= 1)

    def _choice(self, values: list[int]) -> Choice:
        taken: dict[int, list[Shape]] = defaultdict(list)
        for shape, own in self._trips.shapes.items():
            if any(values[each.index] for each in own):
                taken[shape.train].append(shape)
        courses = (
            Course(key, tuple(sorted(s[1:3] for s in shapes)), shapes[0].detour if shapes else None)
            for key in self._trips.modelled
            if not ((shapes := taken[key]) and self.is_whole(shapes[0]))
        )
        turns = (
            turn for turn, made in self._sets.turns.items() if any(values[v.index] for v in made)
        )
        return Choice(frozenset(courses), frozenset(turns), values[self._missing.index])
