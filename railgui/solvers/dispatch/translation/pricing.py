"""Expresses each objective as prices on arrivals, and measures the delays of a schedule."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from railgui.model.project import Project
from railgui.model.timetable.calls import Column
from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.engine.problem import Price
from railgui.solvers.dispatch.request import DispatchObjective

# The engine counts in whole numbers, and its sums must fit 64 bits.
_LARGEST_RATE = 10**7


class Delays(NamedTuple):
    """The total delay at destinations, and the weighted and the worst delay at all stops."""

    total_s: int
    weighted_s: float
    worst_s: int


class Pricing:
    """Converts an objective to the engine's non-negative integer prices, and costs back again."""

    def __init__(self, project: Project, objective: DispatchObjective) -> None:
        self.objective = objective
        self.worst = objective in (DispatchObjective.WORST, DispatchObjective.LATENESS)
        trains = [train for train in project.trains.values() if not train.cancelled]
        self._scale = 1.0 if self.worst else _scale({train.weight for train in trains})
        self._zero = self._head_start = 0
        if objective is DispatchObjective.WEIGHTED:
            self._zero = min((train.calls[0].departure for train in trains), default=0)
        if objective is DispatchObjective.LATENESS:
            # Lateness may be negative and a price may not, so all due times are brought forward.
            self._head_start = max([0, *(_due(t) - t.calls[-1].arrival for t in trains)])

    def prices(self, train: Train) -> dict[int, tuple[Price, ...]]:
        """Return the train's prices by stage."""
        rate = 1 if self.worst else round(train.weight * self._scale)
        last = 2 * len(train.calls) - 2
        if self.objective is DispatchObjective.LATENESS:
            return {last: (Price(_due(train) - self._head_start, rate),)}
        if self.objective is DispatchObjective.WEIGHTED:
            return {last: (Price(self._zero, rate),)}
        return {stage: (Price(arrival, rate),) for stage, arrival in _planned_arrivals(train)}

    def value(self, cost: int) -> float:
        """Convert an engine cost to the value of the objective."""
        return cost / self._scale - self._head_start


def delays(timings: Iterable[tuple[Train, Sequence[int]]]) -> Delays:
    """Measure the delays of trains, each given with its event times."""
    total, weighted, worst = 0, 0.0, 0
    for train, times in timings:
        late = [times[stage] - arrival for stage, arrival in _planned_arrivals(train)]
        total, weighted, worst = (
            total + late[-1],
            weighted + train.weight * sum(late),
            max(worst, *late),
        )
    return Delays(total, weighted, worst)


def _planned_arrivals(train: Train) -> list[tuple[int, int]]:
    """Return the stage and planned arrival of each intermediate stop and the destination."""
    rows = train.calls.table[:, [Column.ARRIVAL, Column.STOP]].tolist()
    last = len(rows) - 1
    return [(2 * i, time) for i, (time, stop) in enumerate(rows) if i and (stop or i == last)]


def _due(train: Train) -> int:
    return train.calls[-1].arrival if train.due is None else train.due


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
