"""Every solver on a day with reports, and on a plan with dates, checked on all dates near by."""

import random
from dataclasses import replace

import pytest

from railgui.model.clock import DAY
from railgui.model.days.reports import announce_delay, report_time
from railgui.model.days.views import day_view, on_date, plan_view, working_view
from railgui.model.freight.demand import Demand
from railgui.model.freight.edits import with_fleet
from railgui.model.freight.plan import FreightPlan
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.category import Category
from railgui.model.timetable.comparison import compare_day
from railgui.model.timetable.lateness import delay_figures
from railgui.model.timetable.timeline import running_trains
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import last_of
from railgui.solvers.freight_paths.flows import granted_trains
from railgui.solvers.freight_paths.solve import FreightRequest, select
from railgui.solvers.locomotives.solve import LocomotiveRequest, assign
from railgui.solvers.platforming.solve import PlatformingRequest, plan
from railgui.solvers.running import solve as running
from railgui.solvers.siding import solve as siding
from railgui.solvers.siding.request import request_for
from tests.days import conflicts_on, date, dated
from tests.railways import A, C, D, random_project, t, with_trains
from tests.solvers.dispatch.cases import resolved, times
from tests.solvers.dispatch.test_properties import mendable
from tests.solvers.siding import cases as siding_cases
from tests.solvers.test_shown_is_applied import hilly
from tests.stations import random_station

DAYS = range(-1, 4)


def dispatch_case(seed, rng):
    project = mendable(seed, trains=4)
    closures = tuple(replace(each, repeats=True) for each in project.closures)
    orders = tuple(replace(each, repeats=True) for each in project.slow_orders)
    project = project.with_scenario(
        replace(project.scenario, closures=closures, slow_orders=orders)
    )
    return project, lambda view: resolved(view, time_limit_s=0)


def siding_case(seed, rng):
    trains = [
        (rng.choice(siding_cases.CATEGORIES).name, rng.randrange(2), rng.randint(9000, 14_000))
        for _ in range(4)
    ]
    return siding_cases.works_line(*trains), lambda view: siding.solve(
        Traffic(view), request_for(view, [], [])
    )


def station_case(seed, rng):
    project = random_station(seed)
    work = replace(project.scenario.station_work, closed=())
    request = PlatformingRequest(project.network.find_station("Birch").id, 0)
    project = project.with_scenario(replace(project.scenario, station_work=work))
    return project, lambda view: last_of(plan(Traffic(view), request))


def running_case(seed, rng):
    b, c = rng.randint(5, 7), rng.randint(13, 15)
    trains = f"A 8:00, B 8:0{b}, C 8:{c}, D 8:22", f"A 7:57, B 8:0{b - 3}, C 8:{c - 3}, D 8:19"
    request = running.RunningRequest(1, spread=True)
    return with_trains(hilly(rng), *trains), lambda view: running.solve(Traffic(view), request)


def freight_case(seed, rng):
    project = with_trains(hilly(rng), "D 23:15, C 23:24, B 23:30, A 23:36", "A 0:05, B 0:15")
    demand = [Demand(*ends, "Freight", 2, t("23:40"), t("24:40")) for ends in ((A, D), (C, A))]
    project = replace(
        project,
        categories=(*project.categories, Category("Freight", stock="Set")),
        freight=FreightPlan(tuple(demand)),
    )
    return project, lambda view: last_of(select(Traffic(view), FreightRequest(time_limit_s=0)))


def locomotive_case(seed, rng):
    project = random_project(seed, 7, (20_000,))
    project = project.with_scenario(replace(project.scenario, closures=(), slow_orders=()))
    project = with_fleet(project, turnaround_s=5, repeats=seed % 2 == 0)
    return project, lambda view: last_of(assign(Traffic(view), LocomotiveRequest()))


CASES = [
    (dispatch_case, 10),
    (siding_case, 10),
    (station_case, 6),
    (running_case, 2),
    (freight_case, 1),
    (locomotive_case, 6),
]
every_solver = pytest.mark.parametrize(("case", "count"), CASES)


def with_dates(project, rng):
    """Most trains, and always the first two, run on the Monday shown."""
    project = project.with_trains(
        replace(train, one_off=False, delays=(), days=127) for train in project.trains.values()
    )
    calendars = {
        f"t{key}": [n for n in DAYS if rng.random() < 0.7 or (key <= 2 and n == 0)] or [1]
        for key in project.trains
    }
    return plan_view(dated(replace(project, repeats=True, now=None), **calendars))


def with_reports(project, rng):
    """The first train has just left, late, and the last is announced late."""
    view = day_view(project)
    first, *others = sorted(running_trains(view), key=lambda run: run.calls.span)
    for run in others[-1:]:
        view = announce_delay(view, run.id, 0, rng.randint(1, 200))
    return report_time(view, first.id, 1, first.calls.departure + rng.randint(0, 30))


def assert_no_new_conflict(before, after):
    for day in map(date, DAYS):
        assert conflicts_on(after, day) <= conflicts_on(before, day), day


@every_solver
def test_on_a_day_only_that_day_changes(case, count):
    answered = 0
    for seed in range(count):
        rng = random.Random(seed)
        project, solve = case(seed, rng)
        before = with_reports(with_dates(project, rng), rng)
        result = solve(before)
        if not (result.proposal and result.proposal.trains):
            continue
        answered += 1
        remark = replace(result.proposal.remark, keeps_history=True)
        after = day_view(result.proposal.apply(before), remark)
        assert plan_view(after).trains == plan_view(before).trains, seed
        assert list(after.scenario.days) == [date(0)], seed
        for key, old in before.trains.items():
            pairs = enumerate(zip(times(old), times(after.trains[key]), strict=True))
            for event, (was, time) in pairs:
                is_over = min(was, time) < before.now or event in old.actual_times
                assert was == time or not is_over, seed
        for train in result.proposal.trains:
            assert after.trains[train.id].expected == train.expected, seed
            assert not train.day or train.expected.span[0] < 1.25 * DAY, seed
        assert compare_day(after).delays == pytest.approx(delay_figures(after)), seed
        if not getattr(result, "unmended", ()):
            assert_no_new_conflict(before, after)
    assert answered >= (count + 2) // 3


@every_solver
def test_in_the_plan_an_answer_holds_on_all_dates(case, count):
    answered = 0
    for seed in range(count):
        rng = random.Random(seed)
        project, solve = case(seed, rng)
        before = with_dates(project, rng)
        result = solve(before)
        if not (result.proposal and result.proposal.trains):
            continue
        answered += 1
        after = working_view(result.proposal.apply(before))
        assert (after.mode, after.scenario.days) == (Mode.PLAN, {}), seed
        for key, train in after.trains.items():
            old = before.trains.get(key)
            assert train.running_days == (old.running_days if old else Calendar.of([date(0)])), seed
        assert_no_new_conflict(before, after)
    assert answered >= (count + 2) // 3


def test_freight_that_is_granted_for_one_date_is_still_wanted_on_another():
    rng = random.Random(0)
    project, solve = freight_case(0, rng)
    monday = with_dates(project, rng)
    after = solve(monday).proposal.apply(monday)
    demand = after.freight.demand[0]
    assert len(granted_trains(after, demand)) == 2
    assert granted_trains(on_date(after, date(2)), demand) == []
    assert len(solve(on_date(after, date(2))).chosen) == 4
