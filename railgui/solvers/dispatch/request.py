"""What a dispatcher asks for."""

from dataclasses import dataclass
from enum import StrEnum

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.values import require_range

DEFAULT_TIME_LIMIT_S = 4.0


class DispatchObjective(StrEnum):
    DELAY = "delay"  # weight × delay, summed over all stops and destinations
    WORST = "worst"  # the largest delay at any of them
    LATENESS = "lateness"  # the largest arrival at a destination less the train's due time
    WEIGHTED = "weighted"  # weight × arrival at the destination, counted from the first departure


@dataclass(frozen=True)
class _Pin:
    first: int
    second: int

    def __post_init__(self) -> None:
        if self.first == self.second:
            raise InputError(tr("A pin needs two different trains"))


@dataclass(frozen=True)
class MeetPin(_Pin):
    """Neither train leaves `station` before the other has arrived there."""

    station: int


@dataclass(frozen=True)
class OrderPin(_Pin):
    """Train `first` enters the section between `a` and `b` before `second`, from either end."""

    a: int
    b: int


Pin = MeetPin | OrderPin


@dataclass(frozen=True)
class DispatchRequest:
    """The trains in `held` stay where they are, as if locked.

    Possible conflicts that the disturbance does not touch are left, unless `clear_possible`.
    """

    objective: DispatchObjective = DispatchObjective.DELAY
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    held: frozenset[int] = frozenset()
    pins: tuple[Pin, ...] = ()
    clear_possible: bool = False

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, DAY)
