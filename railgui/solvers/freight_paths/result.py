"""What the choice of paths is answered with."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from railgui.model.freight.demand import Demand
from railgui.model.freight.edits import grant
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Proposal, Result, Status


class CandidateStatus(Enum):
    CHOSEN = auto()
    CONFLICT = auto()
    STATION_FULL = auto()
    NOT_NEEDED = auto()
    FORCED_OUT = auto()
    REFUSED = auto()  # by the checker


class CandidatePath(NamedTuple):
    """A candidate, and what became of it. `excluders` are the ids of chosen ones."""

    train: Train
    flow: int
    energy_kwh: float | None
    fate: CandidateStatus
    excluders: tuple[int, ...] = ()


class DemandOutcome(NamedTuple):
    """For one flow. `granted` trains run already. `reason` says why some are still missing."""

    demand: Demand
    wanted: int | None
    granted: int
    chosen: int
    energy_kwh: float | None
    reason: str


@dataclass(frozen=True)
class FreightProposal(Proposal):
    """`rows` gives, for each train, the row of the demand that it counts towards."""

    rows: tuple[int, ...] = ()

    def apply(self, project: Project) -> Project:
        ids: dict[int, list[int]] = {}
        for row, train in zip(self.rows, self.trains, strict=False):
            ids.setdefault(row, []).append(train.id)
        return grant(super().apply(project), ids)


@dataclass(frozen=True)
class PathSelection(Result):
    """The objective is the number of trains, and `bound` the most that these candidates allow.

    Next comes the energy, or where that is not known of all, the running time. So many trains
    cannot do with less than `1 - cost_gap` of what these take. Until it is `refined`, there may be
    room for a train that is not among the candidates.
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
        """That of the number of trains, and once that is proved, that of their cost."""
        if not self.refined:
            return None
        if self.status is not Status.FEASIBLE or self.objective != self.bound:
            return super().gap
        return self.cost_gap / (1 - self.cost_gap) if self.cost_gap < 1 else None

    @property
    def energy_kwh(self) -> float | None:
        return total_energy(self.chosen)


def total_energy(paths: list[CandidatePath]) -> float | None:
    known = [path.energy_kwh for path in paths if path.energy_kwh is not None]
    return sum(known) if known and len(known) == len(paths) else None
