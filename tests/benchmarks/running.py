"""Fronts of time against energy: how soon they come, and how near to published values."""

import csv
import resource
from dataclasses import replace

from railgui.bundled import TYPICAL_STOCK
from railgui.formats.registry import read
from railgui.model.infrastructure.profile import Profile, normalised_steps
from railgui.model.rolling_stock.course import CourseSection
from railgui.model.rolling_stock.motion import seconds
from railgui.solvers.running.front import front_of
from railgui.solvers.running.trip import Trip, trip_over
from tests.benchmarks.figures import Figure, median_ms, report
from tests.data import DATA


def table(path):
    return list(csv.DictReader(path.open(), delimiter="\t")) if path.exists() else []


def non_stop(track, train, kmh=0.0):
    project, (consist,) = read(track), read(train).physics.consists.values()
    trip = trip_over(project, project.network.lines[0].stations, consist, {})
    return replace(trip, start_kmh=kmh, end_kmh=kmh)


def ttobench(track, kmh):
    folder = DATA / "ttobench"
    return non_stop(
        folder / "tracks" / f"{track}.json", folder / "trains/NL_Intercity_VIRM6.json", kmh
    )


def least_s(trip):
    course, _, _, fastest = trip.envelope()
    return seconds(fastest[:-1], fastest[1:], course.lengths).sum()


def errors():
    """The percent by which each published value is missed."""
    folder = DATA / "railtoolkit"
    found = {"railtoolkit times": [], "TTOBench least times": [], "TTOBench least energies": []}
    for row in table(folder / "least-time.tsv"):
        trip = non_stop(
            folder / "paths" / f"{row['path']}.yaml", folder / "trains" / f"{row['train']}.yaml"
        )
        found["railtoolkit times"].append(least_s(trip) / float(row["trainruns_s"]))
    for row in table(DATA / "ttobench/least-time.tsv"):
        for kmh, column in ((3.6, "min_time_s_ends_1mps"), (0.0, "min_time_s_ends_at_rest")):
            found["TTOBench least times"].append(
                least_s(ttobench(row["track"], kmh)) / float(row[column])
            )
    rows = table(DATA / "ttobench/least-energy.tsv")
    fronts = {track: front_of(ttobench(track, 3.6)) for track in {row["track"] for row in rows}}
    for row in rows:
        front = fronts[row["track"]]
        found["TTOBench least energies"].append(
            front.energy_kwh[front.within(float(row["time_s"]))] / float(row["net_kWh"])
        )
    return {name: [100 * (ratio - 1) for ratio in ratios] for name, ratios in found.items()}


def hilly(km):
    """A new gradient every 250 m, and a new limit every 4 km."""
    gradients = normalised_steps((250 * n, (7 * n) % 23 - 11) for n in range(4 * km))
    limits = normalised_steps(
        (4000 * n, (140, 100, 160, 80, 120)[n % 5]) for n in range(km // 4 + 1)
    )
    consist = read(TYPICAL_STOCK).physics.consists["Typical intercity"]
    return Trip(consist, (CourseSection(Profile(gradients, (), limits), 1000.0 * km),), ("A", "B"))


def measure():
    short = median_ms(lambda: front_of(hilly(30)), 3)
    front = front_of(hilly(30))
    yield Figure("A front for 30 km", short, "ms", 1500)
    yield Figure("Its points", len(front), "", 40, at_least=True)
    yield Figure(
        "Its reach beyond the least time",
        100 * (front.time_s[-1] / front.time_s[0] - 1),
        "%",
        30,
        True,
    )
    if (DATA / "ttobench").exists():
        yield Figure(
            "A front for St. Gallen–Wil, 29.6 km",
            median_ms(lambda: front_of(ttobench("CH_StGallen_Wil", 3.6)), 3),
            "ms",
            1500,
        )
    yield Figure(
        "Peak memory so far", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "MB", 300
    )
    yield Figure(
        "A front for 300 km, against 30 km",
        median_ms(lambda: front_of(hilly(300)), 1) / short,
        "times",
        12,
    )
    for (name, percents), target in zip(errors().items(), (1, 0.3, 1), strict=True):
        if percents:
            yield Figure(
                f"{name}: the worst of {len(percents)}", max(map(abs, percents)), "%", target
            )


if __name__ == "__main__":
    report(measure())
