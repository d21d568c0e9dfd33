"""Run CP-SAT once, on a model that has an integer objective to minimise, or no objective."""

import math
import time
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from railgui.model.values import Ints


class CpSatResult(NamedTuple):
    """The outcome of a CP-SAT solve.

    `values` holds all variables by index, or is None if no solution was found. `bound` is a proved
    lower bound on the objective: +inf if the model is infeasible, and -inf if nothing is known.
    """

    values: Ints | None
    bound: float


def minimise(
    model: cp_model.CpModel,
    deadline: float,
    relaxed: bool = True,
    gap: float = 0,
    *,
    nearly_integral: bool = False,
) -> CpSatResult:
    """Solve a model until it is optimal, or until `deadline`, a value of `time.monotonic`.

    `relaxed` switches the full linear relaxation on. It gives strong bounds for clique and flow
    models, but only slows down models that choose an order. The search also ends once the
    solution is within the share `gap` of the bound. If the relaxation is `nearly_integral`, it is
    solved whole at once, with no cuts.
    """
    if (seconds := deadline - time.monotonic()) <= 0:
        return CpSatResult(None, -math.inf)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = seconds
    parameters.relative_gap_limit = gap
    if nearly_integral:
        parameters.add_lp_constraints_lazily, parameters.max_num_cuts = False, 0
    parameters.catch_sigint_signal = False
    # One worker does better than several that share two cores, and leaves one for the window.
    parameters.num_workers = 1
    parameters.linearization_level = 2 if relaxed else 0
    # On a large model, probing, symmetry detection and presolve would use up the time limit.
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.max_presolve_iterations = 1
    status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(model.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return CpSatResult(None, math.inf if status == cp_model.INFEASIBLE else -math.inf)
    values = np.array(solver.response_proto.solution, np.int64)
    return CpSatResult(values, math.ceil(solver.best_objective_bound - 1e-6))
