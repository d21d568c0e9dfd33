"""A CP-SAT model in which some jobs may move within time windows and the others are fixed."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.capacity_constraints import CapacityConstraints
from railgui.solvers.dispatch.engine.incumbent import Incumbent, OutOfTimeError
from railgui.solvers.dispatch.engine.job_model import (
    Amount,
    Claim,
    JobModel,
    JobWindow,
    fixed_claim,
)
from railgui.solvers.dispatch.engine.occupancy import Hold
from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.engine.resources import CapacityResource
from railgui.solvers.dispatch.engine.separation_constraints import SeparationConstraints


class SubproblemModel:
    """The model for the jobs in `windows`.

    The fixed jobs are obstacles, and all others are left out.
    """

    def __init__(self, best: Incumbent, windows: Mapping[int, JobWindow]) -> None:
        self.problem, self.model = best.problem, cp_model.CpModel()
        self.jobs: dict[int, JobModel] = {}
        for job, window in windows.items():
            if time.monotonic() > best.deadline:
                raise OutOfTimeError
            self.jobs[job] = JobModel(self.model, self.problem, job, window)
        self._costs = [cost for job in self.jobs.values() for cost in job.costs()]
        self._share_resources(best)

    def _share_resources(self, best: Incumbent) -> None:
        claims: dict[int, list[Claim]] = defaultdict(list)
        holds: set[Hold] = set()
        for job in self.jobs.values():
            for claim in job.claims():
                claims[claim.use.resource].append(claim)
                holds.update(best.fixed.near(claim.use, claim.first, claim.separated_until))
        for hold in sorted(holds):
            claims[hold.use.resource].append(fixed_claim(hold))
        separation, crowding = SeparationConstraints(self.model), CapacityConstraints(self.model)
        for number, found in claims.items():
            if time.monotonic() > best.deadline:
                raise OutOfTimeError
            found.sort(key=lambda claim: claim[:4])
            resource = self.problem.resources[number]
            if isinstance(resource, CapacityResource):
                crowding.add(resource.capacity, found)
            else:
                separation.add(resource, found)

    def minimise_cost(self, most: int | None) -> None:
        """Set the cost as the objective, with `most` as an optional upper limit."""
        cost: Amount = cp_model.LinearExpr.sum(self._costs)
        if self.problem.worst:
            cost = self.model.new_int_var(0, self.problem.horizon * 4, "")
            for each in self._costs:
                self.model.add(cost >= each)
        if most is not None:
            self.model.add(cost <= most)
        self.model.minimize(cost)

    def hint(self, paths: Mapping[int, JobPath]) -> None:
        for index, job in self.jobs.items():
            job.hint(paths[index])

    def paths(self, values: Sequence[int]) -> dict[int, JobPath]:
        """Read the paths from the variable values of a solution."""
        return {index: job.path(values) for index, job in self.jobs.items()}
