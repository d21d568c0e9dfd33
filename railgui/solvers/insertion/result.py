"""What a request is answered with."""

from dataclasses import dataclass

from railgui.model.operations.closure import Closure
from railgui.model.timetable.train import Train
from railgui.rules.conflict import Conflict
from railgui.solvers.common.result import Proposal, Result


@dataclass(frozen=True)
class Cost:
    """The three terms that the search minimises, and the knock-on that is worked out afterwards."""

    running: float
    lateness: float = 0.0
    slowing: float = 0.0
    knock_on: float = 0.0

    @property
    def direct(self) -> float:
        return self.running + self.lateness + self.slowing

    @property
    def total(self) -> float:
        return self.direct + self.knock_on


@dataclass(frozen=True)
class Wait:
    """The train stands at `station` from `start`, when it is ready to leave, for `seconds` more."""

    station: int
    start: int
    seconds: int
    train_ids: tuple[int, ...] = ()
    closures: tuple[Closure, ...] = ()


@dataclass(frozen=True)
class Slowed:
    """`forced_s` is what the new train forces on this one directly, added over the sections.

    With all knock-on it runs at most `delay_s` late, and ends `final_delay_s` late. The larger of
    `forced_s` and `delay_s` is what `cost` pays for.
    """

    train_id: int
    forced_s: int
    delay_s: int
    final_delay_s: int
    cost: float


@dataclass(frozen=True)
class Alternative:
    """The proposal holds the new train, and then those it slows. It adds no conflict."""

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
    """The proposal is that of the first alternative, and the objective its total cost.

    `searched` is the least cost before knock-on, which all methods agree on. The status is optimal
    if knock-on has left the first alternative as good as that.

    `fastest_s` is the run on a clear line. Where there is no path, `wanted` is that run at the
    time asked for, `blockers` are its conflicts, and `nearest_deadline` is the first that can be
    met. If only a later departure than the window allows will do, that is `nearest_departure`.
    """

    fastest_s: int = 0
    wanted: Train | None = None
    blockers: tuple[Conflict, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    searched: float | None = None
    nearest_deadline: int | None = None
    nearest_departure: int | None = None

    @property
    def train(self) -> Train | None:
        return self.proposal.trains[0] if self.proposal else None
