"""How far a plan's trains reach in time. Each frame of a report's drag asks for that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train


class PlanSpan(NamedTuple):
    """The latest planned time, the trains that start before 00:00, those that may end after 24:00,
    and the first calendar that a train has.
    """

    end: int
    early: list[Train]
    overnight: list[Train]
    calendar: Calendar | None


@dataclass(frozen=True)
class _SameTrains:
    """Trains as a key that equals only itself. It keeps them alive, so their `id` is not reused."""

    identity: int
    trains: Mapping[int, Train] = field(compare=False)


def plan_span(trains: Mapping[int, Train]) -> PlanSpan:
    return _plan_span(_SameTrains(id(trains), trains))


@lru_cache(maxsize=4)
def _plan_span(key: _SameTrains) -> PlanSpan:
    spans = [(train, *train.calls.span) for train in key.trains.values()]
    return PlanSpan(
        max((end for _, _, end in spans), default=0),
        [train for train, start, _ in spans if start < 0],
        [train for train, _, end in spans if train.delays or end > DAY],
        next((train.calendar for train in key.trains.values() if train.calendar), None),
    )
