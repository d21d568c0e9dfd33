"""What each solver reports is what applying its result does, and the past stays as it was.

The differences are worked out here from the trains' times, not by the product's comparison.
"""

import random
from dataclasses import replace

import pytest

from railgui import api
from railgui.model.days.views import day_view, solver_view
from railgui.model.edits.trains import report_delay
from railgui.model.freight.demand import Demand
from railgui.model.freight.edits import with_fleet
from railgui.model.freight.fleet import Locomotive
from railgui.model.freight.plan import FreightPlan
from railgui.model.infrastructure.profile import Profile
from railgui.model.rolling_stock.edits import put_profile
from railgui.model.timetable.category import Category
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.solve import insert
from railgui.solvers.running.energy import train_kwh, trains_kwh
from tests.portions import apart, with_twins
from tests.railways import A, B, C, D, random_project, t, with_trains
from tests.solvers.dispatch.cases import PATIENT_S, times
from tests.solvers.dispatch.test_properties import mendable
from tests.solvers.insertion import cases
from tests.solvers.running.test_running import physical
from tests.solvers.siding import cases as siding_cases
from tests.stations import random_station

pytestmark = pytest.mark.parametrize("with_now", [False, True], ids=["without now", "with now"])


@pytest.fixture(params=[False, True], ids=["alone", "coupled"])
def couple(request):
    """A function that gives some of a project's trains a coupled twin, or else does nothing."""
    return with_twins if request.param else lambda project: project


