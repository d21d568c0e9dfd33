"""Generated railways with trains of unlike speeds, which wait for each other in stations."""

import random
from bisect import bisect_left, insort
from collections import defaultdict
from itertools import pairwise

from railgui.model.clock import DAY
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import styled_category
from railgui.model.timetable.train import Train

STATIONS, HEADWAY_S, CLEARANCE_S, DWELL_S = 50, 120, 60, 45
# Each category's speed in km/h, and the number of stations from one stop to the next.
CATEGORIES = {"Express": (160, 8), "Regional": (120, 3), "Local": (90, 1), "Freight": (70, 99)}


def mixed_project(trains=2000, tracks=2, lines=1, seed=1):
    """Lines of 50 stations, each of which branches off the middle of the one before.

    A train runs over 4 to 16 sections of one line, and waits until the next section is free. The
    only conflicts are a few full stations, and some across midnight.
    """
    rng, routes = random.Random(seed), [tuple(range(1, STATIONS + 1))]
    while len(routes) < lines:
        last = routes[-1]
        routes.append((last[STATIONS // 2], *range(last[-1] + 1, last[-1] + STATIONS)))
    network = Network(
        tuple(
            Station(i, f"Station {i}", tracks=6 if i % 8 == 1 else 4, clearance_s=CLEARANCE_S)
            for i in range(1, routes[-1][-1] + 1)
        ),
        tuple(
            Section(a, b, round(rng.uniform(2, 5), 1), tracks, headway_s=HEADWAY_S)
            for route in routes
            for a, b in pairwise(route)
        ),
        tuple(Line(f"Line {number}", route) for number, route in enumerate(routes, 1)),
    )
    made, runs = {}, defaultdict(list)
    for key in range(1, trains + 1):
        name = list(CATEGORIES)[len(CATEGORIES) * (key - 1) // trains]
        length, route = rng.randint(5, 17), rng.choice(routes)[:: rng.choice((1, -1))]
        first = min(max(0, rng.randint(-4, STATIONS - length + 4)), STATIONS - length)
        route, start = route[first : first + length], rng.randrange(DAY)
        made[key] = Train(key, str(1000 + key), name, _calls(network, runs, route, name, start))
    categories = tuple(styled_category(name, index) for index, name in enumerate(CATEGORIES))
    return Project("Mixed", network, categories, scenarios=(Scenario("Base", made),))


def _calls(network, runs, route, category, arrival):
    """Return a train's calls, and add its runs to the sorted `runs` of each track."""
    (speed, stops_every), calls = CATEGORIES[category], []
    for position, (a, b) in enumerate(pairwise(route)):
        section = network.section(a, b)
        track = runs[(a, b) if section.tracks == 2 else (section.a, section.b)]
        seconds = round(3600 * section.km / speed)
        ready = arrival + (DWELL_S if a % stops_every == 1 % stops_every else 0)
        departure = _first_free(track, ready, seconds, a)
        insort(track, (departure, departure + seconds, a))
        arrival = arrival if position else departure
        calls.append(Call(a, arrival, departure, not position or departure > arrival))
        arrival = departure + seconds
    return Calls.of([*calls, Call(route[-1], arrival, arrival, True)])


def _first_free(track, time, seconds, origin):
    for index in range(max(0, bisect_left(track, (time,)) - 1), len(track)):
        enter, leave, their_origin = track[index]
        if their_origin == origin:
            by, behind = min(enter, leave - seconds) - HEADWAY_S, max(enter, leave - seconds)
            behind += HEADWAY_S
        else:
            by, behind = enter - seconds - CLEARANCE_S, leave + CLEARANCE_S
        if time <= by:
            break
        time = max(time, behind)
    return time
