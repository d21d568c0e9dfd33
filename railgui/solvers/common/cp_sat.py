"""One run of CP-SAT on a model that minimises a whole number, or only has to be satisfied."""

import math
import time
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from railgui.model.values import Ints


class CpSatResult(NamedTuple):
    """The `values` of all variables, if a solution was found, and a proved lower `bound`.

    The bound is infinite where there is no solution at all.
    """

    values: Ints | None
    bound: float


def minimise(model: cp_model.CpModel, deadline: float, relaxed: bool = True) -> CpSatResult:
    """`deadline` is on the clock of `time.monotonic`.

    The full linear relaxation is strong for cliques and for flows, and useless for choices of
    order, for which `relaxed` should be off.
    """
    if (seconds := deadline - time.monotonic()) <= 0:
        return CpSatResult(None, -math.inf)
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = seconds
    parameters.catch_sigint_signal = False
    # One worker does better than several that share two cores, and leaves one for the window.
    parameters.num_workers = 1
    parameters.linearization_level = 2 if relaxed else 0
    # On a large model, these would take all the time that there is.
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
