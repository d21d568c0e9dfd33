"""Some jobs, free within their windows, among others that stand still, as a CP-SAT model."""

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.board import Board, Hold
from railgui.solvers.dispatch.engine.claims import Amount, Claim, JobModel, Window, fixed_claim
from railgui.solvers.dispatch.engine.crowding import Crowding
from railgui.solvers.dispatch.engine.problem import Path
from railgui.solvers.dispatch.engine.resources import Pool
from railgui.solvers.dispatch.engine.separation import Separation


class Model:
    """Of the other jobs on the board, only those that `stand` are in the way."""

    def __init__(
        self, board: Board, windows: Mapping[int, Window], stand: Callable[[int], bool]
    ) -> None:
        self.problem, self.model = board.problem, cp_model.CpModel()
        self.jobs = {j: JobModel(self.model, self.problem, j, w) for j, w in windows.items()}
        self._costs = [cost for job in self.jobs.values() for cost in job.costs()]
        self._share_resources(board, stand)

    def _share_resources(self, board: Board, stand: Callable[[int], bool]) -> None:
        claims: dict[int, list[Claim]] = defaultdict(list)
        holds: set[Hold] = set()
        for job in self.jobs.values():
            for claim in job.claims():
                claims[claim.use.resource].append(claim)
                holds.update(board.near(claim.use, claim.first, claim.seen))
        for hold in sorted(holds):
            if hold.job not in self.jobs and stand(hold.job):
                claims[hold.use.resource].append(fixed_claim(hold))
        separation, crowding = Separation(self.model), Crowding(self.model)
        for number, found in claims.items():
            found.sort(key=lambda claim: claim[:4])
            resource = self.problem.resources[number]
            if isinstance(resource, Pool):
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

    def hint(self, paths: Mapping[int, Path]) -> None:
        for index, job in self.jobs.items():
            job.hint(paths[index])

    def paths(self, values: Sequence[int]) -> dict[int, Path]:
        return {index: job.path(values) for index, job in self.jobs.items()}


class Solve(cp_model.CpSolverSolutionCallback):
    """A model being solved in a thread of its own. CP-SAT releases the interpreter meanwhile."""

    def __init__(self, model: Model, seconds: float, seed: int = 0) -> None:
        super().__init__()
        self._model = model
        self._values: list[int] | None = None
        self._lock = threading.Lock()
        self.status = cp_model.UNKNOWN
        self.bound = 0
        self._solver = solver = cp_model.CpSolver()
        solver.best_bound_callback = self._raise_bound
        parameters = solver.parameters
        parameters.max_time_in_seconds = max(0.01, seconds)
        parameters.random_seed = seed
        parameters.catch_sigint_signal = False
        parameters.num_workers = 1
        # The linear relaxation of either-or constraints says little.
        parameters.linearization_level = 0
        # Otherwise each solution is only a few seconds of delay better than the last.
        parameters.binary_search_num_conflicts = 100
        # A model is solved within a second or so, and preparing it would take most of that.
        parameters.cp_model_presolve = False
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        parameters.use_sat_inprocessing = False
        # Nearly all constraints are precedences, which the older propagator treats as a graph.
        parameters.new_linear_propagation = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        status = self._solver.solve(self._model.model, self)
        if status == cp_model.OPTIMAL:
            self._raise_bound(self._solver.objective_value)
        self.status = status

    def _raise_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, math.ceil(bound - 1e-6))

    def on_solution_callback(self) -> None:
        values = list(self.response_proto.solution)
        with self._lock:
            self._values = values

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the solve has ended."""
        self._thread.join(seconds)
        if self.status == cp_model.MODEL_INVALID:
            raise RuntimeError(self._model.model.validate())
        return not self._thread.is_alive()

    def stop(self) -> None:
        # A stop that comes before the search has begun is lost, so it is repeated.
        while not self.wait(0.002):
            self._solver.stop_search()

    def take(self) -> dict[int, Path] | None:
        """The newest solution, once."""
        with self._lock:
            values, self._values = self._values, None
        return None if values is None else self._model.paths(values)

    @property
    def optimal(self) -> bool:
        return self.status == cp_model.OPTIMAL

    @property
    def infeasible(self) -> bool:
        return self.status == cp_model.INFEASIBLE
