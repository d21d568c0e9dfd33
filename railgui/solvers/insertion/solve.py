"""The entry points: answer a path request, or compare the search methods on it."""

import time
from dataclasses import dataclass, replace

from railgui.model.operations.path_request import Method, PathRequest
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.all_days import paths_on_all_days
from railgui.solvers.insertion.cost_model import COST
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.refusal import refusal
from railgui.solvers.insertion.result import Insertion
from railgui.solvers.insertion.search.methods import TooManyCombinationsError
from railgui.solvers.insertion.search.periods import fastest_s

__all__ = ["Insertion", "MethodResult", "PathRequest", "compare_methods", "insert"]


def insert(traffic: Traffic, request: PathRequest) -> Insertion:
    """Return the cheapest paths on any reasonable route. None of them adds a conflict."""
    started = time.perf_counter()
    problem, ranked, cheapest = paths_on_all_days(traffic, request)
    searched = cheapest.cost().direct if cheapest else None
    if ranked and cheapest:
        key, path, best = ranked[0]
        # Knock-on only ever adds to a cost, so the cheapest path before it bounds them all.
        exact = problem.searched is None or problem.searched.exact
        proved = exact and key // COST == cheapest.key // COST
        # Without a deadline the ranking also counts the wait at the origin, which the cost omits.
        bound = best.cost.total if proved else searched if request.arrive_by and exact else None
        result = Insertion(
            Status.OPTIMAL if proved else Status.FEASIBLE,
            best.proposal,
            best.cost.total,
            bound,
            fastest_s=fastest_s(path.graph.pattern),
            alternatives=tuple(item.alternative for item in ranked),
        )
    else:
        result = refusal(traffic, problem, cheapest)
    return replace(result, searched=searched, seconds=time.perf_counter() - started)


@dataclass(frozen=True)
class MethodResult:
    """One method's result. `cost` excludes knock-on; `status` is None if it refused to run."""

    method: Method
    status: Status | None
    cost: float | None
    seconds: float
    reason: str = ""


def compare_methods(traffic: Traffic, request: PathRequest) -> tuple[MethodResult, ...]:
    """Answer the request with each search method in turn."""
    # Fill the cache of routes, so that the first method's time does not include finding them.
    InsertionProblem(traffic, request)
    trials = []
    for method in Method:
        started = time.perf_counter()
        try:
            result = insert(traffic, replace(request, method=method))
            trials.append(
                MethodResult(method, result.status, result.searched, result.seconds, result.reason)
            )
        except TooManyCombinationsError as error:
            trials.append(
                MethodResult(method, None, None, time.perf_counter() - started, str(error))
            )
    return tuple(trials)
