"""Answers several path requests, each independently of the others."""

from collections.abc import Sequence
from dataclasses import replace

from railgui.errors import InputError
from railgui.model.operations.path_request import PathRequest
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.solve import Insertion, insert


def answer_each(traffic: Traffic, requests: Sequence[PathRequest]) -> dict[PathRequest, Insertion]:
    """Return the best path for each request. An invalid one is answered as infeasible."""
    answers = {}
    for request in requests:
        try:
            answers[request] = insert(traffic, replace(request, alternatives=1))
        except InputError as error:
            answers[request] = Insertion(Status.INFEASIBLE, reason=str(error))
    return answers
