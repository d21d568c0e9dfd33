"""What a siding schedule gains when assumed tracks are corrected."""

from dataclasses import dataclass

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.rules.traffic import Traffic
from railgui.solvers.common.hints import LEAST_GAIN_S, Baseline, Gain
from railgui.solvers.siding.request import SidingObjective, SidingRequest, SidingSchedule
from railgui.solvers.siding.solve import solve

_CLAUSES = {
    SidingObjective.LATENESS: "the largest lateness is {time} less",
    SidingObjective.WEIGHTED: "the weighted sum of arrival times is {time} less",
}


@dataclass(frozen=True)
class SidingBaseline(Baseline[SidingSchedule]):
    """A siding request, and its schedule's objective, which is None if there is no schedule."""

    request: SidingRequest
    objective: float | None

    def solve(self, traffic: Traffic) -> SidingSchedule:
        return solve(traffic, self.request)

    def gain(self, result: SidingSchedule) -> Gain | None:
        if self.objective is None or result.objective is None:
            return Gain(None, tr("these trains can be scheduled"))
        seconds = round(self.objective - result.objective)
        if seconds < LEAST_GAIN_S:
            return None
        return Gain(seconds, tr(_CLAUSES[self.request.objective], time=format_duration(seconds)))
