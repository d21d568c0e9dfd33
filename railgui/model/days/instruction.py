"""A dispatching order as data: what a train is told, where, when and why."""

from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from typing import NamedTuple, Self

from railgui.i18n import tr


class Action(StrEnum):
    """What an order tells a train to do."""

    HOLD = "hold"
    SLOW = "slow"
    TRACK = "track"
    RELEASE = "release"  # disregard an earlier order
    ORDER = "order"  # let other trains go first
    MEET = "meet"
    SINGLE_LINE = "single-line"
    TURN = "turn"
    FORM = "form"  # at a terminus, form another train than planned
    CANCEL = "cancel"
    REROUTE = "reroute"
    RESTORE = "restore"


class Precedence(NamedTuple):
    """`first` goes before `second` on its way from `start` to `end`, unlike in the plan.

    With `moves_meet`, the two were booked to meet at `start`.
    """

    first: int
    second: int
    start: int
    end: int
    moves_meet: bool = False


@dataclass(frozen=True)
class Instruction:
    """An order for one train, at `station`, or on its way from there to `end`.

    It takes effect at `time`, costs the train `seconds`, and has been carried out at `until`.
    `other` is the train for which it waits, or which its set forms. A wait that is `by_clock` lasts
    until that time, and any other until the other train has come or gone. `precedences` are the
    changes of order that it makes, and `followers` the trains behind it that it applies to too.
    The `sentence` ends with the `reason`.
    """

    action: Action
    train: int
    station: int
    time: int
    seconds: int
    sentence: str
    other: int | None = None
    _: KW_ONLY
    reason: str = ""
    until: int | None = None
    by_clock: bool = False
    end: int | None = None
    track: str = ""
    precedences: tuple[Precedence, ...] = ()
    followers: tuple[int, ...] = ()

    def because(self, reason: str) -> Self:
        """Return the order with this reason, which may be empty."""
        sentence = tr("{order} ({reason})", order=self.sentence, reason=reason)
        return replace(self, sentence=sentence, reason=reason) if reason else self
