"""Station routes, and the `route` rule."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from railgui.model.clock import format_duration
from railgui.model.station import drawing, templates
from railgui.model.station.edits import put_layout, with_tracks, with_work
from railgui.model.station.grid import every_point, stroke
from railgui.model.station.layout import Fitting, Layout, SegmentRole
from railgui.model.station.topology import topology_of
from railgui.model.station.work import ClosedSegment
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.rules.interlocking.routes import hostile_to, station_routes_of
from tests.railways import A, B, C, railway, t, with_parts, with_trains
from tests.stations import ALL, can_be_routed, loop, platform, random_station, visits_of


def with_entries(layout):
    ends = [
        s.id for s in layout.segments if any(len(layout.legs[s.corners[i]]) == 1 for i in (0, -1))
    ]
    return drawing.change(layout, ends, role=SegmentRole.ENTRY)


def test_a_switch_a_diamond_and_the_slips_allow_what_they_should():
    line = drawing.draw(Layout(), [(0, 0), (10, 0)])
    assert len(station_routes_of(with_entries(drawing.draw(line, [(5, 0), (7, 2)])))) == 4
    layout = with_entries(drawing.draw(line, [(3, -2), (7, 2)]))
    for station_routes in (4, 6, 6, 8):
        assert len(station_routes_of(layout)) == station_routes
        layout = drawing.next_crossing(layout, (5, 0))


def test_no_route_reverses_through_a_switch_or_turns_on_a_diamond():
    diamonds = 0
    for seed in range(60):
        rng = random.Random(seed)
        strokes = [[(0, y), (24, y)] for y in (0, 2, 4, 6)]
        strokes += [
            stroke(*((rng.randint(1, 23), 2 * rng.randint(0, 3)) for _ in "ab")) for _ in range(7)
        ]
        layout = with_entries(drawing.draw(Layout(), *strokes))
        for station_route in (
            each for some in station_routes_of(layout).between.values() for each in some
        ):
            corners = [
                topology_of(layout).corners(directed)
                for directed in station_route.directed_segments
            ]
            assert all(a[-1] == b[0] for a, b in pairwise(corners))
            points = every_point([corners[0][0], *(at for each in corners for at in each[1:])])
            for a, b, c in zip(points, points[1:], points[2:], strict=False):
                came, goes = (math.atan2(q[1] - p[1], q[0] - p[0]) for p, q in ((a, b), (b, c)))
                angle = abs((math.degrees(goes - came) + 180) % 360 - 180)
                diamond = len(layout.legs[b]) == 4 and len({leg % 4 for leg in layout.legs[b]}) == 2
                assert angle < (1 if diamond else 46), seed
                diamonds += diamond
    assert diamonds > 50


def test_a_ladder_is_cut_to_the_best_few_and_says_so():
    rungs = [[(x, 2 * (x % 8 > 0)), (x + 2, 2 * (x % 8 == 0))] for x in range(4, 36, 4)]
    layout = with_entries(drawing.draw(Layout(), [(0, 0), (40, 0)], [(0, 2), (40, 2)], *rungs))
    few, every = station_routes_of(layout), station_routes_of(layout, ALL)
    assert few.truncated and not every.truncated and len(few) < len(every)
    for pair, station_routes in few.between.items():
        assert [each.cost for each in station_routes] == sorted(
            e.cost for e in every.between[pair]
        )[:3]


def test_the_diagonals_of_one_square_are_hostile():
    lines = [(0, 0), (9, 0)], [(0, 1), (9, 1)], [(4, 0), (5, 1)], [(4, 1), (5, 0)]
    layout = with_entries(drawing.draw(Layout(), *lines))
    down, up = layout.owners[(4, 0), (5, 1)].id, layout.owners[(4, 1), (5, 0)].id
    assert set(topology_of(layout).of_segment[down]) & set(topology_of(layout).of_segment[up])
    crossing = [
        t for some in station_routes_of(layout).between.values() for t in some if down in t.segments
    ]
    assert up in hostile_to(layout, crossing)


def test_faults_name_what_is_missing_and_templates_have_none():
    network = railway().network
    for layout in (
        templates.passing_loop(A, C),
        *(templates.through_station(A, C, n) for n in (2, 7)),
    ):
        assert faults_of(network, B, layout) == []
    assert faults_of(network, A, templates.terminus(B, 5)) == []
    layout = drawing.draw(templates.passing_loop(A, None), [(4, 6), (9, 6)])
    layout = drawing.toggle_fitting(layout, (9, 6), Fitting.BUFFER)
    layout = drawing.change(layout, [layout.owners[(4, 6), (5, 6)].id], role=SegmentRole.PLATFORM)
    assert [fault.message for fault in faults_of(network, B, layout)] == [
        "Platform 3 has a loose end. Join it, give it a buffer stop or make it an entry",
        "Entry East is tied to no section",
        "Platform 3 cannot be reached without reversing",
        "No entry takes trains from Cedar",
    ]


def routes(project):
    return [conflict for conflict in check(project) if conflict.kind == "route"]


def test_a_departure_cannot_take_the_switch_that_an_arrival_is_on():
    project = with_trains(
        loop(tracks=2), "A 8:00, B 8:10-8:12, C 8:20", "C 7:59, B 8:08-8:09:40, A 8:20"
    )
    (conflict,) = routes(project)
    assert conflict.message == (
        "At Birch, the departure of 2 and the arrival of 1 both need West, switch 1 and s5; "
        f"the departure of 2 comes {format_duration(conflict.missing_s)} before its route is free."
    )
    for seconds, left in ((conflict.missing_s - 1, 1), (conflict.missing_s, 0)):
        later = replace(project.trains[2], calls=project.trains[2].calls.shifted(seconds))
        assert len(routes(project.with_trains([later]))) == left


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            lambda p: replace(p, stock=(replace(p.stock[0], length_m=500.0),)),
            "no track in reach holds its 500 m",
        ),
        (
            lambda p: p.with_trains(
                with_tracks(x, {x.id % 2: x.number}) for x in p.trains.values()
            ),
            "it cannot start from where the arrival of 1 ends",
        ),
        (
            lambda p: p.with_trains([replace(p.trains[2], calls=p.trains[2].calls.shifted(-600))]),
            "it follows the arrival of 1",
        ),
        (
            lambda p: with_work(
                p, closed=(ClosedSegment(B, platform(p, "West"), t("8:15"), t("8:30")),)
            ),
            "West cannot be used until 08:30",
        ),
    ],
)
def test_a_train_that_has_no_route_by_itself_is_told_why(change, cause):
    project = replace(
        loop(), stock=(Stock("Set", 400.0),), categories=(Category("Local", stock="Set"),)
    )
    project = with_parts(
        with_trains(project, "A 8:00, B 8:10", "B 8:20, A 8:30"), links=(Link(1, 2, B),)
    )
    assert routes(project) == []
    (conflict,) = routes(change(project))
    assert cause in conflict.message


def test_an_unfinished_drawing_brings_no_conflicts():
    project = with_trains(railway(), "A 8:00, B 8:10-8:12, C 8:20")
    assert routes(put_layout(project, B, templates.passing_loop(None, None))) == []


def test_the_rule_equals_brute_force_and_follows_edits():
    found = 0
    for seed in range(80):
        rng, project = random.Random(seed), random_station(seed)
        checked = check(project)
        for _ in range(2):
            train = rng.choice(list(project.trains.values()))
            train = replace(train, calls=train.calls.shifted(rng.randint(-90, 90)))
            track = {train.calls.stations.index(B): rng.choice(["", "1", "2"])}
            project = project.with_trains([with_tracks(train, track)])
            checked = checked.updated(project)
        assert sorted(c.message for c in checked) == sorted(c.message for c in check(project)), seed
        visits = visits_of(project)
        alone = [visit for visit in visits if can_be_routed(project, [visit])]
        wanted = {v.trains for v in visits if v not in alone}
        wanted |= {
            a.trains | b.trains
            for a, b in combinations(alone, 2)
            if not can_be_routed(project, [a, b])
        }
        conflicts = checked.traffic.route_checker(B).conflicts
        assert {frozenset().union(*(v.trains for v in c.visits)) for c in conflicts} == wanted, seed
        found += len(wanted)
    assert found > 60
