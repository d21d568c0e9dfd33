"""A dispatching order as data: what a train is told, where, when and why."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from enum import StrEnum
from typing import NamedTuple, Self

from railgui.model.clock import format_minute


class Action(StrEnum):
    """What an order tells a train to do."""

    HOLD = "hold"
    SLOW = "slow"
    MAKE_UP = "make-up"  # run faster than booked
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


class OrderKey(NamedTuple):
    """Names an order by the number of its log `entry`, and its `position` among that one's."""

    entry: int
    position: int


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
    `other` is the train for which it waits, which it `meets` there, or which its set forms. A wait
    that is `by_clock` lasts until that time, and any other until the other train has come or gone.
    `precedences` are the changes of order that it makes, and it is for the `followers` too.
    The `sentence` ends with the `reason`, and calls the train by its `number`.

    It countermands the orders that it `replaces`. In the log, it is `given` once it is passed on.
    """

    action: Action
    train: int
    station: int
    time: int
    seconds: int
    sentence: str
    other: int | None = None
    _: KW_ONLY
    number: str = ""
    reason: str = ""
    until: int | None = None
    by_clock: bool = False
    meets: bool = False
    end: int | None = None
    track: str = ""
    precedences: tuple[Precedence, ...] = ()
    followers: tuple[int, ...] = ()
    replaces: tuple[OrderKey, ...] = ()
    given: bool = False

    @property
    def text(self) -> str:
        """The sentence without its reason."""
        return self.sentence.removesuffix(f" ({self.reason})")

    @property
    def line(self) -> str:
        """The clock time and the sentence."""
        return f"{format_minute(self.time)}  {self.sentence}"

    @property
    def over_at(self) -> int:
        """The time from which there is nothing left to carry out."""
        return self.time if self.until is None else self.until

    @property
    def trains(self) -> tuple[int, ...]:
        """All trains that the order names, its own first."""
        swapped = (key for each in self.precedences for key in (each.first, each.second))
        others = () if self.other is None else (self.other,)
        return tuple(dict.fromkeys((self.train, *self.followers, *others, *swapped)))

    @property
    def stations(self) -> set[int]:
        """All stations that the order names."""
        ends = (station for each in self.precedences for station in (each.start, each.end))
        return {self.station, self.station if self.end is None else self.end, *ends}

    def mapped(
        self, run: Callable[[int], int], station: Callable[[int], int] = int, seconds: int = 0
    ) -> Self:
        """Return the order with other ids for its runs and stations, and so many seconds later."""
        precedences = (
            Precedence(run(p.first), run(p.second), station(p.start), station(p.end), p.moves_meet)
            for p in self.precedences
        )
        return replace(
            self,
            train=run(self.train),
            station=station(self.station),
            time=self.time + seconds,
            other=None if self.other is None else run(self.other),
            until=None if self.until is None else self.until + seconds,
            end=None if self.end is None else station(self.end),
            precedences=tuple(precedences),
            followers=tuple(map(run, self.followers)),
        )

    def because(self, reason: str) -> Self:
        """Return the order with this reason, which may be empty."""
        sentence = f"{self.sentence} ({reason})"
        return replace(self, sentence=sentence, reason=reason) if reason else self
