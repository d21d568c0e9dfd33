import random
from collections import Counter
from dataclasses import replace

import pytest

from railgui.model.category import Category
from railgui.model.clock import DAY
from railgui.model.request import Request
from railgui.model.routes import Router
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.solve import insert
from tests.railways import random_project
from tests.solvers.brute_insertion import brute_force


def random_case(seed, wide=False):
    rng, project = random.Random(-seed), random_project(seed, trains=14, wide=wide)
    ids = [station.id for station in project.network.stations]
    routes = [Router(project.network).shortest(*rng.sample(ids, 2)) for _ in range(4)]
    route = max(routes, key=len)
    category = Category(
        "New",
        speed_kmh=rng.choice([60.0, 90.0, 140.0]),
        start_s=rng.choice([0, 3]),
        brake_s=rng.choice([0, 0, 2]),
        stops=rng.choice([{}, {}, {route[1]: rng.choice([0, 6])}]),
        stock=rng.choice([None, "Short"]),
    )
    project = replace(project, categories=(*project.categories, category))
    around = rng.choice(list(project.trains.values())).calls.span[0]
    request = Request(
        route[0],
        route[-1],
        max(0, around + rng.randint(-40, 80)),
        arrive_by=rng.random() < 0.5,
        category="New",
        stretch_percent=rng.choice([0, 25, 25, 60]),
    )
    return project, request, route, category


@pytest.mark.parametrize("block", range(4))
def test_insertion_equals_a_brute_force_search(block):
    seen = Counter()
    for seed in range(40 * block, 40 * block + 40):
        project, request, route, category = random_case(seed)
        result = insert(Traffic(project), request)
        time = request.time
        if result.train is None:
            assert request.arrive_by and time < DAY / 2, seed
            first, last = 0, time
        else:
            # Any better path lies between the time asked for and the far end of the one found.
            departure, arrival = result.train.calls.span
            first, last = (departure, time) if request.arrive_by else (time, arrival)
        best = brute_force(
            project, route, category, category.speed_kmh, request.stretch_percent, first, last
        )
        if result.train is None:
            assert not best, seed
            continue
        stops = sum(call.stop for call in result.train.calls) - 2
        options = [(-leaves, count, arrives) for arrives, (leaves, count) in best.items()]
        key = None if request.arrive_by else lambda option: option[2]
        assert (-departure, stops, arrival) == min(options, key=key), seed
        seen["hindered"] += result.objective > result.fastest_s
        seen["waits"] += stops > len(category.stops)
    assert seen["hindered"] >= 12
    assert seen["waits"] > 0


@pytest.mark.parametrize("wide", [False, True])
def test_a_path_leaves_the_conflicts_as_they_were(wide):
    paths = 0
    for seed in range(1000, 1150):
        project, request, _, _ = random_case(seed, wide)
        before = check(project)
        if proposal := insert(before.traffic, request).proposal:
            paths += 1
            assert Counter(check(proposal.apply(project))) == Counter(before), seed
    assert paths > 100
