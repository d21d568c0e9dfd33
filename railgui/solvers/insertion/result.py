"""The output of path insertion."""

from dataclasses import dataclass

from railgui.model.operations.closure import Closure
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train
from railgui.rules.conflict import Conflict
from railgui.solvers.common.result import Proposal, Result


@dataclass(frozen=True)
class Cost:
    """The terms of a path's cost. The search minimises the first three; knock-on comes later."""

    running: float
    lateness: float = 0.0
    slowing: float = 0.0
    knock_on: float = 0.0

    @property
    def direct(self) -> float:
        """The cost before knock-on delay."""
        return self.running + self.lateness + self.slowing

    @property
    def total(self) -> float:
        return self.direct + self.knock_on


@dataclass(frozen=True)
class Wait:
    """A wait of `seconds` at `station` from `start`, when the train is ready to leave.

    `train_ids` and `closures` are its causes. `dwell_s` is the stop that comes before the wait.
    """

    station: int
    start: int
    seconds: int
    train_ids: tuple[int, ...] = ()
    closures: tuple[Closure, ...] = ()
    dwell_s: int = 0


@dataclass(frozen=True)
class Slowed:
    """A planned train that the new path delays.

    `forced_s` is the delay forced on it directly, summed over the sections. Including knock-on
    delay, it is at most `delay_s` later against the plan, and ends `final_delay_s` later.
    `cost` is the price of the
    larger of `forced_s` and `delay_s`.
    """

    train_id: int
    forced_s: int
    delay_s: int
    final_delay_s: int
    cost: float


@dataclass(frozen=True)
class Alternative:
    """One path on offer. Its proposal adds no conflict.

    The proposal holds the new train first, followed by the trains that it slows.
    """

    proposal: Proposal
    cost: Cost
    late_s: int = 0
    waits: tuple[Wait, ...] = ()
    slowed: tuple[Slowed, ...] = ()

    @property
    def train(self) -> Train:
        return self.proposal.trains[0]


@dataclass(frozen=True)
class Insertion(Result):
    """The result of a path request. The proposal and objective are the first alternative's.

    `searched` is the least cost before knock-on delay, on which all methods agree. The status is
    optimal if the first alternative, with its knock-on delay, costs no more than that.

    `fastest_s` is the journey time on a clear line. If there is no path, `wanted` is the train that
    would make that run at the requested time, `blockers` are its conflicts, and `nearest_deadline`
    is the earliest deadline that can be met. `nearest_departure` is set if meeting it needs a
    departure after the window. For a path in the plan, each blocker has the dates on which it
    blocks it.
    """

    fastest_s: int = 0
    wanted: Train | None = None
    blockers: tuple[Conflict, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    searched: float | None = None
    nearest_deadline: int | None = None
    nearest_departure: int | None = None

    @property
    def dates(self) -> Calendar | None:
        """The dates on which the path holds, or None if it is for an extra train."""
        train = self.train
        return None if train is None or train.one_off or train.day_state else train.running_days

    @property
    def train(self) -> Train | None:
        return self.proposal.trains[0] if self.proposal else None
