"""The request and the result of the platforming solver."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.station.edits import CallKey, with_work
from railgui.model.station.layout import Layout
from railgui.model.station.topology import topology_of
from railgui.model.station.work import Shunt
from railgui.model.timetable.calendar import Calendar
from railgui.model.values import require_range
from railgui.rules.interlocking.occupation_times import MovementKind, RouteTiming
from railgui.rules.interlocking.routes import StationRoute
from railgui.rules.interlocking.visits import MovementTask
from railgui.solvers.common.result import Proposal, Result

DEFAULT_TIME_LIMIT_S = 5.0


class PlannedRoute(NamedTuple):
    """A movement task with the station route and the time that the plan gives it.

    The train holds its destination until `stay_s` after `time`. `visit` is the number of its visit.
    """

    task: MovementTask
    station_route: StationRoute
    time: int
    stay_s: int
    visit: int
    day_mask: int

    @property
    def worlds(self) -> int:
        """The name under which the first release offered `day_mask`."""
        return self.day_mask

    @property
    def transit(self) -> StationRoute:
        """The name under which the first release offered `station_route`."""
        return self.station_route

    @property
    def delay_s(self) -> int:
        return self.time - self.task.time

    @property
    def counts(self) -> bool:
        """Whether it counts as a movement: it is of the day shown, and its kind is not STAND."""
        return self.task.day == 0 and self.task.kind is not MovementKind.STAND

    @property
    def platform(self) -> int | None:
        """The id of the platform segment that the train uses, if any."""
        if self.task.kind is MovementKind.PASS:
            return self.station_route.via
        ends = (self.station_route.origin, self.station_route.destination)
        return None if self.task.platform_end is None else ends[self.task.platform_end]

    def timing(self, layout: Layout) -> RouteTiming:
        """Return the train's motion along the station route."""
        return RouteTiming(
            topology_of(layout),
            self.station_route,
            self.task.kind,
            self.task.length_m,
            self.task.shares_platform,
        )

    def passage(self, layout: Layout) -> RouteTiming:
        """The name under which the first release offered `timing`."""
        return self.timing(layout)


@dataclass(frozen=True)
class PlatformingRequest:
    """A request to plan one station. With `worst`, the longest delay is minimised, not the sum.

    To plan again from the time `since`, pass the routes that were set by then as `begun`, and the
    platform that each call had in the previous plan as `shown`. In the plan, the answer is for all
    dates of the trains that it changes, or for the `chosen_days`.
    """

    station: int
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    worst: bool = False
    since: int | None = None
    begun: tuple[PlannedRoute, ...] = ()
    shown: tuple[tuple[CallKey, str], ...] = ()
    chosen_days: Calendar | None = None

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, DAY)

    def now_in(self, project: Project) -> int | None:
        """Return the time before which nothing may change: `since` or the project's, if later."""
        return max((time for time in (self.since, project.now) if time is not None), default=None)

    def begun_by_key(self) -> dict[Hashable, PlannedRoute]:
        """Return the `begun` routes by task key and day mask."""
        return {(route.task.key, route.day_mask): route for route in self.begun}


class Obstacle(NamedTuple):
    """The reason why some tasks cannot be on time, with the segments that they compete for.

    `visits` is the number of visits that cannot be routed together.
    """

    message: str
    tasks: tuple[MovementTask, ...]
    segments: tuple[int, ...] = ()
    visits: int = 1


class TrainDelay(NamedTuple):
    """How a plan delays one train.

    The first time to change is `time`, a departure from `station` if `leaves` is set and otherwise
    an arrival. It becomes `first_s` later, and the arrival at the destination `arrival_s` later.
    """

    train: int
    station: int
    time: int
    leaves: bool
    first_s: int
    arrival_s: int


class PlatformChange(NamedTuple):
    """A call that a plan moves from the platform named `old` to `new`."""

    train: int
    station: int
    time: int
    old: str
    new: str


@dataclass(frozen=True)
class PlatformProposal(Proposal):
    """The changed trains of a plan, and the scenario's `shunts` if any of them is retimed."""

    shunts: tuple[Shunt, ...] | None = None

    def apply(self, project: Project) -> Project:
        project = super().apply(project)
        return project if self.shunts is None else with_work(project, shunts=self.shunts)


@dataclass(frozen=True)
class StationPlan(Result):
    """The result of planning a station.

    `routes` are the planned movements, with any delays. If not all can be on time, `obstacles` say
    why. `delay` is then the weighted delay in this station, and `delay_bound` its lower bound.
    `knock_on` says that times were also changed to suit the line. A `provisional` plan has delays
    that the line does not allow, or is not yet known to, and has no proposal.

    The attributes from `changed_trains` on describe what the proposal changes. `total_delay_s` is
    summed over destinations, while `worst_delay_s` includes stops. `new_platforms` counts the calls
    that had no platform. No time before `now` changes.

    `transits` is the number of station routes found in the layout, and `cut` says that some
    movements may have more routes than were tried.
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
        """The number of movements that have a route at their timetabled time."""
        return sum(route.counts and not route.delay_s for route in self.routes)

    @property
    def unrouted(self) -> int:
        """The number of movements that are delayed or have no route."""
        return self.movements - self.routed

    @property
    def playable(self) -> tuple[PlannedRoute, ...]:
        """The routes to play back. In a provisional plan, a visit ends before its first delay."""
        if not self.provisional:
            return self.routes
        late = {route.visit: route.time for route in reversed(self.routes) if route.delay_s > 0}
        return tuple(r for r in self.routes if r.visit not in late or r.time < late[r.visit])

    def noting(self, *notes: str) -> "StationPlan":
        """Return the plan with these notes added."""
        return replace(self, notes=(*self.notes, *notes))