def under_way(project, seed, with_now):
    """Now is just after one of the earlier departures."""
    departures = sorted(c.departure for x in project.trains.values() for c in x.expected)
    now = random.Random(seed).choice(departures[: 1 + len(departures) // 3]) + 1
    return replace(project, now=now if with_now else None)


def applied(before, result):
    """The project after Apply, once it is certain that no time before now has changed."""
    after, now = api.apply(before, result), before.now or 0
    after = day_view(after) if before.is_day_view else after
    assert not apart(after)
    assert after.trains.keys() >= before.trains.keys()
    for key, train in after.trains.items():
        if key in before.trains:
            for old, new in zip(times(before.trains[key]), times(train), strict=True):
                assert old == new or min(old, new) >= now
        else:
            assert min(times(train)) >= now
    return after


def changed(before, after):
    return {key for key, train in after.trains.items() if train != before.trains.get(key)}


def later_at_stops(old, new):
    """Seconds by which the new calls arrive later at each old stop. The last is the destination."""
    pairs = list(zip(old, new, strict=True))[1:]
    return [b.arrival - a.arrival for a, b in pairs if a.stop or a is pairs[-1][0]]


def delays(before, after):
    return {
        key: later_at_stops(train.expected, after.trains[key].expected)
        for key, train in before.trains.items()
    }


def total_and_worst(late):
    """An early train makes up for no late one."""
    return sum(max(0, own[-1]) for own in late.values()), max(0, *map(max, late.values()))


def test_station(with_now, couple):
    delayed = 0
    for seed in range(16):
        before = under_way(couple(random_station(seed)), seed, with_now)
        result = api.station(before, "Birch", time_limit_s=0)
        if result.proposal is None:
            assert not (result.changed_trains or result.total_delay_s), seed
            continue
        after = applied(before, result)
        late = delays(before, after)
        assert set(result.changed_trains) == changed(before, after), seed
        assert {each.train: each.arrival_s for each in result.delays} == {
            key: own[-1]
            for key, own in late.items()
            if times(before.trains[key]) != times(after.trains[key])
        }, seed
        assert (result.total_delay_s, result.worst_delay_s) == total_and_worst(late), seed
        delayed += result.total_delay_s > 0
    assert delayed >= 5


def test_siding(with_now, couple):
    delayed = 0
    for seed in range(40):
        rng = random.Random(seed)
        trains = [
            (rng.choice(siding_cases.CATEGORIES).name, rng.randrange(2), rng.randint(9000, 12_000))
            for _ in range(4)
        ]
        project = report_delay(siding_cases.works_line(*trains), 1, 0, rng.choice([0, 200]))
        if seed % 4 == 0:
            project = siding_cases.project_of(siding_cases.random_case(seed))
        before = under_way(couple(project), seed, with_now)
        objective = rng.choice(["lateness", "weighted"])
        result = api.siding(before, objective=objective, release_together=seed % 3 == 0)
        if result.status == "infeasible":
            continue
        after = applied(before, result)
        late = delays(before, after)
        assert set(result.changed) == changed(before, after), seed
        shown = {each.train: each.delay_s for each in result.timings}
        assert dict.fromkeys(late, 0) | shown == {key: own[-1] for key, own in late.items()}, seed
        assert (result.total_delay_s, result.worst_delay_s) == total_and_worst(late), seed
        delayed += result.total_delay_s > 0
    assert delayed >= 8


def test_dispatch(with_now, couple):
    """Its delays count from the planned calls, so they include those that were reported."""
    delayed = 0
    for seed in range(20 * with_now, 20 * with_now + 20):
        # With no weekday shown, the delay of every train counts.
        before = under_way(couple(replace(mendable(seed, trains=5), weekday=None)), seed, with_now)
        before = solver_view(before)
        result = api.resolve(before, time_limit_s=PATIENT_S)
        if result.status == "infeasible":
            continue
        after = applied(before, result)
        late = {
            key: later_at_stops(train.planned, after.trains[key].expected)
            for key, train in before.trains.items()
            if not train.cancelled and after.trains[key].expected.span[1] >= 0
        }
        proposed = result.proposal.trains if result.proposal else ()
        assert {train.id for train in proposed} == changed(before, after), seed
        assert (result.total_delay_s, result.worst_delay_s) == total_and_worst(late), seed
        delayed += bool(proposed) and result.total_delay_s > 0
    assert delayed >= 4


def test_insertion(with_now, couple):
    slowing = late_arrivals = 0
    for seed in range(55):
        project, request, *_ = cases.random_case(seed, priced=True)
        before = replace(couple(project), now=max(0, request.time - 60) if with_now else None)
        before = solver_view(before)
        result = insert(Traffic(before), replace(request, alternatives=3))
        for shown in result.alternatives:
            after = applied(before, replace(result, proposal=shown.proposal))
            slowed = {each.train_id for each in shown.slowed}
            assert {shown.train.id, *slowed} == changed(before, after), seed
            for each in shown.slowed:
                pairs = zip(*(times(p.trains[each.train_id]) for p in (before, after)), strict=True)
                late = [new - old for old, new in pairs]
                assert (each.delay_s, each.final_delay_s) == (max(late), late[-2]), seed
            missed_by = after.trains[shown.train.id].expected[-1].arrival - request.time
            assert shown.late_s == (max(0, missed_by) if request.arrive_by else 0), seed
            slowing += bool(slowed)
            late_arrivals += shown.late_s > 0
    assert min(slowing, late_arrivals) >= 5


def hilly(rng):
    hill = Profile(((1000, rng.randint(-8, 8)), (2500, 0)))
    return put_profile(physical(count=4, km=4.0), C, D, hill)


def test_running(with_now, couple):
    saving = 0
    for seed in range(4):
        rng = random.Random(seed)
        b, c, d = (rng.randint(minute, minute + 2) for minute in (5, 13, 20))
        at_c = rng.choice([f"8:{c}", f"8:{c}", f"8:{c}", f"8:{c}-8:{c}", f"8:{c}-8:{c}:45"])
        at_b = rng.choice([f"8:0{b}", f"8:0{b}-8:0{b}:30"])
        project = with_trains(hilly(rng), f"A 8:00, B {at_b}, C {at_c}, D 8:{d}")
        project = report_delay(project, 1, 0, rng.choice([0, 90]))
        before = replace(couple(project), now=t("8:02") if with_now else None)
        spread = api.run(before, "1", spread=True)
        picked = api.run(before, "1")
        for result in (spread, picked.picked(rng.randrange(len(picked.front)))):
            after = applied(before, result)
            assert set(result.changed) == changed(before, after), seed
            assert result.delay_s == delays(before, after)[1][-1], seed
        old, new = (train_kwh(p, p.trains[1]) for p in (before, applied(before, spread)))
        assert spread.saved_kwh == pytest.approx(old - new, abs=0.01), seed
        saving += spread.saved_kwh > 0
    assert saving >= 2


def test_freight(with_now):
    """A path's energy is an estimate from fewer passing speeds, so it is only near."""
    granted = 0
    for seed in range(5):
        rng = random.Random(seed)
        project = with_trains(hilly(rng), f"D 8:{rng.randint(10, 19)}, C 8:24, B 8:30, A 8:36")
        stops = rng.choice([{}, {B: 60}])
        demand = [Demand(*ends, "Freight", 2, t("8:00"), t("9:00")) for ends in ((A, D), (C, A))]
        before = replace(
            project,
            categories=(*project.categories, Category("Freight", stock="Set", stops=stops)),
            freight=FreightPlan(tuple(demand)),
            now=t("8:00") + rng.randint(1, 900) if with_now else None,
        )
        result = api.select(before, time_limit_s=PATIENT_S)
        after = applied(before, result)
        assert {path.train.id for path in result.chosen} == changed(before, after), seed
        assert all(after.trains[path.train.id] == path.train for path in result.chosen), seed
        used = trains_kwh(after, [after.trains[path.train.id] for path in result.chosen])
        assert [path.energy_kwh for path in result.chosen] == pytest.approx(used, rel=0.05), seed
        assert result.energy_kwh == pytest.approx(sum(used), rel=0.05), seed
        granted += len(used)
    assert granted >= 10


def haulers(project):
    return {key: duty.locomotive for duty in project.freight.fleet.duties for key in duty.hauls}


@pytest.mark.parametrize("repeats", [False, True], ids=["one day", "the day repeats"])
def test_locomotives(with_now, repeats):
    """Duties are planned and approved. Then a train that is on its way is delayed."""
    moves = reassigned = 0
    for seed in range(12):
        rng, project = random.Random(seed), random_project(seed, 7, (20_000,))
        stations = [station.id for station in project.network.stations]
        fleet = tuple(Locomotive(f"X{n}", rng.choice(stations)) for n in range(seed % 3 * 2))
        project = with_fleet(project, locomotives=fleet, turnaround_s=5, repeats=repeats)
        approved = api.apply(project, api.locos(project, time_limit_s=PATIENT_S))
        hauled = [approved.trains[key] for key in haulers(approved)]
        if (train := next((each for each in hauled if len(each.calls) > 2), None)) is None:
            continue
        late = report_delay(approved, train.id, len(train.calls) - 2, 200)
        late = replace(late, now=train.expected[0].departure + 1 if with_now else None)
        for before in (under_way(project, seed, with_now), late):
            result = api.locos(before, time_limit_s=PATIENT_S)
            after, plan = applied(before, result), result.plan
            assert {train.id for train in plan.moves} == changed(before, after), seed
            old, new = haulers(before), haulers(after)
            assert set(plan.changed) == {key for key in old if old[key] != new.get(key)}, seed
            for key in plan.changed:
                assert before.trains[key].expected[0].departure >= (before.now or 0), seed
            if new:
                uncovered = {trip.train for trip in plan.uncovered}
                assert uncovered == set(after.freight.fleet.uncovered), seed
            assert plan.covered == len(new), seed
            moves += len(plan.moves)
            reassigned += len(plan.changed)
    assert min(moves, reassigned) >= 3
