"""The intermediate form of a train between the project and the engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.engine.problem import Price
from railgui.solvers.dispatch.engine.resources import INFINITE, Use
from railgui.solvers.dispatch.translation.resources import DayCopy, RestrictionZone


@dataclass(frozen=True)
class TrainJob:
    """The day copies of a train that move together, and so become one job.

    `times` are its current event times, and `first` and `last` their bounds. The mappings are by
    stage: `prices` is the cost of delay, `ordering_uses` enforce links, pins and route constraints,
    and `tracks` is the checker's track for each run on a section with more than two.
    """

    train: Train
    copies: tuple[DayCopy, ...]
    times: tuple[int, ...]
    first: list[int]
    last: list[int]
    prices: dict[int, tuple[Price, ...]]
    ordering_uses: dict[int, tuple[Use, ...]]
    tracks: Mapping[int, int]

    def can_move(self, event: int) -> bool:
        return self.first[event] < self.last[event]


class StageOption(NamedTuple):
    """One alternative for a call or run, from which an engine operation is made.

    `stops` says whether the train stops at the start and at the end of the stage. For a run,
    `track` is the track number on a section with more than two. For a call, it is the position
    among the station's tracks, from 1. Zero means the usual track.
    """

    uses: tuple[Use, ...]
    zone: RestrictionZone
    stops: tuple[bool, bool]
    least: int
    most: int = INFINITE
    track: int = 0
    deviates: bool = False
    usual: int | None = None
