"""What a path gains when assumed tracks are corrected."""

from dataclasses import dataclass, replace

from railgui.i18n import tr
from railgui.model.clock import HOUR, format_duration, format_time
from railgui.model.operations.path_request import Method, PathRequest
from railgui.rules.traffic import Traffic
from railgui.solvers.common.hints import LEAST_GAIN_S, Baseline, Gain
from railgui.solvers.insertion.messages import amount
from railgui.solvers.insertion.result import Alternative, Insertion
from railgui.solvers.insertion.solve import insert


@dataclass(frozen=True)
class InsertionBaseline(Baseline[Insertion]):
    """A path request and its best path, which is None if there is no path."""

    request: PathRequest
    path: Alternative | None

    most_trials = 10

    @classmethod
    def of(cls, request: PathRequest, result: Insertion) -> "InsertionBaseline":
        return cls(request, result.alternatives[0] if result.alternatives else None)

    def solve(self, traffic: Traffic) -> Insertion:
        return insert(traffic, replace(self.request, method=Method.DP))

    def gain(self, result: Insertion) -> Gain | None:
        old, new, rate = self.path, result.alternatives[0], self.request.hourly_rate
        departure, arrival = new.train.calls.span
        if old is None:
            text = "there is a path that leaves at {departure} and arrives at {arrival}"
            return Gain(
                None, tr(text, departure=format_time(departure), arrival=format_time(arrival))
            )
        if self.request.arrive_by:
            seconds, text = departure - old.train.calls.span[0], "this path leaves {time} later"
        else:
            seconds, text = old.train.calls.span[1] - arrival, "this path arrives {time} earlier"
        if seconds >= LEAST_GAIN_S and _penalties(new) <= _penalties(old):
            return Gain(seconds, tr(text, time=format_duration(seconds)))
        saved = old.cost.total - new.cost.total
        if _penalties(new) < _penalties(old) and saved * HOUR / rate >= LEAST_GAIN_S:
            return Gain(
                saved * HOUR / rate, tr("this path costs {cost} less", cost=amount(saved, rate))
            )
        return None


def _penalties(path: Alternative) -> float:
    """Return the price of the path's lateness and of the delay to other trains."""
    return path.cost.lateness + path.cost.slowing + path.cost.knock_on
