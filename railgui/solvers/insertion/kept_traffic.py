"""What further requests can use again, for as long as the timetable stays the same."""

from copy import copy
from functools import cached_property

from railgui.model.clock import DAY, HOUR, LATEST
from railgui.model.infrastructure.router import Route
from railgui.model.project import same_setting
from railgui.model.timetable.category import Category
from railgui.model.timetable.numbering import Numbering
from railgui.model.timetable.timeline import horizon
from railgui.rules.rule_values import RuleValues
from railgui.rules.separation import Separation, TrainTraits
from railgui.rules.traffic import Traffic
from railgui.rules.windows.section_slots import Span
from railgui.solvers.common.result import Proposal
from railgui.solvers.insertion.knock_on.run_index import RunIndex
from railgui.solvers.insertion.search.corridor import Corridor

# For a short period, a route's first corridor reaches this far beyond it. Any other has all time.
_MARGIN_S = 2 * HOUR
_MOST_CORRIDORS = 8


class KeptTraffic:
    """The `traffic` that a new train of some category meets, without the train that it replaces.

    It keeps the corridors last used, the index of runs, and a longer index once one was needed.
    """

    def __init__(
        self,
        traffic: Traffic,
        replaces: int | None,
        category: Category,
        earlier: "KeptTraffic | None",
    ) -> None:
        self._project, self._train = traffic.project, (replaces, category)
        self._horizon = None if traffic.at_least else traffic.until
        if replaces is not None:
            traffic = traffic.updated(traffic.project.without_trains([replaces]))
        similar = earlier.traffic if earlier else None
        self.traffic: Traffic = _with_category(traffic, category, similar)
        self._longer: Traffic = self.traffic
        if earlier and earlier._longer.until > self.traffic.until:
            self._longer = earlier._longer  # updating it is quicker than making another
        self._corridors: dict[object, Corridor] = {}
        self._numbers: dict[Route, str] = {}
        self._run_indexes: dict[int, RunIndex] = {}

    @classmethod
    def of(cls, traffic: Traffic, replaces: int | None, category: Category) -> "KeptTraffic":
        """Return the one that the last request left with the traffic if it fits, or a new one."""
        kept: KeptTraffic | None = traffic.caches.get(cls)
        if not (kept and kept._project is traffic.project and kept._train == (replaces, category)):
            kept = traffic.caches[cls] = cls(traffic, replaces, category, kept)
        return kept

    @cached_property
    def horizon(self) -> int:
        return self._horizon or horizon(self._project)

    @cached_property
    def next_train_id(self) -> int:
        return self._project.next_train_id()

    def free_number(self, route: Route) -> str:
        """Return a number for an extra train on this route."""
        if route not in self._numbers:
            self._numbers[route] = Numbering(self._project).with_prefix("X", route)
        return self._numbers[route]

    def reaching(self, time: int) -> Traffic:
        """Return the traffic indexed up to `time`, and far enough for a search to go on."""
        if time <= self._longer.until:
            self._longer = self._longer.updated(self.traffic.project)
        if time > self._longer.until:
            self._longer = self.traffic.reaching(max(time, self.traffic.until + DAY) + DAY // 3)
        return self._longer

    def run_index(self, traffic: Traffic) -> RunIndex:
        """Return the index of runs for this traffic, or for the longer one."""
        if traffic.until not in self._run_indexes:
            self._run_indexes[traffic.until] = RunIndex(traffic)
        return self._run_indexes[traffic.until]

    def corridor(
        self, traffic: Traffic, route: Route, train: TrainTraits, days: int, period: Span
    ) -> Corridor:
        """Return a corridor that covers a period, which `traffic` must reach."""
        known = self._corridors.pop((route, train, days), None)
        if known is None or period[0] < known.span[0] or known.span[1] < period[1]:
            end = traffic.until if traffic.project.repeats else LATEST
            span = 0, end
            if known is None and period[1] - period[0] < 2 * _MARGIN_S:
                span = max(0, period[0] - _MARGIN_S), min(end, period[1] + _MARGIN_S)
            known = Corridor(traffic, route, train, days, span)
        self._corridors[route, train, days] = known
        if len(self._corridors) > _MOST_CORRIDORS:
            del self._corridors[next(iter(self._corridors))]
        return known


def _with_category(traffic: Traffic, category: Category, similar: Traffic | None) -> Traffic:
    """Return the traffic with a category added, sharing the index, which is unaffected."""
    if category in traffic.project.categories:
        return traffic
    wider = copy(traffic)
    wider.project = Proposal((), (category,)).apply(traffic.project)
    if similar and same_setting(similar.project, wider.project):
        wider.values, wider.separation = similar.values, similar.separation
    else:
        wider.values, wider.separation = RuleValues(wider.project), Separation(wider.project)
    return wider
