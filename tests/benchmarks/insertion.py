"""Path requests at 40 to 160 km/h, over the whole length of generated and real railways.

Name some of the railways as arguments to measure only those.
"""

import datetime
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from statistics import median

from railgui.formats.registry import ReadOptions, read
from railgui.model.clock import HOUR
from railgui.model.operations.path_request import Lateness, PathRequest
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.cost_profile import cost_profile
from railgui.solvers.insertion.solve import insert
from tests.benchmarks.figures import Figure, milliseconds, p95, report
from tests.benchmarks.large import large_project
from tests.benchmarks.mixed import mixed_project
from tests.data import data_file

SPEEDS_KMH = range(40, 161, 20)
SLOW_KMH = (60, 80)
# The hour, and whether it is a deadline.
TIMES = ((4, True), (9, True), (19, True), (7, False), (16, False))


def _feed(name, date):
    return read(data_file(f"gtfs/{name}.zip"), ReadOptions(datetime.date.fromisoformat(date)))


# Each railway, and the ends of its requests.
RAILWAYS = {
    "large": (large_project, "Station 1", "Station 50"),
    "mixed": (mixed_project, "Station 1", "Station 50"),
    "single": (partial(mixed_project, 600, tracks=1), "Station 1", "Station 50"),
    "lirr": (partial(_feed, "lirr", "2025-10-17"), "Penn Station", "Montauk"),
    "romania": (partial(_feed, "romania", "2024-06-17"), "Bucureşti Nord Gr.A", "Oradea"),
}


def priced(request):
    return replace(
        request, lateness=Lateness(120), slow_others=True, delay_price=30, alternatives=5
    )


def case(name):
    """Return a railway's traffic, and a function from speed, hour and kind to a request."""
    make, *ends = RAILWAYS[name]
    project = make()
    origin, destination = (project.network.find_station(end).id for end in ends)

    def request(speed, hour, arrive_by):
        return PathRequest(origin, destination, hour * HOUR, arrive_by, speed_kmh=speed)

    return Traffic(project), request


def measure(names=()) -> Iterator[Figure]:
    for name in names or RAILWAYS:
        yield from _figures(name, *case(name))


def _edited(traffic, index):
    """Return the traffic after an edit that changes no time, but of which nothing is known."""
    train = replace(list(traffic.project.trains.values())[index])
    return traffic.updated(traffic.project.with_trains([train]))


def _figures(name, traffic, request) -> Iterator[Figure]:
    def times(work, requests):
        return [milliseconds(partial(work, traffic, each)) for each in requests]

    plain = [request(speed, *when) for speed in SPEEDS_KMH for when in TIMES]
    paths = [train for each in plain if (train := insert(traffic, each).train)]
    yield Figure(f"{name}: trains", len(traffic.project.trains))
    yield Figure(f"{name}: stations of the longest path", max(len(t.calls) for t in paths))
    yield Figure(f"{name}: requests without a path, of {len(plain)}", len(plain) - len(paths))
    each = times(insert, plain)
    yield Figure(f"{name}: one path or none, median", median(each), "ms")
    yield Figure(f"{name}: one path or none, 95th percentile", p95(each), "ms", 50)
    yield Figure(f"{name}: one path or none, slowest", max(each), "ms")
    edited = (_edited(traffic, index) for index in count())
    each = [milliseconds(partial(insert, next(edited), one)) for one in plain[::2]]
    yield Figure(f"{name}: the first request after an edit, median", median(each), "ms")
    yield Figure(f"{name}: the first request after an edit, slowest", max(each), "ms")
    slow = [priced(request(speed, *when)) for speed in SLOW_KMH for when in TIMES[1:4]]
    for best in (1, 5):
        each = times(insert, [replace(one, alternatives=best) for one in slow])
        yield Figure(f"{name}: slow train, priced, best {best}, median", median(each), "ms", 150)
        yield Figure(f"{name}: slow train, priced, best {best}, slowest", max(each), "ms", 150)
    day = request(95, 9, False)
    yield Figure(f"{name}: the day's cost plot", *times(cost_profile, [day]), "ms", 500)
    yield Figure(f"{name}: the same, priced", *times(cost_profile, [priced(day)]), "ms", 500)


if __name__ == "__main__":
    report(measure(sys.argv[1:]))
