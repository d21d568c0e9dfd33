"""How good a resolution is after a short time, against the best of a long search."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from itertools import pairwise
from statistics import median

from railgui import api
from railgui.model.clock import HOUR
from railgui.model.edits.trains import report_delay
from railgui.model.operations.closure import Closure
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
from tests.railways import with_parts

LONG_S = 6
CLOSURES = (("gtfs/lirr.zip", 2), ("qetrc/chengkun-2018.json", 1))  # file and tracks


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


def busiest_closed(project: Project, tracks: int) -> Project:
    """Close one track from 07:00 to 09:00, on the section of so many that is then used most."""
    network = project.network
    used = Counter(
        network.section(a.station, b.station)
        for train in project.trains.values()
        for a, b in pairwise(train.calls)
        if 7 * HOUR <= a.departure < 9 * HOUR
    )
    section = next(each for each, _ in used.most_common() if each.tracks == tracks)
    closure = Closure(section.a, section.b, 7 * HOUR, 9 * HOUR, count=1)
    return with_parts(project, closures=(closure,))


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
    for file, tracks in CLOSURES:
        if (DATA / file).exists():
            project = busiest_closed(api.open(DATA / file), tracks)
            gap, overrun, _ = compared(project, 1)
            name = f"{file} ({len(project.trains)} trains), a closure, 1 s"
            yield Figure(f"{name}: gap", gap, "%", 20)
            yield Figure(f"{name}: past the limit", overrun, "s", 0.3)


if __name__ == "__main__":
    report(measure())
