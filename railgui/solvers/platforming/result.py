"""What the station's planner is asked, and what it answers."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.station.edits import CallKey, with_work
from railgui.model.station.layout import Layout
from railgui.model.station.work import Shunt
from railgui.model.values import require_range
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTiming
from railgui.rules.interlocking.routes import StationRoute
from railgui.rules.interlocking.topology import plant_of
from railgui.rules.interlocking.visits import MovementTask
from railgui.solvers.common.result import Proposal, Result

DEFAULT_TIME_LIMIT_S = 5.0


class PlannedRoute(NamedTuple):
    """A task on its transit, at `time`. It stays `stay_s` where it ends."""

    task: MovementTask
    transit: StationRoute
    time: int
    stay_s: int
    visit: int
    weekday_mask: int

    @property
    def worlds(self) -> int:
        """The name under which the first release offered `weekday_mask`."""
        return self.weekday_mask

    @property
    def delay_s(self) -> int:
        return self.time - self.task.time

    @property
    def counts(self) -> bool:
        """Whether it is one of the day's movements, and no mere stay or another day's copy."""
        return self.task.day == 0 and self.task.kind is not MovementKind.STAND

    @property
    def platform(self) -> int | None:
        if self.task.kind is MovementKind.PASS:
            return self.transit.via
        ends = (self.transit.origin, self.transit.destination)
        return None if self.task.platform_end is None else ends[self.task.platform_end]

    def passage(self, layout: Layout) -> RouteTiming:
        return RouteTiming(plant_of(layout), self.transit, self.task.kind, self.task.length_m)


@dataclass(frozen=True)
class PlatformingRequest:
    """With `worst`, the longest delay is made least, instead of the sum.

    To plan again from the moment `since`, give the routes that were set by then as `begun`, and
    the platform that each call had in that plan as `shown`.
    """

    station: int
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    worst: bool = False
    since: int | None = None
    begun: tuple[PlannedRoute, ...] = ()
    shown: tuple[tuple[CallKey, str], ...] = ()

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, DAY)

    def now_in(self, project: Project) -> int | None:
        """No time before this may change."""
        return max((time for time in (self.since, project.now) if time is not None), default=None)

    def begun_by_key(self) -> dict[Hashable, PlannedRoute]:
        return {(route.task.key, route.weekday_mask): route for route in self.begun}


class Obstacle(NamedTuple):
    """Why some tasks cannot be made at their times. `segments` are those fought over."""

    message: str
    tasks: tuple[MovementTask, ...]
    segments: tuple[int, ...] = ()


class TrainDelay(NamedTuple):
    """The first of a train's times to change is `time`, when it `leaves` or reaches `station`.

    That becomes `first_s` later, and its arrival at its destination `arrival_s` later.
    """

    train: int
    station: int
    time: int
    leaves: bool
    first_s: int
    arrival_s: int


class PlatformChange(NamedTuple):
    train: int
    station: int
    time: int
    old: str
    new: str


@dataclass(frozen=True)
class PlatformProposal(Proposal):
    """`shunts` replace the scenario's own, where some must wait."""

    shunts: tuple[Shunt, ...] | None = None

    def apply(self, project: Project) -> Project:
        project = super().apply(project)
        return project if self.shunts is None else with_work(project, shunts=self.shunts)


@dataclass(frozen=True)
class StationPlan(Result):
    """Where the day cannot be planned, `obstacles` say why, and `routes` are those of the proposal,
    with its delays. `delay_bound` and `delay` are then weighted seconds in this station, and equal
    at a proof. With `knock_on`, times were changed to suit the line too. The delays of a
    `provisional` plan do not suit the line, and it has no proposal.

    From `changed_trains` on, the attributes are the difference that the proposal makes to the
    project. `total_delay_s` counts at destinations, and `worst_delay_s` at stops too.
    `new_platforms` counts the calls that had none. No time before `now` changes.

    The list of transits was `cut` if there may be more than were tried.
    """

    station: int = 0
    transits: int = 0
    cut: bool = False
    movements: int = 0
    routes: tuple[PlannedRoute, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    changed_platforms: int = 0
    delay: int = 0
    delay_bound: int = 0
    notes: tuple[str, ...] = ()
    knock_on: bool = False
    provisional: bool = False
    now: int | None = None
    changed_trains: tuple[int, ...] = ()
    delays: tuple[TrainDelay, ...] = ()
    total_delay_s: int = 0
    worst_delay_s: int = 0
    platform_changes: tuple[PlatformChange, ...] = ()
    new_platforms: int = 0

    @property
    def routed(self) -> int:
        """The movements that have a route at their own time."""
        return sum(route.counts and not route.delay_s for route in self.routes)

    @property
    def unrouted(self) -> int:
        return self.movements - self.routed

    @property
    def playable(self) -> tuple[PlannedRoute, ...]:
        """The routes, without those from a delay onward while the line may not allow it."""
        if not self.provisional:
            return self.routes
        late = {route.visit: route.time for route in reversed(self.routes) if route.delay_s > 0}
        return tuple(r for r in self.routes if r.visit not in late or r.time < late[r.visit])

    def noting(self, *notes: str) -> "StationPlan":
        return replace(self, notes=(*self.notes, *notes))
