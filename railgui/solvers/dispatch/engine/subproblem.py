"""Some jobs, free within their windows, among others that stand still, as a CP-SAT model."""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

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
    """Of the other jobs on the board, only those that `stand` are in the way."""

    def __init__(
        self, best: Incumbent, windows: Mapping[int, JobWindow], stand: Callable[[int], bool]
    ) -> None:
        self.problem, self.model = best.problem, cp_model.CpModel()
        self.jobs = {j: JobModel(self.model, self.problem, j, w) for j, w in windows.items()}
        self._costs = [cost for job in self.jobs.values() for cost in job.costs()]
        self._share_resources(best, stand)

    def _share_resources(self, best: Incumbent, stand: Callable[[int], bool]) -> None:
        claims: dict[int, list[Claim]] = defaultdict(list)
        holds: set[Hold] = set()
        for job in self.jobs.values():
            for claim in job.claims():
                claims[claim.use.resource].append(claim)
                holds.update(best.board.near(claim.use, claim.first, claim.seen))
        for hold in sorted(holds):
            if hold.job not in self.jobs and stand(hold.job):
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

    def _cost(self, most: int | None) -> Amount:
        cost: Amount = cp_model.LinearExpr.sum(self._costs)
        if self.problem.worst:
            cost = self.model.new_int_var(0, self.problem.horizon * 4, "")
            for each in self._costs:
                self.model.add(cost >= each)
        if most is not None:
            self.model.add(cost <= most)
        return cost

    def minimise_cost(self, most: int | None) -> None:
        self.model.minimize(self._cost(most))

    def minimise_changes(self, most: int) -> None:
        self._cost(most)
        self.model.minimize(sum(job.changed() for job in self.jobs.values()))

    def hint(self, paths: Mapping[int, JobPath]) -> None:
        for index, job in self.jobs.items():
            job.hint(paths[index])

    def paths(self, values: Sequence[int]) -> dict[int, JobPath]:
        return {index: job.path(values) for index, job in self.jobs.items()}
