"""What every solver answers with."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, TypeVar

from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train

T = TypeVar("T")

# An answer whose gap is at most this counts as nearly proved.
NEARLY_PROVED_GAP = 0.05


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Proposal:
    """Trains to add or replace, and any categories that they need and the project lacks."""

    trains: tuple[Train, ...]
    categories: tuple[Category, ...] = ()

    def apply(self, project: Project) -> Project:
        if self.categories:
            project = replace(project, categories=project.categories + self.categories)
        return project.with_trains(self.trains)


@dataclass(frozen=True)
class Result:
    """`bound` is a proved limit on the objective. `reason` says why there is no proposal.

    `solved_for` is the project that the API solved, which lets it apply the result to a later one.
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
        """How far the objective may be from the best, as a share of the bound; None if unknown."""
        if self.status is Status.OPTIMAL:
            return 0.0
        if self.status is not Status.FEASIBLE or self.objective is None or not self.bound:
            return None
        return abs(self.objective - self.bound) / abs(self.bound)

    @property
    def nearly_proved(self) -> bool:
        return self.gap is not None and self.gap <= NEARLY_PROVED_GAP


class UnsoundProposalError(RuntimeError):
    """The checker turned a proposal down. That is a fault in the solver, not in the input."""


def last_of(answers: Iterable[T]) -> T:
    """Of a solver's ever better answers."""
    return deque(answers, maxlen=1)[0]
