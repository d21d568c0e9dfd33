"""Yields the paths of one route in order of key, searching ever longer periods."""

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
    """A path through a graph, with its costs before knock-on delay."""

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
        """The seconds of delay forced on each train that gives way, summed over the sections."""
        seconds: Counter[int] = Counter()
        for step, ahead in pairwise(self.steps):
            if step.slot:
                for run in step.slot.behind:
                    seconds[run.train] += forced_s(run, step.departure, ahead.arrival)
        return +seconds

    @cached_property
    def slowing(self) -> int:
        """The cost of the forced delay, in cost units."""
        price = self.graph.problem.cost_model.delay_units
        return sum((price(train) or 0) * seconds for train, seconds in self.forced.items())

    @cached_property
    def key(self) -> int:
        """The integer by which paths are compared; see `cost_model`."""
        cost_model, stops = (
            self.graph.problem.cost_model,
            sum(step.stop for step in self.steps[1:-1]),
        )
        ends = cost_model.start_key(self.departure) + cost_model.finish_key(self.arrival)
        return ends + self.slowing * COST + self.forced.total() * FORCED + stops * STOP

    def cost(self, knock_on: float = 0.0) -> Cost:
        cost_model = self.graph.problem.cost_model
        running = cost_model.running(self.departure, self.arrival)
        late = cost_model.lateness(self.arrival)
        return Cost(money(running), money(late), money(self.slowing), knock_on)

    def calls(self) -> Calls:
        """Return the path as calls, naming tracks where the choice matters."""
        pattern, network = self.graph.pattern, self.graph.problem.project.network
        calls = []
        for position, (arrival, departure, stop, slot) in enumerate(self.steps):
            wide = slot and has_track_choice(
                network.section(*pattern.route[position : position + 2]).tracks
            )
            call = pattern.call(
                position, arrival, departure, stop, slot.track if slot and wide else 0
            )
            if stop:
                for name, stands in self.graph.layer(position).tracks.items():
                    if any(first <= arrival and departure <= last for first, last in stands):
                        call = call._replace(track=name)
                        break
            calls.append(call)
        return Calls.of(calls)


@dataclass(frozen=True)
class CostBound:
    """A lower bound on the keys of the paths that a search has yet to yield.

    `far` means that those paths are all far from the requested time.
    """

    key: int
    far: bool = False


def paths_in_order(
    problem: InsertionProblem,
    pattern: RunningPattern,
    slowing: bool,
    ceiling: Callable[[], int],
    floor: int = 0,
) -> Iterator[FoundPath | CostBound]:
    """Yield the best path for each gap in the first section, for keys from `floor` up.

    A `CostBound` precedes each longer search, so that the caller can stop before it. `ceiling`
    returns the lowest key that the caller no longer wants.
    """
    widening = FOR_SLOWING if slowing else FOR_LABELS
    for period, graph in _graphs(problem, pattern, widening, slowing, floor):
        bound = min(period.bound, ceiling())
        for start in METHODS[problem.request.method](Arcs(graph, bound)):
            if start.key >= floor:
                yield FoundPath(graph, start.steps())
        floor = max(floor, bound)
        if period.bound < UNBOUNDED:
            yield CostBound(floor, period.slack_s >= _FAR_ENOUGH_S)


def best_unpriced(
    problem: InsertionProblem, pattern: RunningPattern
) -> Iterator[FoundPath | CostBound]:
    """Yield the first path of `paths_in_order` by the faster sweep, if nothing has a price.

    The first period with a path has the best one, since a path outside it departs earlier or
    arrives later.
    """
    for period, graph in _graphs(problem, pattern, FOR_SWEEPS):
        deadline = period.span[1] if problem.request.arrive_by else earliest_arrival(graph)
        if deadline is not None and (steps := latest_path(graph, deadline)):
            yield FoundPath(graph, steps)
            return
        yield CostBound(period.bound)


def _graphs(
    problem: InsertionProblem,
    pattern: RunningPattern,
    widening: Widening,
    slowing: bool = False,
    floor: int = 0,
) -> Iterator[tuple[SearchPeriod, LayeredGraph]]:
    first, last = problem.request.departures
    for period in periods(problem, pattern, widening):
        if period.bound > floor:
            graph = LayeredGraph(problem, pattern, period.span, slowing)
            yield period, graph
            if period.span[0] == first and last < period.span[1] and is_dead_end(graph):
                return
