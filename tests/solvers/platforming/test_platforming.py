"""The platforming solver against exhaustive search, and the event log of its plans."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest

from railgui.bundled import EXAMPLE, TERMINUS
from railgui.formats.registry import read
from railgui.model.operations.closure import Closure
from railgui.model.operations.path_request import PathRequest
from railgui.model.station import templates
from railgui.model.station.edits import pin_platform, put_layout, with_work
from railgui.model.station.work import ClosedSegment, Shunt, Shunting
from railgui.model.timetable.train import Delay, Link
from railgui.model.validation import validate
from railgui.rules.checker import check
from railgui.rules.interlocking.backtracking import Backtracking
from railgui.rules.interlocking.routes import station_routes_of
from railgui.rules.traffic import Traffic
from railgui.solvers.dispatch.request import DispatchRequest
from railgui.solvers.dispatch.solve import resolve
from railgui.solvers.insertion.solve import insert
from railgui.solvers.platforming import messages
from railgui.solvers.platforming.day import StationDay
from railgui.solvers.platforming.event_log import EventKind, EventLog
from railgui.solvers.platforming.search.constructor import construct
from railgui.solvers.platforming.search.infeasibility import InfeasibilityExplainer, InfeasibleSet
from railgui.solvers.platforming.solve import PlatformingRequest, plan
from tests.benchmarks import station as benchmark
from tests.data import data_file
from tests.railways import A, B, railway, t, with_parts, with_trains
from tests.stations import (
    ALL,
    assert_sound,
    can_be_routed,
    every_plan,
    loop,
    platform,
    random_station,
    visits_of,
)

MEETING = ("A 8:00, B 8:10-8:14, C 8:24", "C 8:00, B 8:10-8:14, A 8:24")


def planned(project, station=B, **asked):
    """The last answer. Every one is sound, and what it proposes adds no conflict."""
    results = list(
        plan(Traffic(project), PlatformingRequest(station, **{"time_limit_s": 30} | asked))
    )
    for result in results:
        assert_sound(project.layouts.at[station], result.routes)
    if proposal := results[-1].proposal:
        assert len(check(validate(proposal.apply(project)))) <= len(check(project))
    return results[-1]


def tracks(project, result):
    applied = result.proposal.apply(project) if result.proposal else project
    return [
        call.track for train in applied.trains.values() for call in train.calls if call.station == B
    ]


def whole_day(project):
    day = StationDay(Traffic(project), PlatformingRequest(B), {})
    return StationDay(Traffic(project), PlatformingRequest(B), dict.fromkeys(day.visits, ALL))


def test_two_trains_meet_on_the_two_tracks_of_a_loop():
    project = with_trains(loop(), *MEETING)
    result = planned(project)
    assert (result.status, result.routed, result.unrouted, result.transits) == ("optimal", 4, 0, 12)
    assert sorted(tracks(project, result)) == ["1", "2"]
    assert planned(result.proposal.apply(project)).proposal is None


def test_a_planned_platform_is_kept_unless_a_pin_wants_it():
    project = with_trains(loop(), MEETING[0], MEETING[1].replace("8:14", "8:14 #1"))
    assert tracks(project, planned(project)) == ["2", "1"]
    project = pin_platform(project, B, [(1, 1)], platform(project, "1"))
    assert (tracks(project, result := planned(project)), result.changed_platforms) == (
        ["1", "2"],
        1,
    )
    both = planned(pin_platform(project, B, [(2, 1)], platform(project, "1")))
    assert not both.unrouted and "pinned platform could not be kept" in both.notes[0]


def test_a_closed_station_track_closes_its_platform():
    project = with_trains(loop(), MEETING[0])
    project = with_parts(project, closures=(Closure(B, B, t("8:00"), t("9:00"), names=("1",)),))
    assert tracks(project, planned(project)) == ["2"]


def test_the_constructor_finds_a_plan_exactly_when_brute_force_does():
    outcomes = []
    for seed in range(150):
        project = random_station(seed, spread=900)
        day = whole_day(project)
        choices, left_out, _ = construct(
            day.problem, Backtracking(day.problem.on_time), max_dead_ends=float("inf")
        )
        outcomes.append(not left_out and not day.obstacles)
        assert outcomes[-1] == can_be_routed(project, visits_of(project)), seed
        assert len(choices) == len(day.tasks) or left_out
    assert 30 < sum(outcomes) < 120


def test_the_optimiser_finds_the_shortest_routes_of_all():
    compared = 0
    for seed in range(90):
        project = random_station(seed, 3, spread=600)
        costs = [
            sum(each.cost for each in routes) for routes in every_plan(project, visits_of(project))
        ]
        if costs and not station_routes_of(project.layouts.at[B]).truncated:
            result = planned(project)
            assert (result.status, result.objective, result.bound) == (
                "optimal",
                min(costs),
                min(costs),
            ), seed
            compared += 1
    assert compared > 15


@pytest.mark.parametrize("proved", [True, False])
def test_the_reported_movements_conflict_and_no_subset_does(proved):
    """Without the constructor's proof, CP-SAT and the count of platforms must find one."""
    sizes = set()
    for seed in range(60):
        project = random_station(seed, 5, spread=500)
        day = whole_day(project)
        search = Backtracking(day.problem.on_time)
        choices, left_out, _ = construct(day.problem, search, max_dead_ends=float("inf"))
        for spot in left_out[:1]:
            spot = spot if proved else spot._replace(culprits=frozenset())
            core = InfeasibilityExplainer(day.problem, search, float("inf")).fit_or_explain(
                spot, choices
            )
            if isinstance(core, InfeasibleSet):
                visits = [day.visits[number] for number in core.visits]
                assert not can_be_routed(project, visits), seed
                assert all(
                    can_be_routed(project, some) for some in combinations(visits, len(visits) - 1)
                )
                sizes.add(len(visits))
    assert {2, 3} <= sizes


