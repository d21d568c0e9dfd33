"""Steers the choice model from one timed choice to a similar one that may be cheaper."""

import random
from typing import TYPE_CHECKING

from railgui.model.clock import HOUR
from railgui.model.measures.parts import stop_positions
from railgui.model.project import Project
from railgui.solvers.dispatch.disturbance import event_times
from railgui.solvers.dispatch.measures.choice import Choice, Shape
from railgui.solvers.dispatch.measures.situation import Situation

if TYPE_CHECKING:
    from railgui.solvers.dispatch.measures.choice_model import ChoiceModel

_NEAR_S = HOUR // 2
_SHARE_WITH_ALL_FREE = 0.3


class Variation:
    """A random change of the model, from a `choice` and the day as it was `timed` with that."""

    def __init__(
        self,
        situation: Situation,
        model: "ChoiceModel",
        choice: Choice,
        timed: Project,
        rng: random.Random,
    ) -> None:
        self._situation, self._timed, self._kept = situation, timed, model.shapes_of(choice)
        # A train that is held up holds up others too, by an amount that is not known.
        self._factors = {key: rng.uniform(0.5, 2) for key in model.scope.options}
        late = sorted(situation.delayed_in(timed) | {course.train for course in choice.courses})
        self._free = None
        if late and rng.random() > _SHARE_WITH_ALL_FREE:
            self._free = situation.trains[rng.choice(late)].calls.span
        self._lost: dict[int, list[int]] = {}

    def allows(self, shape: Shape) -> bool:
        """Whether a trip is one of the choice, or is near the late train that was drawn."""
        if self._free is None or shape in self._kept:
            return True
        start, end = self._situation.trains[shape.train].calls.span
        return start <= self._free[1] + _NEAR_S and self._free[0] - _NEAR_S <= end

    def surcharge(self, shape: Shape) -> float:
        """Return what a trip would lose to other trains, if they hindered it as they did."""
        if shape.detour or shape.train not in self._factors:
            return 0
        train, lost = self._situation.trains[shape.train], self._time_lost(shape.train)
        stops = (at for at in stop_positions(train.calls) if shape.first < at <= shape.last)
        seconds = sum(max(0, lost[2 * at] - lost[2 * shape.first + 1]) for at in stops)
        return self._factors[shape.train] * train.weight * seconds

    def _time_lost(self, key: int) -> list[int]:
        """Return how much later each event is than on a clear line, as far as the train ran."""
        if key not in self._lost:
            run, seen = self._situation.run(key), self._timed.trains[key]
            clear, lost = run.times(), [0]
            if not seen.cancelled and seen.calls.stations == run.stations[: len(seen.calls)]:
                pairs = zip(event_times(seen.expected), clear, strict=False)
                lost = [max(0, time - earliest) for time, earliest in pairs]
            self._lost[key] = lost + lost[-1:] * (len(clear) - len(lost))
        return self._lost[key]
