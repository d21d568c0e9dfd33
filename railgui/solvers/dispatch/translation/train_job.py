"""A train on its way into the engine, and the ways in which it may get through one stage."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.engine.problem import Price
from railgui.solvers.dispatch.engine.resources import FAR, Use
from railgui.solvers.dispatch.translation.resources import DayCopy, RestrictionZone


@dataclass(frozen=True)
class TrainJob:
    """A train's runs that move together. Its events stand at `times`, within `first` to `last`.

    By stage, `prices` says what delay costs and `ties` what links and pins hold. `tracks` has the
    checker's choice for each run on a section of more than two.
    """

    train: Train
    copies: tuple[DayCopy, ...]
    times: tuple[int, ...]
    first: list[int]
    last: list[int]
    prices: dict[int, tuple[Price, ...]]
    ties: dict[int, tuple[Use, ...]]
    tracks: Mapping[int, int]

    def can_move(self, event: int) -> bool:
        return self.first[event] < self.last[event]


class StageOption(NamedTuple):
    """`stops` tells whether the train stops where the stage starts, and where it ends.

    A run's `track` is its number on a section of more than two, and a call's is its position among
    the station's, from 1. Zero stands for the usual one.
    """

    uses: tuple[Use, ...]
    zone: RestrictionZone
    stops: tuple[bool, bool]
    least: int
    most: int = FAR
    track: int = 0
    deviates: bool = False
    usual: int | None = None