def test_a_third_train_waits_outside_for_the_least_time():
    standing = ("A 8:00, B 8:10-8:30, C 8:40", "C 8:00, B 8:10-8:36, A 8:46")
    project = with_trains(loop(tracks=2), *standing, "A 8:10, B 8:20")
    result = planned(project)
    assert (result.status, result.delay) == ("infeasible", result.delay_bound)
    assert result.obstacles[0].message == (
        "At 08:20, the arrival of 1, the arrival of 2 and the arrival of 3 cannot all be made: "
        "they compete for platform 1 and platform 2."
    )
    assert not [each for each in check(project) if each.kind == "route"]
    assert messages.headline(result)[1].startswith("At 08:20, three or more trains do not fit")
    (late,) = (route for route in result.routes if route.delay_s)
    visits = visits_of(project)
    assert [
        can_be_routed(project, visits, [0, 0, 0, 0, late.delay_s - less]) for less in (0, 1)
    ] == [True, False]
    assert messages.delays(project, result)[0].text.startswith("3 reaches Birch 1")
    assert not planned(result.proposal.apply(project)).unrouted
    locked = project.with_trains(replace(train, locked=True) for train in project.trains.values())
    assert planned(locked).proposal is None


def test_the_delays_are_no_longer_than_any_on_a_grid():
    beaten = 0
    for seed in range(40):
        project = random_station(seed, 2, spread=60)
        visits = visits_of(project)
        result = planned(project)
        # Trains from one side cannot pass each other outside, which the plain rule does not know.
        queue = len({visit.tasks[0].sides[0] or visit for visit in visits}) < len(visits)
        if (
            result.delay
            and not result.knock_on
            and not queue
            and len(result.routes) == sum(len(visit.tasks) for visit in visits)
        ):
            weights = [
                [1 if task.kind in ("stand", "shunt") else 10 for task in v.tasks] for v in visits
            ]
            for waits in product(range(0, 400, 20), repeat=len(visits)):
                if sum(w * sum(own) for w, own in zip(waits, weights, strict=True)) < result.delay:
                    delays = [
                        w for w, visit in zip(waits, visits, strict=True) for _ in visit.tasks
                    ]
                    assert not can_be_routed(project, visits, delays), seed
                    beaten += 1
    assert beaten > 100


def test_late_stock_holds_its_next_working_and_shunting_frees_a_platform():
    project = put_layout(railway(), B, templates.terminus(A, 2))
    project = with_trains(project, "A 8:00, B 8:10", "B 9:00, A 9:10")
    project = with_parts(project, links=(Link(1, 2, B, 300),))
    late = project.with_trains([replace(project.trains[1], delays=(Delay(0, 3300),))])
    result = planned(late)
    assert result.obstacles[0].message == "The departure of 2 must wait for the arrival of 1."
    assert result.proposal.apply(late).trains[2].calls.span[0] == t("9:10")
    shunts = (Shunt(B, Shunting.AWAY, 300, 1), Shunt(B, Shunting.FETCH, 600, 2))
    closed = tuple(ClosedSegment(B, platform(project, name), t("8:25"), t("8:45")) for name in "12")
    assert planned(with_work(project, closed=closed)).status == "infeasible"
    result = planned(with_work(project, closed=closed, shunts=shunts))
    assert (result.routed, result.routes[1].station_route.destination) == (
        4,
        platform(project, "S1"),
    )


def test_a_train_after_midnight_meets_one_of_the_next_morning():
    project = with_trains(loop(), "A 23:50, B 24:00-24:20, C 24:30", "C 0:00, B 0:10-0:15, A 0:25")
    assert sorted(tracks(project, planned(project))) == ["1", "2"]


