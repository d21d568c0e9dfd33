"""Yields the paths of one route in order of key, searching ever longer periods."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railgui.model.clock import HOUR
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.running_pattern import RunningPattern
from railgui.rules.section_tracks import has_track_choice
from railgui.solvers.insertion.cost_model import COST, FORCED, STOP, UNBOUNDED, money
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.result import Cost
from railgui.solvers.insertion.search.arcs import Arcs
from railgui.solvers.insertion.search.graph import GraphStep, LayeredGraph
from railgui.solvers.insertion.search.methods import METHODS
from railgui.solvers.insertion.search.periods import periods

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
        if self.graph.slowing:
            arrival, departure, _, track = np.array(self.steps).T
            corridor = self.graph.corridor
            position, runs = corridor.runs_near(track[:-1], departure[:-1], arrival[1:])
            times = np.array([departure[position], arrival[position + 1]])
            bounds = corridor.bounds(runs, position, times[1] - times[0])
            forced = (times - bounds[2:]).max(axis=0) * (times < bounds[:2]).any(axis=0)
            for row in np.flatnonzero(forced > 0).tolist():
                seconds[int(runs.train[row])] += int(forced[row])
        return seconds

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
        for position, (arrival, departure, stop, track) in enumerate(self.steps):
            wide = track and has_track_choice(
                network.section(*pattern.route[position : position + 2]).tracks
            )
            call = pattern.call(position, arrival, departure, stop, track if wide else 0)
            if stop:
                for name, stands in self.graph.long_tracks.get(position, {}).items():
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
    first, last = problem.request.departures
    graph = None
    for period in periods(problem, pattern, slowing):
        if period.bound <= floor:
            continue
        corridor = problem.corridor(pattern, period.span)
        if graph is None or graph.corridor is not corridor:
            graph = LayeredGraph(problem, pattern, corridor, slowing)
        bound = min(period.bound, ceiling())
        arcs = Arcs(graph, period.span, bound)
        for start in METHODS[problem.request.method](arcs):
            if start.key >= floor:
                yield FoundPath(graph, arcs.steps(start))
        floor = max(floor, bound)
        if period.bound < UNBOUNDED:
            yield CostBound(floor, period.slack_s >= _FAR_ENOUGH_S)
        if period.span[0] == first and last < period.span[1] and arcs.is_dead_end():
            return
