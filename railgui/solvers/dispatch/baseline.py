"""What a resolution gains when assumed tracks are corrected."""

from dataclasses import dataclass, replace

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.rules.traffic import Traffic
from railgui.solvers.common.hints import LEAST_GAIN_S, Baseline, Gain
from railgui.solvers.common.result import last_of
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.dispatch.solve import resolve

_CLAUSES = {
    DispatchObjective.DELAY: "the weighted delay at all stops is {time} less",
    DispatchObjective.WORST: "the worst delay is {time} less",
    DispatchObjective.LATENESS: "the worst lateness is {time} less",
    DispatchObjective.WEIGHTED: "the weighted sum of arrival times is {time} less",
}


@dataclass(frozen=True)
class DispatchBaseline(Baseline[Resolution]):
    """A request to resolve, and its answer's objective, which is None if there is no answer."""

    request: DispatchRequest
    objective: float | None

    clears_conflicts = True

    @classmethod
    def of(cls, request: DispatchRequest, result: Resolution) -> "DispatchBaseline | None":
        """Return the baseline, or None if no train has to change."""
        if result.proposal and not result.proposal.trains:
            return None
        return cls(replace(request, warm_start=None, compares=False), result.objective)

    def solve(self, traffic: Traffic) -> Resolution:
        return last_of(resolve(traffic, self.request))

    def gain(self, result: Resolution) -> Gain | None:
        if self.objective is None or result.objective is None:
            return None if result.unmended else Gain(None, tr("the conflicts can be resolved"))
        seconds = round(self.objective - result.objective)
        if seconds < LEAST_GAIN_S:
            return None
        return Gain(seconds, tr(_CLAUSES[self.request.objective], time=format_duration(seconds)))
