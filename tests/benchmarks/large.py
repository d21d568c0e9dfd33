"""The large timetable that the benchmarks share."""

import random
from itertools import pairwise

from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project, Scenario
from railgui.model.timetable.category import Category, styled_category
from railgui.model.timetable.running_pattern import pattern_at_speed
from railgui.model.timetable.train import Train


def large_project(trains=2000, stations=50, seed=1):
    """A double-track line on which every train runs from end to end, round the clock.

    At the default size a train leaves each end every 86 s on average, and the headway is 30 s.
    Trains come in bunches, with gaps of several sizes between them, and one in fifty is faster
    than the rest, so there are both conflicts to find and room for paths. A larger timetable gets
    more days, not denser traffic.
    """
    rng = random.Random(seed)
    ids = tuple(range(1, stations + 1))
    network = Network(
        tuple(Station(i, f"Station {i}", tracks=4) for i in ids),
        tuple(Section(a, b, round(rng.uniform(2, 5), 1), headway_s=30) for a, b in pairwise(ids)),
        (Line("Main", ids),),
    )
    names = ("Local", "Regional", "Freight", "Express")
    categories = tuple(styled_category(name, index) for index, name in enumerate(names))
    days = max(1, round(trains / 2000))
    made = []
    for route in (ids, ids[::-1]):
        gaps = [rng.choice([50, 50, 60, 70, 80, 90, 120, 170]) for _ in range(trains // 2)]
        scale, clock = days * DAY / sum(gaps), 0.0
        usual, fast = (
            pattern_at_speed(Project(network=network), route, Category("-"), v)
            for v in (100, 101.5)
        )
        for gap in gaps:
            key, is_fast = len(made) + 1, rng.random() < 0.02
            calls = (fast if is_fast else usual).calls(round(clock))
            made.append(Train(key, str(1000 + key), names[3 if is_fast else key % 3], calls))
            clock += gap * scale
    scenario = Scenario("Base", {train.id: train for train in made})
    return Project("Large", network, categories, scenarios=(scenario,), repeats=days == 1)
