"""Every solver moves coupled portions together, and counts them as one train."""

import random
from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.days.views import solver_view
from railgui.model.edits.trains import cut_short, set_locked
from railgui.model.operations.path_request import PathRequest
from railgui.model.station import templates
from railgui.model.station.edits import put_layout
from railgui.rules.checker import check, new_conflicts
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.solve import insert
from tests.portions import apart, clock, forked, train, with_twins
from tests.railways import A, B, C, railway, with_portions, with_trains
from tests.solvers.dispatch.cases import PATIENT_S
from tests.solvers.dispatch.test_properties import mendable
from tests.solvers.insertion import cases
from tests.stations import random_station


def resolved(project):
    result = api.resolve(project, time_limit_s=PATIENT_S)
    after = api.apply(project, result)
    assert not check(after)
    return result, after


def test_a_portion_that_is_held_up_holds_the_other_where_they_join():
    # 3 comes the other way on the branch, and is locked.
    project = set_locked(forked(train(3, "BX", "8:00 8:10")), [3], True)
    project = api.change_station(project, "X", clearance_s=60)
    result, after = resolved(project)
    assert clock(after, "2") == "8:11 8:21/8:24 8:34/8:35 8:45/8:52 9:02"
    assert clock(after, "1") == "8:00 8:10/8:24 8:34/8:35 8:45/8:49 8:59"
    assert (result.status, result.total_delay_s) == ("optimal", 2 * 540)
    assert [order.sentence for order in result.orders] == [
        "Hold 2 at X until 3 has arrived, about 9 min (both need the same track of X–B)",
        "Hold 1 + 2 at B until 2 has joined it, about 9 min (2 is 9 min late, held at X for 3)",
    ]


def test_the_movement_gets_one_order_and_both_portions_count():
    project = api.close(forked(), "C", "D", "8:20", "8:36")
    result, after = resolved(project)
    assert clock(after, "2") == "8:02 8:12/8:15 8:25/8:36 8:46/8:53 9:03"
    assert [order.sentence for order in result.orders] == [
        "Hold 1 + 2 at C until the line is reopened, about 08:36, a wait of 10 min "
        "(C–D is closed until 08:36)"
    ]
    assert (result.total_delay_s, result.objective) == (1200, 4 * 600)


def test_the_first_answer_holds_a_portion_where_they_join_again():
    project = with_twins(with_trains(railway(count=4), "A 8:00, B 8:10, C 8:20, D 8:30"))
    twin = project.trains[2].number
    project = api.join(api.divide(project, "1", twin, "Birch"), "1", twin, "Cedar", "Dale")
    after = api.apply(project, api.resolve(project, time_limit_s=0))
    assert not check(after)
    assert clock(after, "1") == "8:00 8:10 8:20/8:23 8:33"


def test_a_locked_portion_fixes_the_movement():
    project = api.close(set_locked(forked(), [2], True), "C", "D", "8:20", "8:36")
    assert "the locked train 2" in api.resolve(project).reason


def test_resolve_brings_portions_together_again():
    project = forked()
    second = project.trains[2]
    _, after = resolved(project.with_trains([replace(second, calls=second.calls.shifted(300))]))
    assert clock(after, "1") == "8:00 8:10/8:20 8:30/8:31 8:41/8:45 8:55"


def test_twins_cost_as_much_as_one_train_of_twice_the_weight():
    compared = 0
    for seed in range(25):
        alone = mendable(seed, trains=4)
        coupled = with_twins(alone)
        doubled = (alone.trains[each.first] for each in coupled.couplings)
        heavy = alone.with_trains(replace(each, weight=2 * each.weight) for each in doubled)
        one, other = (api.resolve(each, time_limit_s=PATIENT_S) for each in (coupled, heavy))
        assert (one.status, one.objective) == (other.status, other.objective), seed
        compared += bool(one.objective)
    assert compared >= 10


def test_resolve_never_parts_portions_that_join_and_divide():
    moved = 0
    for seed in range(30):
        project = solver_view(with_portions(mendable(seed, trains=3), seed))
        result = api.resolve(project, time_limit_s=1)
        if result.proposal:
            after = solver_view(api.apply(project, result))
            assert not apart(after) and not new_conflicts(check(project), check(after)), seed
            moved += any(each.number.startswith("P") for each in result.proposal.trains)
    assert moved >= 12


def test_an_inserted_train_slows_both_portions_or_neither():
    slowed = 0
    for seed in range(60):
        project, request, *_ = cases.random_case(seed, priced=True)
        project = with_portions(project, seed)
        for found in insert(Traffic(project), request).alternatives:
            after = found.proposal.apply(project)
            assert not new_conflicts(check(project), check(after)), seed
            slowed += any(each.number.startswith("P") for each in found.proposal.trains)
    assert slowed >= 3


def test_a_portion_gets_no_path_of_its_own():
    request = PathRequest(6, 7, 8 * 3600, replaces=2)
    with pytest.raises(InputError, match=r"2 is coupled to 1\. Divide them"):
        insert(Traffic(forked()), request)


def at_a_layout(*specs):
    project = put_layout(railway(), B, templates.through_station(A, C, 2))
    return with_trains(project, *specs)


def test_portions_join_and_divide_on_one_platform():
    project = at_a_layout("A 8:00, B 8:10-8:20, C 8:30", "A 8:05, B 8:15-8:20, C 8:30")
    assert "route" in {c.kind for c in check(project)}
    joining = api.join(project, "1", "2", "Birch", "Cedar")
    project = at_a_layout("A 8:00, B 8:10-8:15, C 8:25", "A 8:00, B 8:10-8:20, C 8:30")
    for coupled in (joining, api.join(project, "1", "2", "Ash", "Birch")):
        assert not check(coupled)
        plan = api.station(coupled, "Birch")
        assert len(plan.routes) == 3 and len({route.platform for route in plan.routes}) == 1
        after = api.apply(coupled, plan)
        assert not check(after) and plan.total_delay_s == 0
        assert after.trains[1].calls[1].track == after.trains[2].calls[1].track != ""


def test_a_twin_adds_no_route_conflict_and_no_movement():
    for seed in range(12):
        alone = random_station(seed)
        coupled = with_twins(alone)
        assert sorted(c.message for c in check(coupled)) == sorted(
            c.message for c in check(alone)
        ), seed
        plans = (api.station(each, "Birch", time_limit_s=0) for each in (alone, coupled))
        assert len({len(plan.routes) for plan in plans}) == 1, seed


def test_the_incremental_route_check_follows_couplings():
    for seed in range(10):
        rng, project = random.Random(seed), with_twins(random_station(seed))
        running = check(project)
        for _ in range(4):
            project = api.shift(project, rng.choice([*project.trains.values()]).number, 45)
            if rng.random() < 0.4 and project.couplings:
                numbers = (
                    project.trains[k].number
                    for k in (project.couplings[0].first, project.couplings[0].second)
                )
                project = api.divide(project, *numbers)
            running = running.updated(project)
            assert sorted(c.message for c in running) == sorted(c.message for c in check(project))


def test_a_portion_needs_a_locomotive_only_if_it_runs_alone_somewhere():
    assert api.locos(forked()).plan.score.locomotives == 2
    assert api.locos(cut_short(forked(), 2, 1, 3)).plan.score.locomotives == 1
