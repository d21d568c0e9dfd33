"""The input of conflict resolution: objective, time limit, measures, held trains and pins."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.measures.categories import DEFAULT_CANCEL_PRICE
from railgui.model.timetable.calendar import Calendar
from railgui.model.values import require_range

DEFAULT_TIME_LIMIT_S = 4.0


class DispatchObjective(StrEnum):
    """The quantity to minimise."""

    DELAY = "delay"  # weight × delay, summed over all stops and destinations
    WORST = "worst"  # the largest delay at any of them
    LATENESS = "lateness"  # the largest arrival at a destination less the train's due time
    WEIGHTED = "weighted"  # weight × arrival at the destination, counted from the first departure


class Measure(StrEnum):
    """What may be done to a train besides changing its times and tracks."""

    TURN = "turn"
    CANCEL = "cancel"
    REROUTE = "reroute"


@dataclass(frozen=True)
class MeasureRule:
    """Forbids a measure for a train, or if it is `forced`, requires it.

    A turn may be limited to one `station`. A forced measure applies even if it is not allowed.
    """

    train: int
    measure: Measure
    forced: bool = False
    station: int | None = None


@dataclass(frozen=True)
class _Pin:
    first: int
    second: int

    def __post_init__(self) -> None:
        if self.first == self.second:
            raise InputError(tr("A pin needs two different trains"))


@dataclass(frozen=True)
class MeetPin(_Pin):
    """Requires a meet: neither train leaves `station` before the other has arrived there."""

    station: int


@dataclass(frozen=True)
class OrderPin(_Pin):
    """Requires `first` to enter the section between `a` and `b` before `second`, at either end."""

    a: int
    b: int


Pin = MeetPin | OrderPin


@dataclass(frozen=True)
class WarmStart:
    """A schedule that an earlier solve found: the choices and event times of each moved job.

    A job is named by its first train. `slack` and `trains` are those that were translated.
    `choice` has the measures of the day that was timed, if any were allowed.
    """

    paths: Mapping[int, tuple[tuple[int, ...], tuple[int, ...]]]
    slack: int
    trains: frozenset[int] = frozenset()
    choice: object = None


@dataclass(frozen=True)
class DispatchRequest:
    """The options of one solve. The trains in `held` keep their times, as if locked.

    Possible conflicts that the disturbance does not affect are left alone, unless `clear_possible`
    is set. The search continues from `warm_start`, as far as that still fits.

    Answers that have been applied on a day are revised once anything else has entered its log.
    `reconsider` has them revised in any case, as after a change that the log does not show.
    In the plan, the answer is for all dates of the trains that it moves, or for the `chosen_days`.
    With `keeps_series`, all trains of a regular-interval series in the plan are changed alike.

    On a day, the measures in `allow` may be used, subject to the `rules`. A lost stop costs as much
    as `cancel_price` minutes of delay, unless its category has a price. Assumed workings bind an
    answer that uses a measure, and with `assume_workings`, every answer. With `compares`, the
    result has other `plans` too, and what each costs if the closures last longest.
    """

    objective: DispatchObjective = DispatchObjective.DELAY
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    held: frozenset[int] = frozenset()
    pins: tuple[Pin, ...] = ()
    clear_possible: bool = False
    warm_start: WarmStart | None = field(default=None, compare=False, repr=False)
    reconsider: bool = False
    chosen_days: Calendar | None = None
    allow: frozenset[Measure] = frozenset()
    rules: tuple[MeasureRule, ...] = ()
    cancel_price: float = DEFAULT_CANCEL_PRICE
    assume_workings: bool = False
    compares: bool = False
    keeps_series: bool = False

    @property
    def has_measures(self) -> bool:
        return bool(self.allow) or any(rule.forced for rule in self.rules)

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, DAY)
        require_range("The price of a lost stop in minutes", self.cancel_price, 0, 100_000)
