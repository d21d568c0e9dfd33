"""Seeded path requests on small railways, and the checks that every answer must pass."""

import random
from dataclasses import replace

from railgui.model.clock import format_time
from railgui.model.infrastructure.router import Router
from railgui.model.operations.path_request import Lateness, LateStep, PathRequest, Stop
from railgui.model.timetable.category import Category
from railgui.model.validation import validate
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.solve import insert
from tests.railways import A, C, random_project, t


def random_case(seed, priced, wide=False):
    rng, project = random.Random(-seed), random_project(seed, trains=9, wide=wide)
    ids, router = [station.id for station in project.network.stations], Router(project.network)
    route = max((router.shortest(*rng.sample(ids, 2)) for _ in range(4)), key=len)
    category = Category(
        "New",
        speed_kmh=rng.choice([60.0, 90.0, 140.0]),
        start_s=rng.choice([0, 3]),
        brake_s=rng.choice([0, 0, 2]),
        stops=rng.choice([{}, {}, {}, {route[1]: rng.choice([0, 6])}]),
        stock=rng.choice([None, "Short"]),
    )
    project = replace(project, categories=(*project.categories, category))
    time = max(0, rng.choice(list(project.trains.values())).calls.span[0] + rng.randint(-40, 80))
    arrive_by = rng.random() < 0.55
    opens = max(0, time - rng.randint(20, 120)) if arrive_by else time
    window = rng.choice([(None, None)] * 3 + [(opens, None), (opens, opens + rng.randint(0, 60))])
    request = PathRequest(
        route[0],
        route[-1],
        time,
        arrive_by,
        category="New",
        stretch_percent=rng.choice([0, 25, 25, 60]),
        depart_from=window[0],
        depart_to=window[1],
        stops=(Stop(route[-2], 4),) if len(route) > 2 and rng.random() < 0.15 else (),
        length_m=rng.choice([None, None, 500.0]),
    )
    if priced:
        project, request = _priced(rng, project, request)
    return project, request, route, category


def _priced(rng, project, request):
    prices = [None, 0.0, 60.0, 60.0, 180.0]
    trains = [replace(x, delay_price=rng.choice([None, *prices])) for x in project.trains.values()]
    now = min(max(0, request.time - 30), request.departures[1])
    project = replace(
        project.with_trains(trains),
        categories=tuple(replace(c, delay_price=rng.choice(prices)) for c in project.categories),
        now=rng.choice([None] * 4 + [now]),
    )
    steps = (LateStep(0, 5.0), LateStep(20, 40.0))
    lateness = [None, Lateness(120.0), Lateness(60.0, steps), Lateness(0.0, steps, limit_s=45)]
    return project, replace(
        request,
        hourly_rate=3600.0 * rng.choice([1, 2, 5]),
        lateness=rng.choice(lateness),
        slow_others=rng.random() < 0.85,
        delay_price=rng.choice([None, 60.0, 60.0]),
    )


def added_conflicts(before, proposal):
    """Return the conflicts that a full check finds to be new, or worse than before."""
    old = list(before)
    return [
        new
        for new in check(validate(proposal.apply(before.project)))
        if not any(
            (new.kind, new.stations) == (was.kind, was.stations)
            and set(new.train_ids) <= set(was.train_ids)
            and new.missing_s <= was.missing_s
            for was in old
        )
    ]


def ask(project, time, **fields):
    """A path from Ash to Cedar at 60 km/h, unless the fields say otherwise."""
    usual = {"origin": A, "destination": C, "time": t(time), "speed_kmh": 60.0}
    return insert(Traffic(project), PathRequest(**usual | fields))


def times(train):
    """ "08:00 08:10-08:12 08:22": the time at each station, or both where they differ."""
    return " ".join(
        "-".join(map(format_time, sorted({call.arrival, call.departure}))) for call in train.calls
    )
