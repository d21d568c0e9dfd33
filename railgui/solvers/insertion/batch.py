"""Answers several path requests, each independently of the others."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from railgui.errors import InputError
from railgui.model.days.views import plan_view
from railgui.model.operations.path_request import PathRequest
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.dates import for_the_view
from railgui.solvers.insertion.solve import Insertion, insert


def answer_each(traffic: Traffic, requests: Sequence[PathRequest]) -> dict[PathRequest, Insertion]:
    """Return the best path for each request. An invalid one is answered as infeasible.

    A request with dates is answered for the plan, even while a day is run.
    """
    answers = {}
    plan = cache(lambda: traffic.updated(plan_view(traffic.project)))
    for request in requests:
        try:
            own = plan() if request.dates else traffic
            asked = for_the_view(own.project, replace(request, alternatives=1))
            answers[request] = insert(own, asked)
        except InputError as error:
            answers[request] = Insertion(Status.INFEASIBLE, reason=str(error))
    return answers
