"""The siding programme on 500 + 500 trains, with its trace-back and the checker's verdict."""

import random
from collections.abc import Iterator
from functools import partial

from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.siding.new_project import STATIONS, NewTrain, siding_project
from railgui.solvers.siding.request import SidingObjective, SidingRequest
from railgui.solvers.siding.solve import solve
from tests.benchmarks.figures import Figure, median_ms, report


def _solve(traffic: Traffic, request: SidingRequest) -> None:
    result = solve(traffic, request)
    if result.status is not Status.OPTIMAL:
        raise AssertionError(result.reason)


def measure() -> Iterator[Figure]:
    rng = random.Random(1)
    sides = [
        [NewTrain(rng.randrange(200_000), rng.randint(1, 9)) for _ in range(500)] for _ in "12"
    ]
    project = siding_project(600, 420, 120, *sides)
    traffic = Traffic(project)
    for objective in SidingObjective:
        work = partial(_solve, traffic, SidingRequest(STATIONS, tuple(project.trains), objective))
        yield Figure(f"Siding, 500 + 500 trains: {objective}", median_ms(work, 3), "ms", 1000)


if __name__ == "__main__":
    report(measure())
