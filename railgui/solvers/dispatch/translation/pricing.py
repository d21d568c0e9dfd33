"""Expresses each objective as prices on arrivals."""

from railgui.model.project import Project
from railgui.model.timetable.lateness import due_time, planned_arrivals, planned_end
from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.engine.problem import Price
from railgui.solvers.dispatch.request import DispatchObjective

# The engine counts in whole numbers, and its sums must fit 64 bits.
_LARGEST_RATE = 10**7


class Pricing:
    """Converts an objective to the engine's non-negative integer prices, and costs back again."""

    def __init__(self, project: Project, objective: DispatchObjective) -> None:
        self.objective = objective
        self.worst = objective in (DispatchObjective.WORST, DispatchObjective.LATENESS)
        # Under these objectives, a train that runs as planned costs nothing.
        self.counts_delay = objective in (DispatchObjective.DELAY, DispatchObjective.WORST)
        trains = [train for train in project.trains.values() if not train.cancelled]
        self._scale = 1.0 if self.worst else _scale({train.weight for train in trains})
        self._zero = self._head_start = 0
        if objective is DispatchObjective.WEIGHTED:
            self._zero = min((t.planned.departure for t in trains if not t.day), default=0)
        if objective is DispatchObjective.LATENESS:
            # Lateness may be negative and a price may not, so all due times are brought forward.
            self._head_start = max(
                [
                    0,
                    *(
                        due_time(t) - min(t.calls[-1].arrival, t.expected[-1].arrival)
                        for t in trains
                    ),
                ]
            )

    @property
    def key(self) -> tuple[object, ...]:
        """What the prices depend on, besides the train."""
        return self.objective, self._scale, self._zero, self._head_start

    def prices(self, train: Train) -> dict[int, tuple[Price, ...]]:
        """Return the train's prices by stage."""
        rate = 1 if self.worst else round(train.weight * self._scale)
        last = 2 * len(train.calls) - 2
        if self.objective is DispatchObjective.LATENESS:
            return {last: (Price(due_time(train) - self._head_start, rate),)}
        if self.objective is DispatchObjective.WEIGHTED:
            # A run of another day adds only its delay.
            return {last: (Price(planned_end(train) if train.day else self._zero, rate),)}
        arrivals = planned_arrivals(train.calls, train.planned)
        return {2 * position: (Price(arrival, rate),) for position, arrival in arrivals}

    def value(self, cost: int) -> float:
        """Convert an engine cost to the value of the objective."""
        return cost / self._scale - self._head_start


def _scale(weights: set[float]) -> float:
    """Return the least power of ten that makes all weights integers, within `_LARGEST_RATE`."""
    largest, scale = max(weights, default=0), 1.0
    while largest * scale > _LARGEST_RATE:
        scale /= 10
    while largest * scale * 10 <= _LARGEST_RATE and any(
        abs(weight * scale - round(weight * scale)) > 1e-9 * weight * scale for weight in weights
    ):
        scale *= 10
    return scale
