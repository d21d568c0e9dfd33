"""What resolving answers with."""

from dataclasses import dataclass
from enum import StrEnum

from railgui.model.operations.closure import Restriction
from railgui.solvers.common.result import Result
from railgui.solvers.dispatch.request import Pin


class Action(StrEnum):
    HOLD = "hold"
    SLOW = "slow"
    TRACK = "track"


@dataclass(frozen=True)
class Order:
    """At `station`, or on the run that leaves it, from `time` on and for `seconds` more.

    `other` is the train that it gives way to, and `pin` would keep that meet or order.
    """

    action: Action
    train: int
    station: int
    time: int
    seconds: int
    sentence: str
    other: int | None = None
    pin: Pin | None = None


@dataclass(frozen=True)
class Blockers:
    """What together leaves no answer. `trains` are locked or held."""

    trains: tuple[int, ...] = ()
    pins: tuple[Pin, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    links: bool = False
    now: bool = False


@dataclass(frozen=True)
class Resolution(Result):
    """The proposal holds the changed trains only, and none if there is nothing to do.

    Delays count from the plan and include those reported. The total is at destinations; the
    weighted and the worst are at stops too. `first_come` is the objective under first come, first
    served, once it is known. `unmended` describes certain conflicts that no order can clear.
    """

    total_delay_s: int = 0
    weighted_delay_s: float = 0.0
    worst_delay_s: int = 0
    first_come: float | None = None
    orders: tuple[Order, ...] = ()
    unmended: tuple[str, ...] = ()
    blockers: Blockers = Blockers()
    final: bool = False
