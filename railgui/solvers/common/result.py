"""The result and the proposal that every solver returns."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, TypeVar

from railgui.model.days.filing import Remark
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train

T = TypeVar("T")

# An answer whose gap is at most this counts as nearly proved.
NEARLY_PROVED_GAP = 0.05
# A larger gap says more about the weakness of the bound than about the answer.
LARGEST_GAP_STATED = 0.25


class Status(StrEnum):
    """How a solve ended.

    `OPTIMAL` is proved the best, and `FEASIBLE` is valid but not proved the best. `INFEASIBLE`
    means that the request cannot be met, and `CANCELLED` that the search stopped without a
    solution.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Proposal:
    """A change to a project: trains to add or replace, and any new categories that they need.

    `remark` says how the change enters the log, if it is made on an operating day.
    """

    trains: tuple[Train, ...]
    categories: tuple[Category, ...] = ()
    remark: Remark = field(default=Remark(), kw_only=True, compare=False)

    def apply(self, project: Project) -> Project:
        """Return the project with the change made. Nothing is checked."""
        if self.categories:
            project = replace(project, categories=project.categories + self.categories)
        return project.with_trains(self.trains)


@dataclass(frozen=True)
class Result:
    """What a solver returns. Each solver subclasses it to add details.

    `objective` is the value of the solution, and `bound` a proved limit on the best possible value.
    `reason` says why there is no proposal, and `seconds` is the time that the solve took.

    Only the API sets the last two fields. `solved_for` is the project that was solved, so that the
    result can be applied to a later version. `solved_with` holds the options that its report needs.
    """

    status: Status
    proposal: Proposal | None = None
    objective: float | None = None
    bound: float | None = None
    reason: str = ""
    seconds: float = 0.0
    solved_for: Project | None = field(default=None, kw_only=True, compare=False, repr=False)
    solved_with: Mapping[str, Any] = field(
        default_factory=dict, kw_only=True, compare=False, repr=False
    )

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the bound. None if unknown."""
        if self.status is Status.OPTIMAL:
            return 0.0
        if self.status is not Status.FEASIBLE or self.objective is None or not self.bound:
            return None
        return abs(self.objective - self.bound) / abs(self.bound)

    @property
    def nearly_proved(self) -> bool:
        """Whether the gap is known and at most `NEARLY_PROVED_GAP`."""
        return self.gap is not None and self.gap <= NEARLY_PROVED_GAP


class UnsoundProposalError(RuntimeError):
    """The checker rejected a solver's proposal. That is a bug in the solver, not bad input."""


def last_of(answers: Iterable[T]) -> T:
    """Run a solver that yields improving results to its end, and return the last."""
    return deque(answers, maxlen=1)[0]
