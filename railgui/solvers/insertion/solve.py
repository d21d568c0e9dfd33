"""From a request to checked proposals."""

import time
from dataclasses import dataclass, replace

from railgui.model.request import Method, Request
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.answer import Insertion
from railgui.solvers.insertion.methods import TooManyStringsError
from railgui.solvers.insertion.periods import fastest_s
from railgui.solvers.insertion.ranking import ranked_paths
from railgui.solvers.insertion.refusal import refusal
from railgui.solvers.insertion.tariff import COST
from railgui.solvers.insertion.task import Task
from railgui.solvers.result import Status

__all__ = ["Insertion", "Request", "Trial", "compare_methods", "insert"]


def insert(traffic: Traffic, request: Request) -> Insertion:
    """The cheapest paths on any reasonable route. None of them adds a conflict."""
    started = time.perf_counter()
    task = Task(traffic, request)
    ranked, cheapest = ranked_paths(task)
    searched = cheapest.cost().direct if cheapest else None
    if ranked and cheapest:
        key, path, best = ranked[0]
        # Knock-on only ever adds to a cost, so the cheapest path before it bounds them all.
        proved = key // COST == cheapest.key // COST
        # Without a deadline the ranking also counts the wait at the origin, which the cost omits.
        bound = best.cost.total if proved else searched if request.arrive_by else None
        result = Insertion(
            Status.OPTIMAL if proved else Status.FEASIBLE,
            best.proposal,
            best.cost.total,
            bound,
            fastest_s=fastest_s(path.graph.pace),
            alternatives=tuple(item.alternative for item in ranked),
        )
    else:
        result = refusal(traffic, task, cheapest)
    return replace(result, searched=searched, seconds=time.perf_counter() - started)


@dataclass(frozen=True)
class Trial:
    """One method's answer. `cost` is before knock-on. A method that refused has no `status`."""

    method: Method
    status: Status | None
    cost: float | None
    seconds: float
    reason: str = ""


def compare_methods(traffic: Traffic, request: Request) -> tuple[Trial, ...]:
    """The request answered by each method in turn."""
    Task(traffic, request)  # finds the routes, so that the first method does not pay for them
    trials = []
    for method in Method:
        started = time.perf_counter()
        try:
            result = insert(traffic, replace(request, method=method))
            trials.append(
                Trial(method, result.status, result.searched, result.seconds, result.reason)
            )
        except TooManyStringsError as error:
            trials.append(Trial(method, None, None, time.perf_counter() - started, str(error)))
    return tuple(trials)
