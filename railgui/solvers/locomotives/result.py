"""The request and the result of the locomotive solver."""

from dataclasses import dataclass
from itertools import pairwise

from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.freight.edits import with_fleet
from railgui.model.freight.fleet import ApprovedDuty
from railgui.model.project import Project
from railgui.model.timetable.train import Link, Train
from railgui.model.values import require_range
from railgui.solvers.common.result import Proposal, Result
from railgui.solvers.locomotives.problem import (
    Duty,
    DutyRank,
    DutyScore,
    LegRole,
    TimedTrip,
    trips_of,
)

DEFAULT_TIME_LIMIT_S = 10.0


@dataclass(frozen=True)
class LocomotiveRequest:
    """A request to assign locomotives. The fleet and its rules come from the project.

    Before `now`, or the project's own if that is later, no light move is added and every train
    keeps its approved locomotive.
    """

    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    now: int | None = None

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, 24 * HOUR)
        require_range("The time now in seconds", self.now, 0, LATEST)


@dataclass(frozen=True)
class DutyPlan:
    """Duties that are workable once the light `moves` are added to the timetable.

    `changed` has the ids of the trains that lose their approved locomotive.
    """

    rank: DutyRank
    duties: tuple[Duty, ...]
    uncovered: tuple[TimedTrip, ...]
    moves: tuple[Train, ...]
    changed: tuple[int, ...] = ()

    @property
    def score(self) -> DutyScore:
        return self.rank.score

    @property
    def covered(self) -> int:
        """The number of trains that are hauled."""
        return len(trips_of(self.duties, LegRole.HAULS))

    def trains(self, project: Project) -> dict[int, Train]:
        """Return the project's trains and the new light moves, by id."""
        return {**project.trains, **{train.id: train for train in self.moves}}

    def links(self, project: Project) -> tuple[Link, ...]:
        """Return a link from each train to the next one of the same locomotive."""
        trains = self.trains(project)

        def day(trip: TimedTrip) -> int:
            return (trip.departure - trains[trip.train].expected[0].departure) // DAY

        links = (
            Link(a.train, b.train, a.destination, days_later=day(b) - day(a))
            for duty in self.duties
            for (a, _), (b, _) in pairwise(duty.legs)
            if day(b) >= day(a)
        )
        return tuple(dict.fromkeys(links))


@dataclass(frozen=True)
class Approval(Proposal):
    """A proposal that adds the light moves, and stores the duties as approved."""

    duties: tuple[ApprovedDuty, ...] = ()
    uncovered: tuple[int, ...] = ()

    def apply(self, project: Project) -> Project:
        project = super().apply(project) if self.trains else project
        return with_fleet(project, duties=self.duties, uncovered=self.uncovered)


@dataclass(frozen=True, kw_only=True)
class Assignment(Result):
    """The best `plan` found, with a lower bound `least_rank` on the rank of any plan.

    `greedy` is the baseline, if there was time for it. `objective` and `bound` belong to the first
    level that is not proved, or else to the last. There is no proposal if the plan is already the
    approved one.
    """

    plan: DutyPlan
    least_rank: DutyRank
    greedy: DutyPlan | None = None

    @property
    def least(self) -> DutyScore:
        """A lower bound on each level of the score, given the levels before it."""
        return self.least_rank.score

    @property
    def open_level(self) -> str | None:
        """The name of the first level of the rank that is not proved optimal, if any."""
        levels = zip(DutyRank._fields, self.plan.rank, self.least_rank, strict=True)
        return next((name for name, found, least in levels if found != least), None)
