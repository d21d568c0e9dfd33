"""What the station's planner is asked, and what it answers."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.station.edits import with_work
from railgui.model.station.layout import Layout
from railgui.model.station.work import Shunt
from railgui.model.values import require_range
from railgui.rules.station.passage import Kind, Passage
from railgui.rules.station.plant import plant_of
from railgui.rules.station.transits import Transit
from railgui.rules.station.visits import Task
from railgui.solvers.result import Proposal, Result

DEFAULT_TIME_LIMIT_S = 5.0


class Route(NamedTuple):
    """A task on its transit, at `time`. It stays `stay_s` where it ends."""

    task: Task
    transit: Transit
    time: int
    stay_s: int
    visit: int
    worlds: int

    @property
    def delay_s(self) -> int:
        return self.time - self.task.time

    @property
    def counts(self) -> bool:
        """Whether it is one of the day's movements, and no mere stay or another day's copy."""
        return self.task.day == 0 and self.task.kind is not Kind.STAND

    @property
    def platform(self) -> int | None:
        if self.task.kind is Kind.PASS:
            return self.transit.via
        ends = (self.transit.origin, self.transit.destination)
        return None if self.task.platform_end is None else ends[self.task.platform_end]

    def passage(self, layout: Layout) -> Passage:
        return Passage(plant_of(layout), self.transit, self.task.kind, self.task.length_m)


@dataclass(frozen=True)
class Request:
    """With `worst`, the longest delay is made least, instead of the sum.

    To plan again from the moment `since`, give the routes that were set by then as `begun`.
    """

    station: int
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    worst: bool = False
    since: int | None = None
    begun: tuple[Route, ...] = ()

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, DAY)

    def begun_by_key(self) -> dict[Hashable, Route]:
        return {(route.task.key, route.worlds): route for route in self.begun}


class Obstacle(NamedTuple):
    """Why some tasks cannot be made at their times. `segments` are those fought over."""

    message: str
    tasks: tuple[Task, ...]
    segments: tuple[int, ...] = ()


@dataclass(frozen=True)
class Platforms(Proposal):
    """`shunts` replace the scenario's own, where some must wait."""

    shunts: tuple[Shunt, ...] | None = None

    def apply(self, project: Project) -> Project:
        project = super().apply(project)
        return project if self.shunts is None else with_work(project, shunts=self.shunts)


@dataclass(frozen=True)
class Plan(Result):
    """Where the day cannot be planned, `obstacles` say why, and `routes` are those of the proposal,
    with its delays. `delay_bound` and `delay` are then weighted seconds, and equal at a proof.

    The list of transits was `cut` if there may be more than were tried.
    """

    station: int = 0
    transits: int = 0
    cut: bool = False
    movements: int = 0
    routes: tuple[Route, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    changed_platforms: int = 0
    delay: int = 0
    delay_bound: int = 0
    notes: tuple[str, ...] = ()

    @property
    def routed(self) -> int:
        """The movements that have a route at their own time."""
        return sum(route.counts and not route.delay_s for route in self.routes)

    @property
    def unrouted(self) -> int:
        return self.movements - self.routed

    def noting(self, *notes: str) -> "Plan":
        return replace(self, notes=(*self.notes, *notes))
