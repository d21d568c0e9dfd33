"""The simulation's speed, its punctuality on days that it has not seen, and its work on Dask."""

import tempfile
import time
from pathlib import Path

import psutil

from railgui import api, progress
from railgui.model.timetable.timeline import running_trains
from railgui.solvers.simulation.primary import assumed_delays
from tests.benchmarks.figures import Figure, median_ms, milliseconds, report
from tests.data import data_file, opened
from tests.solvers.simulation.cases import alternate_days
from tests.solvers.simulation.reference import Reference

# Each file, and the column that is scored. Caltrain's has only departures.
LINES = {
    "Norwich": ("records/norwich-london-2018.csv", "arrival"),
    "Caltrain": ("records/caltrain-2026.csv", "departure"),
}
REFERENCE_DAYS, LARGE_DAYS = 30, 12_000


def calibration():
    for name, (file, side) in LINES.items():
        with tempfile.TemporaryDirectory() as folder:
            halves = alternate_days(data_file(file), Path(folder), side)
            for way, (learned, tested) in (("odd", halves), ("even", halves[::-1])):
                result = api.simulate(api.open(tested[0]), history=learned[0])
                simulated, actual = 100 * result.punctuality, 100 * tested[1]
                target = 5 if name == "Norwich" else None
                yield Figure(f"{name}, {way} days: punctuality in the records", actual, "%")
                yield Figure("  simulated from the other days", simulated, "%")
                yield Figure("  difference", abs(simulated - actual), "points", target)


def speed(project):
    api.simulate(project, 1)
    own = median_ms(lambda: api.simulate(project), 3) / 1000
    yield Figure("LIRR, 1,000 days", own, "s", 2)
    delays = {each.name: assumed_delays(project, each) for each in project.categories}
    reference = Reference(project, running_trains(project), delays)
    plain = (
        milliseconds(lambda: [reference.day(0, n) for n in range(REFERENCE_DAYS)]) / REFERENCE_DAYS
    )
    yield Figure(f"  the reference, from {REFERENCE_DAYS} days", plain, "s")
    yield Figure("  faster than the reference", plain / own, "times", 50, at_least=True)
    shifts = milliseconds(lambda: api.simulate(project, shifts=True))
    yield Figure("  with a search for shifts", shifts / 1000, "s")


def large_study(project, **options):
    started = time.perf_counter()
    data = api.report(api.simulate(project, LARGE_DAYS, **options)).data
    return data, time.perf_counter() - started


def cluster(project):
    from distributed import Client, LocalCluster

    expected, seconds = large_study(project)
    yield Figure(f"LIRR, {LARGE_DAYS:,} days in local processes", seconds, "s")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as own, Client(own) as client:
        times, address = [], own.scheduler_address
        for count in (1, 2):
            own.scale(count)
            client.wait_for_workers(count)
            api.simulate(project, scheduler=address)
            data, seconds = large_study(project, scheduler=address)
            times.append(seconds)
            yield Figure(f"  on Dask with {count} of one thread", seconds, "s")
            yield Figure("    figures that differ", differing(data, expected), "", 0)
        yield Figure("  speed-up of two workers over one", times[0] / times[1], "times")
        worker, killed = psutil.Process(own.workers[0].pid), []

        def kill_midway(percent):
            if percent >= 50 and not killed:
                worker.kill()
                killed.append(percent)

        with progress.reported_to(kill_midway):
            data, seconds = large_study(project, scheduler=address)
        assert killed
        yield Figure("  with one of the two killed midway", seconds, "s")
        yield Figure("    figures that differ", differing(data, expected), "", 0)


def differing(data, expected):
    return sum(data[key] != value for key, value in expected.items())


def measure():
    project = opened("gtfs/lirr.zip")
    yield from calibration()
    yield from speed(project)
    yield from cluster(project)


if __name__ == "__main__":
    report(measure())