def test_in_playback_with_random_disturbances_no_two_trains_hold_hostile_track():
    waited = 0
    for seed in range(25):
        rng, project = random.Random(seed), random_station(seed, 6, spread=2500)
        layout, result = project.layouts.at[B], planned(project, time_limit_s=0)
        for now in sorted(rng.sample(range(29_900, 32_500), 3)):
            begun = EventLog(layout, result.routes).begun(now)
            ahead = [
                r.task
                for r in result.routes
                if r not in begun and r.task.kind in ("arrival", "departure")
            ]
            if ahead and rng.random() < 0.7:
                task = rng.choice(ahead)
                train, position = (
                    project.trains[task.call[0]],
                    task.call[1] - (task.kind == "arrival"),
                )
                delays = (*train.delays, Delay(position, rng.randint(30, 900)))
                project = project.with_trains([replace(train, delays=delays)])
            else:
                failed = ClosedSegment(
                    B, rng.choice(layout.segments).id, now, now + 600, failure=True
                )
                project = with_work(project, closed=(*project.scenario.station_work.closed, failed))
            count = len(result.routes)
            result = planned(project, since=now, begun=begun, time_limit_s=rng.choice([0, 0.1]))
            assert len(result.routes) == count, seed
            after = {(route.task.key, route.time, route.station_route) for route in result.routes}
            assert {(route.task.key, route.time, route.station_route) for route in begun} <= after
            assert len(EventLog(layout, result.routes).begun(now - 1)) <= len(begun), seed
            assert all(
                route.delay_s >= 0
                for route in result.routes
                if route.task.key not in {r.task.key for r in begun}
            )
            waited += any(route.delay_s > 0 for route in result.routes)
    assert waited > 20


def test_the_event_log_sets_switches_and_clears_signals_before_a_train_takes_its_track():
    project = with_trains(loop(), MEETING[0].replace("8:14", "8:14 #2"))
    layout = project.layouts.at[B]
    event_log = EventLog(layout, planned(project).routes)
    commands = [
        (e.kind, f"{e.subject} {e.position}".strip(), e.active)
        for e in event_log.events
        if e.kind not in (EventKind.RESERVE, EventKind.RELEASE)
    ]
    assert commands == [
        (EventKind.SWITCH, "switch 1 right", 1),
        (EventKind.CLEAR, "signal 1", 1),
        (EventKind.RESTORE, "signal 1", 1),
        (EventKind.SWITCH, "switch 2 left", 1),
        (EventKind.CLEAR, "signal 5", 1),
        (EventKind.RESTORE, "signal 5", 1),
    ]
    standing = event_log.state_at(t("8:12"))
    assert (list(standing.held), standing.cleared, event_log.active(t("8:12"))) == (
        [platform(project, "2")],
        set(),
        0,
    )
    assert [e.kind for e in event_log.events if e.subject == "platform 2"] == [
        EventKind.RESERVE,
        EventKind.RELEASE,
    ]
    assert not event_log.state_at(t("8:30")).heads


@pytest.mark.parametrize("path", [EXAMPLE, TERMINUS])
def test_the_examples_can_be_planned(path):
    project = read(path)
    for station in project.layouts.at:
        result = planned(project, station, time_limit_s=0)
        assert result.routed > 70 and not result.unrouted
        assert not check(result.proposal.apply(project))


def test_an_inserted_path_is_the_first_that_the_checker_allows():
    for seed in range(25):
        project = random_station(seed, 3)
        request = PathRequest(A, B, 29_500, arrive_by=False, speed_kmh=120.0, stretch_percent=0)
        result = insert(Traffic(project), request)
        applied = result.proposal.apply(project)
        assert len(check(applied)) == len(check(project)), seed
        checked, train = check(applied), result.train
        for sooner in (
            range(1, train.calls.span[0] - 29_500 + 1, 7) if result.status == "optimal" else ()
        ):
            moved = applied.with_trains([replace(train, calls=train.calls.shifted(-sooner))])
            assert checked.updated(moved).involving(train.id), seed


def test_resolving_clears_route_conflicts_and_makes_none():
    cleared = 0
    for seed in range(30):
        project = random_station(seed, 4)
        *_, result = resolve(Traffic(project), DispatchRequest(time_limit_s=3))
        left = [conflict.message for conflict in check(result.proposal.apply(project))]
        assert len(left) == len(result.unmended), (seed, left)
        cleared += len(check(project)) - len(left)
    assert cleared > 20


@pytest.mark.parametrize(
    ("name", "makespan", "endtimes"), [("t005-01", 914, 3261), ("t010-01", 2196, 14957)]
)
def test_published_problems_reach_their_optima(name, makespan, endtimes):
    path = data_file(f"station/cp2025/{name}.dzn")
    assert benchmark.solve(path, "makespan", 60) == ("optimal", makespan)
    assert benchmark.solve(path, "endtimes", 60) == ("optimal", endtimes)
