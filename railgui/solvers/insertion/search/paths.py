"""The paths of one route, in order of cost."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from railgui.model.clock import HOUR
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.rules.section_tracks import has_track_choice
from railgui.solvers.insertion.cost_model import COST, FORCED, STOP, UNBOUNDED, money
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.result import Cost
from railgui.solvers.insertion.search.arcs import Arcs
from railgui.solvers.insertion.search.giving_way import forced_s
from railgui.solvers.insertion.search.graph import GraphStep, LayeredGraph
from railgui.solvers.insertion.search.methods import METHODS
from railgui.solvers.insertion.search.periods import (
    FOR_LABELS,
    FOR_SLOWING,
    FOR_SWEEPS,
    SearchPeriod,
    Widening,
    periods,
)
from railgui.solvers.insertion.search.sweep import earliest_arrival, is_dead_end, latest_path

# Once there is a path, others are looked for no further than this from the time asked for.
_FAR_ENOUGH_S = 4 * HOUR


@dataclass(frozen=True, eq=False)
class FoundPath:
    graph: LayeredGraph
    steps: list[GraphStep]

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
            wide = slot and has_track_choice(
                network.section(*pace.route[position : position + 2]).tracks
            )
            call = pace.call(position, arrival, departure, stop, slot.track if slot and wide else 0)
            for name, stands in self.graph.layer(position).tracks.items() if stop else ():
                if any(first <= arrival and departure <= last for first, last in stands):
                    call = call._replace(track=name)
                    break
            calls.append(call)
        return Calls.of(calls)


@dataclass(frozen=True)
class CostBound:
    """No path that is still to come has a lower key. What is left may be `far` from the request."""

    key: int
    far: bool = False


def paths_in_order(
    task: InsertionProblem,
    pace: RunningPattern,
    slowing: bool,
    ceiling: Callable[[], int],
    floor: int = 0,
) -> Iterator[FoundPath | CostBound]:
    """The best path from each gap at the origin, from the key `floor` on.

    A floor comes before each longer search, so that a caller who has enough is spared it. The
    `ceiling` is asked each time for the lowest key that the caller has no more use for.
    """
    widening = FOR_SLOWING if slowing else FOR_LABELS
    for period, graph in _graphs(task, pace, widening, slowing, floor):
        bound = min(period.bound, ceiling())
        for start in METHODS[task.request.method](Arcs(graph, bound)):
            if start.key >= floor:
                yield FoundPath(graph, start.steps())
        floor = max(floor, bound)
        if period.bound < UNBOUNDED:
            yield CostBound(floor, period.slack_s >= _FAR_ENOUGH_S)


def best_unpriced(task: InsertionProblem, pace: RunningPattern) -> Iterator[FoundPath | CostBound]:
    """The first of `paths_in_order` where nothing has a price, found more quickly.

    Any path that reaches outside a period leaves earlier, or arrives later, than all inside.
    """
    for period, graph in _graphs(task, pace, FOR_SWEEPS):
        deadline = period.span[1] if task.request.arrive_by else earliest_arrival(graph)
        if deadline is not None and (steps := latest_path(graph, deadline)):
            yield FoundPath(graph, steps)
            return
        yield CostBound(period.bound)


def _graphs(
    task: InsertionProblem,
    pace: RunningPattern,
    widening: Widening,
    slowing: bool = False,
    floor: int = 0,
) -> Iterator[tuple[SearchPeriod, LayeredGraph]]:
    first, last = task.request.departures
    for period in periods(task, pace, widening):
        if period.bound > floor:
            graph = LayeredGraph(task, pace, period.span, slowing)
            yield period, graph
            if period.span[0] == first and last < period.span[1] and is_dead_end(graph):
                return
