"""Path requests from end to end of 2,000 trains × 50 stations, beside a time-expanded Dijkstra."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

from railgui.model.clock import HOUR, MINUTE
from railgui.model.operations.path_request import Lateness, PathRequest
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.cost_profile import cost_profile
from railgui.solvers.insertion.solve import insert
from tests.benchmarks.figures import Figure, median_ms, milliseconds, report
from tests.benchmarks.large import large_project
from tests.benchmarks.time_expanded import least_cost, time_expanded_graph

# The planned trains run at 100 km/h, so only one of these speeds fits a gap all the way.
SPEEDS_KMH = (95, 100, 105, 110)
# The baseline gets no more of the day than the solver's own first sweep does.
BASELINE_SLACK_S = 20 * MINUTE


def priced(request):
    return replace(
        request, lateness=Lateness(120), slow_others=True, delay_price=30, alternatives=5
    )


def measure() -> Iterator[Figure]:
    traffic = Traffic(large_project())
    route = traffic.project.network.lines[0].stations
    requests = [
        PathRequest(route[0], route[-1], hour * HOUR, arrive_by, speed_kmh=speed)
        for speed in SPEEDS_KMH
        for hour, arrive_by in ((9, True), (15, False))
    ]
    insert(traffic, requests[0])  # imports networkx

    def times(requests, runs=3):
        return [median_ms(partial(insert, traffic, request), runs) for request in requests]

    for name, asked, target in (
        ("Unpriced insertion", requests, 50),
        ("Priced request with 5 alternatives", map(priced, requests), 300),
    ):
        each = times(asked)
        yield Figure(f"{name}, median of {len(each)} requests", median(each), "ms", target)
        yield Figure(f"{name}, slowest of them", max(each), "ms")
    drags = [
        PathRequest(route[0], route[-1], 30_000 + 97 * i, False, replaces=345) for i in range(5)
    ]
    yield Figure("Re-routing a dragged train", median(times(drags, 1)), "ms", 50)
    crawler = replace(requests[0], speed_kmh=80)
    yield Figure("Unpriced, at 80 km/h: waits at half the stations", *times([crawler], 1), "ms")
    yield Figure("The same, priced with 5 alternatives", *times([priced(crawler)], 1), "ms")
    day = replace(requests[0], arrive_by=False)
    yield Figure("Cost over the whole day", milliseconds(lambda: cost_profile(traffic, day)), "ms")
    yield from _against_dijkstra(traffic, route, "Unpriced", requests[0])
    on_time = replace(priced(requests[0]), lateness=None)
    yield from _against_dijkstra(traffic, route, "Priced", on_time)


def _against_dijkstra(traffic, route, name, request) -> Iterator[Figure]:
    """Both sides build their graph and search it. The baseline finds one path, and checks none."""
    ours = median_ms(partial(insert, traffic, request), 3)
    started = time.perf_counter()
    graph = time_expanded_graph(traffic, request, route, BASELINE_SLACK_S)
    built = time.perf_counter()
    cost = least_cost(graph)
    ended = time.perf_counter()
    assert math.isclose(cost, insert(traffic, request).searched), "the two answers differ"
    theirs = 1000 * (ended - started)
    yield Figure(f"{name}: networkx, building and searching the graph", theirs, "ms")
    yield Figure(f"{name}: networkx, its Dijkstra alone", 1000 * (ended - built), "ms")
    yield Figure(f"{name}: times faster than networkx", theirs / ours, "×", 50, at_least=True)
    if request.alternatives > 1:
        one = median_ms(partial(insert, traffic, replace(request, alternatives=1)), 3)
        yield Figure(f"{name}: times faster, for one path as networkx gives", theirs / one, "×")


if __name__ == "__main__":
    report(measure())
