"""Small stations for tests, and a brute-force `route` rule that shares no code with the search."""

import random
from dataclasses import replace
from itertools import combinations, pairwise, repeat

from railgui.model.station import drawing, templates
from railgui.model.station.edits import put_layout, with_work
from railgui.model.station.layout import SegmentRole
from railgui.model.station.work import ClosedSegment, Shunt, Shunting
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.train import Link, Train
from railgui.rules.interlocking.occupation_times import MovementKind, route_timings_of
from railgui.rules.interlocking.visits import VisitFinder
from tests.railways import A, B, C, railway, with_parts

ALL = 1000  # a route limit that no test layout reaches


def loop(**section):
    """Return the test railway with a passing loop at Birch."""
    return put_layout(railway(**{"tracks": 1} | section), B, templates.passing_loop(A, C))


def untied_loop():
    """Return a railway in which no entry of Birch's loop leads to a section."""
    layout = templates.passing_loop(A, C)
    entries = [each.id for each in layout.having(SegmentRole.ENTRY)]
    return put_layout(railway(tracks=1), B, drawing.change(layout, entries, toward=None))


def platform(project, name, station=B):
    return project.layouts.at[station].find(name).id


def random_station(seed, trains=4, spread=420):
    """Trains that stop, pass, reverse, end, start and turn round at Birch within a few minutes."""
    rng = random.Random(seed)
    kind = rng.randrange(3)
    layout = [
        templates.passing_loop(A, C),
        templates.through_station(A, C, rng.randint(2, 3)),
        templates.terminus(A, rng.randint(2, 3)),
    ][kind]
    platforms = layout.having(SegmentRole.PLATFORM)
    layout = drawing.change(layout, [platforms[-1].id], length_m=rng.choice([450.0, 200.0]))
    if rng.random() < 0.3:
        layout = drawing.toggle_hostile(layout, *(s.id for s in rng.sample(layout.segments, 2)))
    categories = (Category("Short", stock="Short"), Category("Long", stock="Long"))
    project = replace(
        put_layout(railway(headway_s=0, station={"clearance_s": 0}), B, layout),
        categories=categories,
        stock=(Stock("Short", 80.0), Stock("Long", 300.0)),
    )
    sides, made, links, shunts = [A] if kind == 2 else [A, C], [], [], []

    def add(category, *calls):
        made.append(Train(len(made) + 1, str(len(made) + 1), category, Calls.of(calls)))
        return len(made)

    for _ in range(trains):
        time, dwell = 30_000 + rng.randint(0, spread), rng.randint(60, 240)
        a, b, category = rng.choice(sides), rng.choice(sides), rng.choice(categories).name
        coming, going = (
            Call(a, time - 300, time - 300),
            Call(b, time + dwell + 300, time + dwell + 300),
        )
        shape = rng.choice(["stop", "pass", "end", "start", "turn"])
        if shape == "pass" and a != b:
            add(category, coming, Call(B, time, time, stop=False), going)
        elif shape in ("stop", "pass"):
            add(category, coming, Call(B, time, time + dwell), going)
        elif shape == "start":
            add(category, Call(B, time, time + rng.choice([0, dwell])), going)
        else:
            first = add(category, coming, Call(B, time, time))
            if shape == "turn":
                second = add(category, Call(B, time + dwell, time + dwell), going)
                links.append(Link(first, second, B, 60))
            elif kind == 2 and rng.random() < 0.6:
                shunts.append(Shunt(B, Shunting.AWAY, dwell, first))
    closed = [ClosedSegment(B, rng.choice(platforms).id, 30_100, 30_300)] * (rng.random() < 0.2)
    project = with_parts(project.with_trains(made), links=tuple(links))
    return with_work(project, shunts=tuple(shunts), closed=tuple(closed))


def holds(timing, time, stay_s):
    """Yield each segment and switch that a route holds, with its start and end times."""
    corners = timing.topology.corners
    for directed, start, end, stays in timing.segment_holds():
        yield directed.segment, time + start, time + (max(end, stay_s) if stays else end)
        inner = directed != timing.station_route.directed_segments[-1]
        if inner and len(timing.topology.layout.legs[corners(directed)[-1]]) > 2:
            yield corners(directed)[-1], time + timing.set_at, time + end


def overlap(layout, ours, theirs, own=None):
    """Whether two lists of holds conflict, ignoring hostile pairs with the train's `own` track."""
    hostile = [pair for a, b in layout.hostile if own not in (a, b) for pair in ((a, b), (b, a))]
    return any(
        start < other_end and other_start < end and (a == b or (a, b) in hostile)
        for a, start, end in ours
        for b, other_start, other_end in theirs
    )


def assert_sound(layout, routes):
    """Assert that no two routes conflict, and that each starts where the previous one ended."""
    held = [list(holds(route.timing(layout), route.time, route.stay_s)) for route in routes]
    for (a, ours), (b, theirs) in combinations(zip(routes, held, strict=True), 2):
        if abs(a.time - b.time) < 3600 + max(a.stay_s, b.stay_s) and a.day_mask & b.day_mask:
            own = b.station_route.origin if a.visit == b.visit else None
            assert not overlap(layout, ours, theirs, own), (a, b)
    for visit in {route.visit for route in routes}:
        for a, b in pairwise(route for route in routes if route.visit == visit):
            assert (a.station_route.destination, a.time + a.stay_s) == (
                b.station_route.origin,
                b.time,
            )


def visits_of(project):
    return [v for v in VisitFinder(project, B, 86_400).visits(project.trains) if v.today]


def every_plan(project, visits, delays=None):
    """Yield the station routes of every feasible plan. `delays` has a number for each task."""
    layout = project.layouts.at[B]
    tasks = [(t, t is not v.tasks[0], t is v.tasks[-1]) for v in visits for t in v.tasks]
    times = [task.time + (delays[i] if delays else 0) for i, (task, *_) in enumerate(tasks)]
    closed = [(c.segment, c.start, c.end) for c in project.scenario.station_work.closed]

    def extend(chosen, held):
        if len(chosen) == len(tasks):
            yield chosen
            return
        (task, follows, last), time = tasks[len(chosen)], times[len(chosen)]
        stay_s = task.stay_s if last else times[len(chosen) + 1] - time
        for each in route_timings_of(
            layout, task.kind, task.origins, task.ends, task.length_m, ALL
        ).timings:
            ours = list(holds(each, time, stay_s))
            ends = (
                each.station_route.origin,
                each.station_route.via
                if task.kind is MovementKind.PASS
                else each.station_route.destination,
            )
            if task.track and layout.find(task.track).id != ends[task.platform_end]:
                continue
            if follows and chosen[-1].destination != each.station_route.origin:
                continue
            shut = any(
                a == b and start < y and x < end for a, start, end in ours for b, x, y in closed
            )
            owns = [None] * (len(held) - follows) + [each.station_route.origin] * follows
            if not shut and not any(map(overlap, repeat(layout), repeat(ours), held, owns)):
                yield from extend([*chosen, each.station_route], [*held, ours])

    return extend([], [])


def can_be_routed(project, visits, delays=None):
    return next(every_plan(project, visits, delays), None) is not None
