"""How many more freight trains fit when assumed tracks are corrected."""

from dataclasses import dataclass, replace

from railgui.i18n import tr_count
from railgui.rules.traffic import Traffic
from railgui.solvers.common.hints import Baseline, Gain
from railgui.solvers.common.result import last_of
from railgui.solvers.freight_paths.request import FreightRequest
from railgui.solvers.freight_paths.result import PathSelection
from railgui.solvers.freight_paths.solve import select


@dataclass(frozen=True)
class FreightBaseline(Baseline[PathSelection]):
    """A request for freight paths, and the number of trains that its answer has.

    Other railways are solved by the fast method alone, so a gain is a lower limit.
    """

    request: FreightRequest
    trains: int

    most_trials = 1

    @classmethod
    def of(cls, request: FreightRequest, result: PathSelection) -> "FreightBaseline | None":
        """Return the baseline, or None if all demand is met."""
        if all(each.wanted is not None and each.chosen >= each.wanted for each in result.supplies):
            return None
        return cls(request, round(result.objective or 0))

    def solve(self, traffic: Traffic) -> PathSelection:
        return last_of(select(traffic, replace(self.request, time_limit_s=0)))

    def gain(self, result: PathSelection) -> Gain | None:
        if (more := len(result.chosen) - self.trains) < 1:
            return None
        texts = "at least {n} more train fits", "at least {n} more trains fit"
        return Gain(more, tr_count(more, *texts))
