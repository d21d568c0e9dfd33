"""1,000 trains and 150 locomotives, and the least fleets of two published timetables."""

import random
import resource
import time
from collections.abc import Iterator
from dataclasses import replace

from railgui.formats import registry
from railgui.model.clock import HOUR
from railgui.model.edits.trains import report_delay
from railgui.model.freight.edits import with_fleet
from railgui.model.freight.fleet import Locomotive
from railgui.model.project import Project
from railgui.model.timetable.running_pattern import pattern_at_speed
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import last_of
from railgui.solvers.locomotives.solve import LocomotiveRequest, assign
from tests.benchmarks.figures import Figure, report
from tests.benchmarks.large import large_project
from tests.data import DATA
from tests.solvers.locomotives.cases import least_fleet_by_matching


def busy_day(trains=1000, locomotives=150, seed=1):
    """Trains between any two of eight yards on a double-track line, at any time of day."""
    rng, project = random.Random(seed), large_project(2, 50)
    network, category = project.network, project.categories[2]
    stations = network.lines[0].stations
    made = {}
    for key in range(1, trains + 1):
        a, b = rng.sample(range(0, 50, 7), 2)
        route = stations[a : b + 1] if a < b else stations[b : a + 1][::-1]
        calls = pattern_at_speed(Project(network=network), route, category, 80).calls(
            rng.randrange(22 * HOUR)
        )
        made[key] = Train(key, str(key), category.name, calls)
    fleet = tuple(Locomotive(f"L{n}", rng.choice(stations[::7])) for n in range(locomotives))
    project = project.with_scenario(replace(project.scenario, trains=made))
    return with_fleet(project, locomotives=fleet)


def measure() -> Iterator[Figure]:
    next(
        assign(Traffic(busy_day(5, 2)), LocomotiveRequest(0))
    )  # loads the libraries, as a worker does ahead
    traffic, started, two_levels = Traffic(busy_day()), time.perf_counter(), float("inf")
    for result in assign(traffic, LocomotiveRequest(9.5)):
        if result.open_level in (None, "light_moves"):
            two_levels = min(two_levels, time.perf_counter() - started)
    name, score = "1,000 trains, 150 locomotives", result.plan.score
    yield Figure(f"{name}: two levels proved", two_levels, "s", 1)
    yield Figure(f"{name}: the third with its gap", time.perf_counter() - started, "s", 10)
    greedy = result.greedy and result.greedy.score
    yield Figure(f"{name}: uncovered", score.uncovered, "", greedy and greedy.uncovered)
    yield Figure(f"{name}: used", score.locomotives, "", greedy and greedy.locomotives)
    yield Figure(f"{name}: light moves", score.light_moves, "", 1.1 * result.least.light_moves)
    yield Figure(f"{name}: the bound on them", result.least.light_moves)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield Figure(f"{name}: peak memory", megabytes, "MB", 1024)
    yield from _repair(result.proposal.apply(traffic.project), name)
    if (path := DATA / "gtfs" / "sao-paulo-cptm.zip").exists():
        traffic, started = Traffic(registry.read(path)), time.perf_counter()
        last_of(assign(traffic, LocomotiveRequest(2)))
        yield Figure("São Paulo: with a limit of 2 s", time.perf_counter() - started, "s", 2.2)
    for name, feed in (("Caltrain", "caltrain-2017.zip"), ("LIRR", "lirr.zip")):
        if (path := DATA / "gtfs" / feed).exists():
            project = with_fleet(registry.read(path), light_moves=False)
            fleet = next(assign(Traffic(project), LocomotiveRequest())).plan.score.locomotives
            matched = least_fleet_by_matching(project.trains.values(), 600, rides=True)
            yield Figure(f"{name}: least fleet, against a matching", fleet, "", matched)


def _repair(approved: Project, name: str) -> Iterator[Figure]:
    duty = max(approved.freight.fleet.duties, key=lambda duty: len(duty.hauls))
    result = last_of(
        assign(Traffic(report_delay(approved, duty.hauls[1], 0, 2 * HOUR)), LocomotiveRequest())
    )
    yield Figure(f"{name}: changed when one is two hours late", len(result.plan.changed))
    yield Figure(f"{name}: uncovered then", len(result.plan.uncovered))


if __name__ == "__main__":
    report(measure())
