"""How good a resolution is after a short time, against the best of a long search."""

import random
import time
from collections.abc import Iterator
from importlib import import_module
from statistics import median

from railgui import api
from railgui.model.edits.trains import report_delay
from railgui.model.project import Project
from railgui.rules.checker import check, new_conflicts
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.solve import resolve
from tests.benchmarks.dispatch import single_track_line
from tests.benchmarks.figures import Figure, report
from tests.data import DATA

LONG_S = 6
# One track of each of these busy sections is closed. LIRR has two there, and Chengdu–Kunming one.
CLOSURES = {
    "gtfs/lirr.zip": ("Jamaica", "Hillside Facility", "7:00", "9:00", 1),
    "qetrc/chengkun-2018.json": ("普雄", "上普雄", "7:00", "9:00", 1),
}


def compared(project: Project, seconds: float) -> tuple[float, float, bool]:
    """Return the gap in per cent, the time past the limit, and whether the long search proved."""
    traffic, started = Traffic(project), time.perf_counter()
    short = last_of(resolve(traffic, DispatchRequest(time_limit_s=seconds)))
    overrun = time.perf_counter() - started - seconds
    if new_conflicts(check(project), check(short.proposal.apply(project))):
        raise AssertionError("The answer has a new conflict")
    long = last_of(resolve(traffic, DispatchRequest(time_limit_s=LONG_S)))
    best = min(short.objective, long.objective)
    return 100 * (short.objective - best) / best, overrun, long.status is Status.OPTIMAL


def measure() -> Iterator[Figure]:
    # A worker of the window has loaded both before it is asked.
    KERNELS.load()
    import_module("railgui.solvers.dispatch.engine.lower_bound")
    planned, rng = single_track_line(), random.Random(1)
    delays = [(rng.randint(1, 100), 60 * rng.randint(10, 40)) for _ in range(10)]
    gaps, overruns, proved = zip(
        *(compared(report_delay(planned, train, 0, late), 0.3) for train, late in delays),
        strict=True,
    )
    name = "100 trains on single track, 0.3 s"
    yield Figure(f"{name}: within 20%, of 10", sum(gap <= 20 for gap in gaps), "", 9, True)
    yield Figure(f"{name}: median gap", median(gaps), "%")
    yield Figure(f"{name}: largest gap", max(gaps), "%")
    yield Figure(f"{name}: references proved optimal", sum(proved))
    yield Figure(f"{name}: most past the limit", max(overruns), "s", 0.3)
    for file, closure in CLOSURES.items():
        if (DATA / file).exists():
            project = api.close(api.open(DATA / file), *closure)
            gap, overrun, _ = compared(project, 1)
            name = f"{file} ({len(project.trains)} trains), a closure, 1 s"
            yield Figure(f"{name}: gap", gap, "%", 20)
            yield Figure(f"{name}: past the limit", overrun, "s", 0.3)


if __name__ == "__main__":
    report(measure())
