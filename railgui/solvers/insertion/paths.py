"""The paths of one route, in order of cost."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from railgui.model.calls import Calls
from railgui.model.clock import HOUR
from railgui.model.pace import Pace
from railgui.solvers.insertion.answer import Cost
from railgui.solvers.insertion.arcs import Arcs
from railgui.solvers.insertion.giving_way import forced_s
from railgui.solvers.insertion.graph import Graph, Step
from railgui.solvers.insertion.methods import METHODS
from railgui.solvers.insertion.periods import periods
from railgui.solvers.insertion.sweep import earliest_arrival, latest_path
from railgui.solvers.insertion.tariff import COST, FORCED, STOP, UNBOUNDED, money
from railgui.solvers.insertion.task import Task

# Once there is a path, others are looked for no further than this from the time asked for.
_FAR_ENOUGH_S = 4 * HOUR


@dataclass(frozen=True, eq=False)
class Path:
    graph: Graph
    steps: list[Step]

    @property
    def departure(self) -> int:
        return self.steps[0].departure

    @property
    def arrival(self) -> int:
        return self.steps[-1].arrival

    @cached_property
    def forced(self) -> Counter[int]:
        """For each train that must give way, the seconds forced on it, added over the sections."""
        seconds: Counter[int] = Counter()
        for step, ahead in pairwise(self.steps):
            for run in step.slot.behind if step.slot else ():
                seconds[run.train] += forced_s(run, step.departure, ahead.arrival)
        return +seconds

    @cached_property
    def slowing(self) -> int:
        price = self.graph.task.tariff.delay_units
        return sum((price(train) or 0) * seconds for train, seconds in self.forced.items())

    @cached_property
    def key(self) -> int:
        tariff, stops = self.graph.task.tariff, sum(step.stop for step in self.steps[1:-1])
        ends = tariff.start_key(self.departure) + tariff.finish_key(self.arrival)
        return ends + self.slowing * COST + self.forced.total() * FORCED + stops * STOP

    def cost(self, knock_on: float = 0.0) -> Cost:
        tariff = self.graph.task.tariff
        running = tariff.running(self.departure, self.arrival)
        late = tariff.lateness(self.arrival)
        return Cost(money(running), money(late), money(self.slowing), knock_on)

    def calls(self) -> Calls:
        pace, network = self.graph.pace, self.graph.task.project.network
        calls = []
        for position, (arrival, departure, stop, slot) in enumerate(self.steps):
            wide = slot and network.section(*pace.route[position : position + 2]).tracks > 2
            call = pace.call(position, arrival, departure, stop, slot.track if slot and wide else 0)
            for name, stands in self.graph.layer(position).tracks.items() if stop else ():
                if any(first <= arrival and departure <= last for first, last in stands):
                    call = call._replace(track=name)
                    break
            calls.append(call)
        return Calls.of(calls)


@dataclass(frozen=True)
class Floor:
    """No path that is still to come has a lower key. What is left may be `far` from the request."""

    key: int
    far: bool = False


def paths_in_order(task: Task, pace: Pace, slowing: bool) -> Iterator[Path | Floor]:
    """The best path from each gap at the origin. A floor comes before each longer search, so that
    a caller who has enough by then is spared it.
    """
    floor = 0
    for period in periods(task, pace):
        graph = Graph(task, pace, period.span, slowing)
        for start in METHODS[task.request.method](Arcs(graph, period.bound)):
            if start.key >= floor:
                yield Path(graph, start.steps())
        floor = period.bound
        if floor < UNBOUNDED:
            yield Floor(floor, period.slack_s >= _FAR_ENOUGH_S)


def best_unpriced(task: Task, pace: Pace) -> Iterator[Path | Floor]:
    """The first of `paths_in_order` where nothing has a price, found more quickly.

    Any path that reaches outside a period leaves earlier, or arrives later, than all inside.
    """
    for period in periods(task, pace):
        graph = Graph(task, pace, period.span)
        deadline = (
            period.span[1] if task.request.arrive_by else earliest_arrival(graph, graph.departures)
        )
        if deadline is not None and (steps := latest_path(graph, graph.departures, deadline)):
            yield Path(graph, steps)
            return
        yield Floor(period.bound)
