"""How soon a delay on a busy single-track line is resolved."""

import random
import time
from collections.abc import Iterator
from itertools import pairwise

from railgui.model.clock import HOUR
from railgui.model.edits.trains import report_delay
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.model.timetable.running_pattern import pattern_of_category
from railgui.model.timetable.train import Train
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.solve import resolve
from tests.benchmarks.figures import Figure, report

DELAYS = ((11, 1200), (38, 600), (52, 1200), (67, 1800), (84, 1200))  # train and seconds


def single_track_line(stations=30, trains=100, seed=1) -> Project:
    """Three kinds of train from end to end, between 04:00 and 22:00, with a loop at each station.

    The timetable is the quick answer to the conflicts of their wished times, so meets are tight.
    """
    rng = random.Random(seed)
    ids = tuple(range(1, stations + 1))
    network = Network(
        tuple(
            Station(i, f"Station {i}", 4 if i in (1, stations) else 2 + (i % 5 == 0)) for i in ids
        ),
        tuple(
            Section(a, b, round(rng.uniform(3, 7), 1), 1, headway_s=120) for a, b in pairwise(ids)
        ),
        (Line("Main", ids),),
    )
    categories = (
        Category("Local", speed_kmh=100, stops=dict.fromkeys(ids[::2], 45)),
        Category("Express", speed_kmh=120, weight=3, stops=dict.fromkeys(ids[4::5], 60)),
        Category("Freight", speed_kmh=80, weight=0.5),
    )
    project = Project("Single track", network, categories)
    made = []
    for key in range(1, trains + 1):
        kind = rng.choices(categories, (5, 2, 3))[0]
        departure = 4 * HOUR + key * 18 * HOUR // trains + rng.randint(-240, 240)
        calls = pattern_of_category(project, ids[:: (-1) ** key], kind).calls(departure)
        made.append(Train(key, str(key), kind.name, calls, kind.weight))
    project = project.with_trains(made)
    return next(resolve(Traffic(project), DispatchRequest(time_limit_s=0))).proposal.apply(project)


def measure() -> Iterator[Figure]:
    planned = single_track_line()
    firsts, finals, gaps, shares = [], [], [], []
    for train, seconds in DELAYS:
        project = report_delay(planned, train, 0, seconds)
        traffic, started = Traffic(project), time.perf_counter()
        answers = [
            (time.perf_counter() - started, each) for each in resolve(traffic, DispatchRequest())
        ]
        (first_s, first), (final_s, final) = answers[0], answers[-1]
        if any(len(check(each.proposal.apply(project))) for each in (first, final)):
            raise AssertionError(f"Conflicts remain after the delay of train {train}")
        firsts.append(1000 * first_s)
        finals.append(final_s)
        gaps.append(100 * (final.objective - final.bound) / final.objective)
        if final.first_come:
            shares.append(100 * final.objective / final.first_come)
    name = "Resolve, 30 stations and 100 trains"
    yield Figure(f"{name}: slowest first answer", max(firsts), "ms", 300)
    yield Figure(f"{name}: slowest final answer", max(finals), "s", 5)
    yield Figure(f"{name}: mean gap to the bound", sum(gaps) / len(gaps), "%")
    if shares:
        yield Figure(f"{name}: cost against first come", sum(shares) / len(shares), "%")


if __name__ == "__main__":
    report(measure())
