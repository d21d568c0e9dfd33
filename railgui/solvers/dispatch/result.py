"""The output of conflict resolution."""

from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

from railgui.model.days.instruction import Action as Action
from railgui.model.days.instruction import Instruction
from railgui.model.days.orders_in_force import LoggedOrder
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project
from railgui.model.timetable.train import Link
from railgui.solvers.common.result import Proposal, Result
from railgui.solvers.dispatch.request import Pin, WarmStart


@dataclass(frozen=True)
class Order(Instruction):
    """An instruction of an answer. `pin` would keep its meet or order in a later solve."""

    pin: Pin | None = None

    def for_log(self) -> Instruction:
        """Return the order without its pin."""
        return Instruction(**{each.name: getattr(self, each.name) for each in fields(Instruction)})


@dataclass(frozen=True)
class MeetChange:
    """A meet on single track that moves or lapses, although no train is held for it.

    The trains meet at `station` at `meets_at`. If that is None, they were booked to meet there and
    no longer do. They must be told by `time`, and the `sentence` is that of the order which does.
    """

    train: int
    other: int
    station: int
    time: int
    meets_at: int | None
    sentence: str


@dataclass(frozen=True)
class Blockers:
    """Constraints that together make a request infeasible.

    `trains` are locked or held. `links` and `now` say whether the links between trains, and the
    times that have already passed, are among the constraints.
    """

    trains: tuple[int, ...] = ()
    pins: tuple[Pin, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    links: bool = False
    now: bool = False


@dataclass(frozen=True)
class MeasureProposal(Proposal):
    """A proposal that also takes the `removed` parts of trains away, and changes links."""

    removed: tuple[int, ...] = ()
    added_links: tuple[Link, ...] = ()
    removed_links: tuple[Link, ...] = ()

    def apply(self, project: Project) -> Project:
        project, gone = super().apply(project).without_trains(self.removed), set(self.removed_links)
        links = (*(link for link in project.links if link not in gone), *self.added_links)
        return project.with_scenario(replace(project.scenario, links=tuple(dict.fromkeys(links))))


class Outcome(NamedTuple):
    """What a plan does to the day: stops lost, delay as in `Resolution`, and when it is over."""

    lost_stops: int
    total_delay_s: int
    worst_delay_s: int
    back_to_plan: int | None


class TurnHint(NamedTuple):
    """Stations that are not known to turn trains, and the outcome if they could in `turn_s`."""

    stations: tuple[int, ...]
    turn_s: int
    outcome: Outcome
    sentence: str


@dataclass(frozen=True)
class Resolution(Result):
    """A result of conflict resolution. Its proposal holds only the trains that change.

    The delays are those of `lateness.Delays`. They count from the plan, and include the trains
    that are late already. `first_come` is the objective under
    first come, first served, once that is known. `unmended` describes the certain conflicts that no
    order can clear, and `without_route` counts those in which a layout has no route for a train.
    `final` marks the last result of a solve. `meet_changes` are those of the `orders` that only
    move a meet. `advice` has sentences on what to check or change. `warm_start` lets another solve
    continue from this result.

    `orders` are only those to pass on now, with the countermands. Of the orders in force in the
    day's log, some are left `standing` and others are `countermanded`.

    `lost_stops` counts the plan's stops that are not served. From the time `back_to_plan` on, every
    train runs as planned; it is None if all do anyway. `title` names the kind of plan. `plans` are
    the different plans to choose from, best first, if the request `compares` them and there are
    several. `if_longest` is the outcome if this plan is followed and the closures last longest.
    Two plans have an equal `kind` if a dispatcher would call them the same plan.
    """

    total_delay_s: int = 0
    weighted_delay_s: float = 0.0
    worst_delay_s: int = 0
    first_come: float | None = None
    orders: tuple[Order, ...] = ()
    unmended: tuple[str, ...] = ()
    blockers: Blockers = Blockers()
    final: bool = False
    meet_changes: tuple[MeetChange, ...] = ()
    advice: tuple[str, ...] = ()
    warm_start: WarmStart | None = field(default=None, compare=False, repr=False)
    standing: tuple[LoggedOrder, ...] = ()
    countermanded: tuple[LoggedOrder, ...] = ()
    lost_stops: int = 0
    back_to_plan: int | None = None
    title: str = ""
    kind: object = None
    plans: tuple["Resolution", ...] = ()
    if_longest: Outcome | None = None
    turn_hint: TurnHint | None = None
    without_route: int = 0

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.lost_stops, self.total_delay_s, self.worst_delay_s, self.back_to_plan)
