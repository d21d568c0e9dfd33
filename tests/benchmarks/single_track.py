"""Paths and resolved delays on real single-track lines, as imported and with no edit.

Name some of the stretches as arguments to measure only those.
"""

import sys
from collections.abc import Iterator
from statistics import median

from railgui import api
from tests.benchmarks.figures import Figure, report
from tests.data import DATA
from tests.solvers.single_track_trials import STRETCHES, delays, insertions, stations_of

PATHS, DELAYS = 100, 50


def measure(names=()) -> Iterator[Figure]:
    for name in names or STRETCHES:
        file, ends = STRETCHES[name]
        project = api.open(DATA / file)
        stations = stations_of(project, ends)
        yield from _paths(name, list(insertions(project, stations, PATHS)))
        yield from _delays(name, list(delays(project, stations, DELAYS)))
    if not names:
        for path in sorted([*DATA.glob("gtfs/*.zip"), *DATA.glob("oudia/*.oud*")]):
            proposal = api.resolve(api.open(path)).proposal
            changed = len(proposal.trains) if proposal else float("inf")
            yield Figure(f"{path.name}: trains that Resolve changes, none late", changed, "", 0)


def _paths(name, trials) -> Iterator[Figure]:
    off = [trial.off_s / 60 for trial in trials if trial.off_s is not None]
    yield Figure(f"{name}: paths found for {PATHS} requests", len(off), "", 80, at_least=True)
    yield Figure(f"{name}: paths with a clash", sum(bool(t.clashes) for t in trials), "", 0)
    yield Figure(f"{name}: paths within an hour of the wanted time", sum(m <= 60 for m in off))
    yield Figure(f"{name}: from the wanted time, median", median(off), "min")
    yield Figure(f"{name}: from the wanted time, most", max(off), "min")


def _delays(name, trials) -> Iterator[Figure]:
    results = [trial.result for trial in trials]
    cleared = sum(bool(result.proposal) and not result.unmended for result in results)
    proved = sum(result.status is api.Status.OPTIMAL for result in results)
    yield Figure(f"{name}: delays cleared, of {DELAYS}", cleared, "", DELAYS, at_least=True)
    yield Figure(f"{name}: answers with a clash", sum(bool(t.clashes) for t in trials), "", 0)
    yield Figure(f"{name}: answers proved optimal", proved)
    yield Figure(
        f"{name}: most delay at destinations", max(r.total_delay_s for r in results) / 60, "min"
    )


if __name__ == "__main__":
    report(measure(sys.argv[1:]))
