"""What the fleet is asked, and what it answers."""

from dataclasses import dataclass
from itertools import pairwise

from railgui.model.clock import DAY, HOUR
from railgui.model.project import Project
from railgui.model.train import Link, Train
from railgui.model.values import require_range
from railgui.solvers.locomotives.problem import Duty, Role, Score, Trip, trips_of
from railgui.solvers.result import Result

DEFAULT_TIME_LIMIT_S = 10.0


@dataclass(frozen=True)
class Request:
    """Everything else is in the project's fleet."""

    time_limit_s: float = DEFAULT_TIME_LIMIT_S

    def __post_init__(self) -> None:
        require_range("The time limit in seconds", self.time_limit_s, 0, 24 * HOUR)


@dataclass(frozen=True)
class Plan:
    """Duties that can be worked once `moves` are in the timetable."""

    score: Score
    duties: tuple[Duty, ...]
    uncovered: tuple[Trip, ...]
    moves: tuple[Train, ...]

    @property
    def covered(self) -> int:
        return len(trips_of(self.duties, Role.HAULS))

    def trains(self, project: Project) -> dict[int, Train]:
        """All that its duties name."""
        return {**project.trains, **{train.id: train for train in self.moves}}

    def links(self, project: Project) -> tuple[Link, ...]:
        """From each train to the next one of the same locomotive."""
        trains = self.trains(project)

        def day(trip: Trip) -> int:
            return (trip.departure - trains[trip.train].expected[0].departure) // DAY

        links = (
            Link(a.train, b.train, a.destination, days_later=day(b) - day(a))
            for duty in self.duties
            for (a, _), (b, _) in pairwise(duty.legs)
            if day(b) >= day(a)
        )
        return tuple(dict.fromkeys(links))


@dataclass(frozen=True, kw_only=True)
class Assignment(Result):
    """No plan scores better than `least`. `greedy` is the baseline, once that is worked out.

    `objective` and `bound` are those of the first level that is not proved, or else of the last.
    The proposal holds the light moves, if any are needed.
    """

    plan: Plan
    least: Score
    greedy: Plan | None = None

    @property
    def open_level(self) -> str | None:
        """The first field of the score that is not proved the best."""
        levels = zip(Score._fields, self.plan.score, self.least, strict=True)
        return next((name for name, found, least in levels if found != least), None)
