"""The textbook way to find a path: a node for each station and second, and networkx's Dijkstra.

It knows only what the large timetable needs: double track worked by headway, stations that are
never full, no supplements, and a request with a deadline.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np

from railgui.model.clock import MINUTE
from railgui.model.values import seconds_at
from railgui.rules.checks.regions import Regions
from railgui.solvers.insertion.cost_model import UNBOUNDED
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.search.paths import FoundPath, paths_in_order
from railgui.solvers.insertion.solve import insert
from tests.benchmarks.figures import Figure, median_ms, report
from tests.benchmarks.insertion import case

SOURCE, SINK = -1, -2
# The baseline gets about as much of the day as the solver's own first period.
SLACK_S = 20 * MINUTE


def measure() -> Iterator[Figure]:
    traffic, request = case("large")
    plain = request(95, 9, True)
    yield from _figures(traffic, "Unpriced", plain)
    yield from _figures(traffic, "Priced", replace(plain, slow_others=True, delay_price=30))


def _figures(traffic, name, request) -> Iterator[Figure]:
    """networkx finds the cost of one path. A whole request also makes a train, and checks it."""
    searched = insert(traffic, request).searched
    started = time.perf_counter()
    graph = time_expanded_graph(
        traffic, request, traffic.project.network.lines[0].stations, SLACK_S
    )
    building = 1000 * (time.perf_counter() - started)
    assert math.isclose(least_cost(graph), searched), "the two answers differ"
    dijkstra = median_ms(partial(least_cost, graph), 3)
    whole = median_ms(partial(insert, traffic, request))
    search = median_ms(partial(_first_path, InsertionProblem(traffic, request)))
    yield Figure(f"{name}: arcs of the time-expanded graph", graph.number_of_edges())
    yield Figure(f"{name}: networkx, building the graph", building, "ms")
    yield Figure(f"{name}: networkx, its Dijkstra alone", dijkstra, "ms")
    for what, ours in (("the search alone", search), ("a whole request", whole)):
        yield Figure(f"{name}: {what}", ours, "ms")
        yield Figure(f"{name}: {what}, times faster than Dijkstra", dijkstra / ours, "×", 50, True)


def _first_path(problem):
    slowing = problem.request.slow_others
    found = paths_in_order(problem, problem.patterns[0], slowing, lambda: UNBOUNDED)
    return next(path for path in found if isinstance(path, FoundPath))


def time_expanded_graph(traffic, request, route, slack_s):
    """All paths that leave up to `slack_s` before the last fastest run. Costs are arc weights.

    Node `position * width + k` is that station, k seconds behind the first fastest run.
    """
    network, rate = traffic.project.network, request.hourly_rate / 3600
    least = [seconds_at(km, request.speed_kmh) for km in network.lengths_km(route)]
    starts = request.time - sum(least) - slack_s + np.cumsum([0, *least])
    seconds, width = np.arange(slack_s + 1), slack_s + 1
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((SOURCE, k, 0) for k in range(width))
    for position, step in enumerate(pairwise(route)):
        here, fastest = position * width, least[position]
        if position:
            graph.add_weighted_edges_from((here + k, here + k + 1, rate) for k in range(slack_s))
        planned = _planned(traffic, step, starts[position], starts[position + 1] + slack_s)
        for extra in range(int(fastest * request.stretch_percent / 100) + 1):
            k = seconds[: width - extra]
            enter = starts[position] + k[:, None]
            forced = _forced_s(enter, enter + fastest + extra, *planned)
            cost = rate * (fastest + extra) + forced * (request.delay_price or 0) / 60
            usable = (forced == 0) | request.slow_others
            ends = (here + k[usable], here + width + extra + k[usable], cost[usable])
            graph.add_weighted_edges_from(zip(*(column.tolist() for column in ends), strict=True))
    last = len(least) * width
    graph.add_weighted_edges_from((last + k, SINK, rate * (slack_s - k)) for k in range(width))
    return graph


def least_cost(graph):
    return nx.dijkstra_path_length(graph, SOURCE, SINK)


def _planned(traffic, step, first, last):
    section = traffic.project.network.section(*step)
    index = traffic.project.network.section_index(*step)
    runs = traffic.runs(Regions.of(np.array([index]), first, last + section.headway_s))
    runs = runs.take(runs.forward == (section.a == step[0]))
    return runs.departure, runs.next_arrival, section.headway_s


def _forced_s(enter, leave, others_enter, others_leave, headway_s):
    clear_ahead = np.minimum(enter - others_enter, leave - others_leave) >= headway_s
    put_back = np.maximum(enter - others_enter, leave - others_leave) + headway_s
    return np.where(clear_ahead, 0, np.maximum(put_back, 0)).sum(axis=1)


if __name__ == "__main__":
    report(measure())
