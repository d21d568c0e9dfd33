"""The siding programme on 500 + 500 trains, with its trace-back and the checker's verdict."""

import random
from collections.abc import Iterator
from functools import partial

from railgui.rules.traffic import Traffic
from railgui.solvers.result import Status
from railgui.solvers.siding.project import STATIONS, Entry, siding_project
from railgui.solvers.siding.request import Objective, Request
from railgui.solvers.siding.solve import solve
from tests.benchmarks.figures import Figure, median_ms, report


def _solve(traffic: Traffic, request: Request) -> None:
    result = solve(traffic, request)
    if result.status is not Status.OPTIMAL:
        raise AssertionError(result.reason)


def measure() -> Iterator[Figure]:
    rng = random.Random(1)
    sides = [[Entry(rng.randrange(200_000), rng.randint(1, 9)) for _ in range(500)] for _ in "12"]
    project = siding_project(600, 420, 120, *sides)
    traffic = Traffic(project)
    for objective in Objective:
        work = partial(_solve, traffic, Request(STATIONS, tuple(project.trains), objective))
        yield Figure(f"Siding, 500 + 500 trains: {objective}", median_ms(work, 3), "ms", 1000)


if __name__ == "__main__":
    report(measure())
