"""Planning a station's day, and the published in-station dispatching problems.

With a file: python -m tests.benchmarks.station FILE.dzn --objective makespan --time-limit 10
"""

import argparse
import csv
import json
import random
import sys
import time
from dataclasses import replace

from railgui.bundled import TERMINUS
from railgui.formats.registry import read
from railgui.model.clock import HOUR, MINUTE
from railgui.model.project import Scenario
from railgui.model.station.edits import with_work
from railgui.model.station.layout import SegmentRole
from railgui.model.station.topology import topology_of
from railgui.model.station.work import ClosedSegment
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.train import Link
from railgui.rules.interlocking.occupation_times import route_timings_of
from railgui.rules.interlocking.options import option_separation
from railgui.rules.interlocking.routes import station_routes_of
from railgui.rules.traffic import Traffic
from railgui.solvers.platforming.day import StationDay
from railgui.solvers.platforming.proposal import proposal_of
from railgui.solvers.platforming.search.greedy import first_fit
from railgui.solvers.platforming.search.retiming import Retiming
from railgui.solvers.platforming.solve import PlatformingRequest, plan
from tests.benchmarks.dzn import Instance, Translation
from tests.benchmarks.figures import Figure, report
from tests.data import DATA


def solve(path, objective, seconds, enough=0):
    """Solve a benchmark file. Return the status, and the objective by the benchmark's own rules."""
    deadline = time.monotonic() + seconds
    instance = Instance(path)
    translation = Translation(instance)
    start = first_fit(translation.problem, {})
    if len(start.choices) < len(translation.problem.movements):
        return "cancelled", None
    search = Retiming(translation.problem, start, worst=objective == "makespan")
    for _ in search.improve(deadline) if search.objective > enough else ():
        if search.objective <= enough:
            break
    ends = instance.ends(translation.plan(search.best))
    value = max(ends) if objective == "makespan" else sum(ends)
    return "optimal" if value <= search.bound else "feasible", value


def published():
    table = DATA / "station" / "optima.tsv"
    for row in csv.DictReader(table.open(), delimiter="\t") if table.exists() else ():
        path, name = table.parent / row["instance"], f"{row['trains']} trains"
        for objective in ("makespan", "endtimes"):
            best, started = int(row[objective]), time.monotonic()
            _, value = solve(path, objective, 10, best)
            needed = objective == "makespan" or int(row["trains"]) <= 10
            taken = f"{time.monotonic() - started:.1f} s"
            yield Figure(
                f"{name}: {objective} in {taken}, published {best}",
                value,
                "s",
                best if needed else None,
            )


def busy(trains, seed=0):
    """Return the example terminus with this many turn-rounds, spread over 20 hours.

    The trains take their times from a first-fit schedule, so a plan without delays exists.
    """
    rng, project = random.Random(seed), read(TERMINUS)
    sample = list(project.trains.values())
    models = [[t for t in sample if t.calls[end].station == 1] for end in (-1, 0)]
    made, links = [], []
    for number in range(trains):
        first = rng.choice([t for t in models[0] if t.calls[0].station == 3 + 2 * (number % 3)])
        second = next(
            t
            for t in models[1]
            if (t.category, t.calls[-1].station) == (first.category, first.calls[0].station)
        )
        arrives = 4 * HOUR + number * 20 * HOUR // trains
        leaves = arrives + rng.randint(6, 12) * MINUTE
        for train, shift in (
            (first, arrives - first.calls.span[1]),
            (second, leaves - second.calls.span[0]),
        ):
            made.append(
                replace(
                    train,
                    id=len(made) + 1,
                    number=str(len(made) + 1),
                    calls=train.calls.shifted(shift),
                )
            )
        links.append(Link(len(made) - 1, len(made), 1, 5 * MINUTE))
    project = replace(project, scenarios=(Scenario("Base", {t.id: t for t in made}, tuple(links)),))
    day = StationDay(Traffic(project), PlatformingRequest(1), {})
    proposal = proposal_of(project, day.routing.layout, day.routes(first_fit(day.problem, {})))
    return project.with_trains(replace(t, calls=Calls(t.calls.packed)) for t in proposal.trains)


def first_answer(project):
    """Return the first plan and its time in seconds, with empty caches as on opening a project."""
    for cached in (topology_of, station_routes_of, route_timings_of, option_separation):
        cached.cache_clear()
    started = time.monotonic()
    result = next(plan(Traffic(project), PlatformingRequest(1, 60)))
    return result, time.monotonic() - started


def days():
    project = read(TERMINUS)
    result, seconds = first_answer(project)
    assert not result.unrouted
    name = f"{len(project.layouts.at[1].segments)} segments"
    yield Figure(f"{name}, {result.routed} movements: planned, with routes", seconds, "s", 1)
    result, seconds = first_answer(busy(750))
    assert not result.unrouted, result.obstacles
    yield Figure(f"{name}, {result.routed:,} movements: planned", seconds, "s", 10)
    platforms = project.layouts.at[1].having(SegmentRole.PLATFORM)
    closed = tuple(ClosedSegment(1, each.id, 7 * HOUR, 9 * HOUR) for each in platforms[4:])
    coast = next(
        t
        for t in project.trains.values()
        if t.calls[-1].station == 1 and t.calls.span[1] > 8 * HOUR
    )
    twin = replace(coast, id=999, number="999", calls=coast.calls.shifted(10))
    for title, impossible in (
        ("14 platforms closed in the peak", with_work(project, closed=closed)),
        ("two trains at one entry", project.with_trains([twin])),
    ):
        result, seconds = first_answer(impossible)
        assert result.status == "infeasible"
        yield Figure(f"{name}, {title}: explained", seconds, "s", 2)


def measure():
    yield from days()
    yield from published()


if __name__ == "__main__":
    if len(sys.argv) == 1:
        report(measure())
    else:
        parser = argparse.ArgumentParser()
        parser.add_argument("file")
        parser.add_argument("--objective", choices=("makespan", "endtimes"), default="makespan")
        parser.add_argument("--time-limit", type=float, default=10)
        asked = parser.parse_args()
        status, value = solve(asked.file, asked.objective, asked.time_limit)
        print(json.dumps({"status": status, "objective": value}))
