"""The output of freight path selection."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from railgui.model.freight.demand import Demand
from railgui.model.freight.edits import grant
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Proposal, Result, Status


class CandidateStatus(Enum):
    """Whether a candidate was chosen, or why it was not."""

    CHOSEN = auto()
    CONFLICT = auto()
    STATION_FULL = auto()
    NOT_NEEDED = auto()
    FORCED_OUT = auto()
    REFUSED = auto()  # by the checker


class CandidatePath(NamedTuple):
    """A candidate with its status, `fate`. `excluders` are the ids of chosen trains in its way."""

    train: Train
    flow: int
    energy_kwh: float | None
    fate: CandidateStatus
    excluders: tuple[int, ...] = ()


class DemandOutcome(NamedTuple):
    """How far one flow is met. `granted` trains already ran; `reason` explains any shortfall."""

    demand: Demand
    wanted: int | None
    granted: int
    chosen: int
    energy_kwh: float | None
    reason: str


@dataclass(frozen=True)
class FreightProposal(Proposal):
    """A proposal of freight trains. `rows` has the row of the demand that each one serves."""

    rows: tuple[int, ...] = ()

    def apply(self, project: Project) -> Project:
        ids: dict[int, list[int]] = {}
        for row, train in zip(self.rows, self.trains, strict=False):
            ids.setdefault(row, []).append(train.id)
        return grant(super().apply(project), ids)


@dataclass(frozen=True)
class PathSelection(Result):
    """A selection of paths. Its objective is the number of trains, and `bound` the most possible
    among these candidates.

    The second objective is energy if `by_energy`, and otherwise journey time. No set of this size
    costs less than `1 - cost_gap` times as much as this one. `paths` has all candidates, and
    `supplies` the outcome of each flow. Until the selection is `refined`, there may be room for a
    train that is not a candidate.
    """

    paths: tuple[CandidatePath, ...] = ()
    supplies: tuple[DemandOutcome, ...] = ()
    step_s: int = 0
    by_energy: bool = False
    cost_gap: float = 0.0
    notes: tuple[str, ...] = ()
    refined: bool = True

    @property
    def chosen(self) -> list[CandidatePath]:
        return [path for path in self.paths if path.fate is CandidateStatus.CHOSEN]

    @property
    def gap(self) -> float | None:
        """The optimality gap of the number of trains or, once that is closed, of their cost."""
        if not self.refined:
            return None
        if self.status is not Status.FEASIBLE or self.objective != self.bound:
            return super().gap
        return self.cost_gap / (1 - self.cost_gap) if self.cost_gap < 1 else None

    @property
    def energy_kwh(self) -> float | None:
        return total_energy(self.chosen)


def total_energy(paths: list[CandidatePath]) -> float | None:
    """Return the energy of the paths, or None if there are none or any is unknown."""
    known = [path.energy_kwh for path in paths if path.energy_kwh is not None]
    return sum(known) if known and len(known) == len(paths) else None
