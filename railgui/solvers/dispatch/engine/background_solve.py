"""Runs CP-SAT in a thread. CP-SAT releases the GIL, so the local search continues meanwhile."""

import math
import threading

from ortools.sat.python import cp_model

from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.engine.subproblem import SubproblemModel


class BackgroundSolve(cp_model.CpSolverSolutionCallback):
    """A CP-SAT solve that runs in a background thread, and starts when it is created.

    `bound` is the best lower bound proved so far.
    """

    def __init__(self, model: SubproblemModel, seconds: float, seed: int = 0) -> None:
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
        """Wait up to `seconds`, or without limit, and return whether the solve has ended."""
        self._thread.join(seconds)
        if self.status == cp_model.MODEL_INVALID:
            raise RuntimeError(self._model.model.validate())
        return not self._thread.is_alive()

    def stop(self) -> None:
        """Stop the solve and wait for its thread to end."""
        # A stop that comes before the search has begun is lost, so it is repeated.
        while not self.wait(0.002):
            self._solver.stop_search()

    def take(self) -> dict[int, JobPath] | None:
        """Return the newest solution, or None if there is none since the last call."""
        with self._lock:
            values, self._values = self._values, None
        return None if values is None else self._model.paths(values)

    @property
    def optimal(self) -> bool:
        return self.status == cp_model.OPTIMAL

    @property
    def infeasible(self) -> bool:
        return self.status == cp_model.INFEASIBLE
