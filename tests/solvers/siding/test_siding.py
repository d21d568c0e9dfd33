"""The siding solver on projects that match its model, compared with known optima."""

import json
import pickle
from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.operations.closure import Closure
from railgui.model.timetable.train import Delay
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.siding.new_project import STATIONS, NewTrain, siding_project
from railgui.solvers.siding.request import Assumption, Meet, SidingRequest, Timing
from tests.data import data_file
from tests.railways import railway, t, with_parts, with_trains
from tests.rules.reference_rules import plain_conflicts
from tests.solvers.siding.cases import modelled_optimum, project_of, random_case, solved

ZERO = t("6:00")


def value_of(project, objective):
    """Compute the objective from the timetable alone."""
    trains = project.trains.values()
    if objective == "lateness":
        return max(train.calls[-1].arrival - train.due for train in trains)
    return sum(train.weight * (train.calls[-1].arrival - ZERO) for train in trains)


def pair():
    return siding_project(600, 420, 120, [NewTrain(1020, 9)], [NewTrain(1200, 7)])


def changed(project, key, **fields):
    return project.with_trains([replace(project.trains[key], **fields)])


def test_two_trains_meet_at_the_siding():
    # Train 2 is in the loop from 480 s, 120 s before train 1 passes, and then needs 600 s more.
    result = solved(pair(), "weighted")
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, 17580, 17580)
    assert result.meets == (Meet(waiting=2, passing=1, station=2, time=ZERO + 600),)
    assert result.timings == (
        Timing(1, ZERO, ZERO + 1020, held_s=0, wait_s=0, lateness_s=0),
        Timing(2, ZERO + 60, ZERO + 1200, held_s=60, wait_s=120, lateness_s=0),
    )
    assert (result.runs_s, result.beta_s, result.zero, result.notes) == ((600, 420), 120, ZERO, ())
    assert pickle.loads(pickle.dumps(result)) == result


def test_all_published_optima():
    cases = list(map(json.loads, data_file("siding/optima.jsonl").read_text().splitlines()))
    assert len(cases) == 40
    for case in cases:
        project = project_of(case)
        result = solved(project, case["objective"])
        assert result.objective == case["optimum"], case
        assert value_of(result.proposal.apply(project), case["objective"]) == case["optimum"]


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_a_constraint_model(seed):
    case = random_case(seed)
    assert solved(project_of(case), case["objective"]).objective == modelled_optimum(case)


@pytest.mark.parametrize("seed", range(40))
def test_the_traced_schedule_keeps_the_rules_and_has_the_value(seed):
    case = random_case(seed, most=7)
    project = project_of(case)
    result = solved(project, case["objective"])
    after = result.proposal.apply(project)
    assert plain_conflicts(after, 86_400) == (set(), set())
    assert value_of(after, case["objective"]) == result.objective
    stays = {key: train.calls[1] for key, train in after.trains.items()}
    together = {
        (waiting, passing, b.arrival)
        for waiting, a in stays.items()
        for passing, b in stays.items()
        if a.arrival < b.arrival <= a.departure
    }
    assert {(meet.waiting, meet.passing, meet.time) for meet in result.meets} == together
    assert {each.train: each.wait_s for each in result.timings} == {
        key: call.departure - call.arrival for key, call in stays.items()
    }


def test_overrides_count_and_are_kept():
    # Train 2 now goes through at once, so train 1 leaves when it has arrived, at 1020 + 120.
    result = solved(pair(), dues=((1, ZERO + 9000), (2, ZERO + 1000)), weights=((1, 2.5),))
    assert result.objective == 20
    first = result.proposal.apply(pair()).trains[1]
    assert (first.due, first.weight, first.calls[0].departure) == (ZERO + 9000, 2.5, ZERO + 1140)


def test_a_larger_beta_is_kept_and_noted():
    result = solved(pair(), "weighted", beta_s=300)
    assert (
        result.objective
        == modelled_optimum(
            {"p1": 10, "p2": 7, "beta": 5, "objective": "weighted", "from_1": [9], "from_2": [7]}
        )
        * 60
    )
    assert result.notes == ("Trains are kept 5 min apart everywhere, as you asked.",)
    assert result.fitted


def test_an_applied_schedule_can_be_solved_again():
    first = solved(pair())
    again = solved(first.proposal.apply(pair()), release_together=True)
    assert again.timings == first.timings


def test_a_schedule_of_more_than_a_day_runs_once():
    project = replace(siding_project(9000, 9000, 7000, [NewTrain()] * 14, []), repeats=True)
    result = solved(project)
    assert all(train.one_off for train in result.proposal.trains)
    assert not check(result.proposal.apply(project))


THREE = siding_project(600, 420, 120, [NewTrain(), NewTrain()], [NewTrain()])
MISFITS = {
    "locked": (changed(THREE, 1, locked=True), {}, "ready", (1,), "Locked"),
    "under way": (replace(THREE, now=ZERO + 1), {}, "ready", (1, 2, 3), "under way"),
    "beta": (THREE, {"beta_s": 420}, "beta", (), "it is 7 min"),
    "goes on": (
        with_trains(railway(4), "A 8:00, B 8:10, C 8:20, D 8:30"),
        {},
        "route",
        (1,),
        "Cedar",
    ),
    "other train": (THREE, {"trains": (1, 2)}, "others", (3,), "102"),
    "closure": (
        with_parts(pair(), closures=(Closure(1, 2, ZERO, ZERO + 60),)),
        {},
        "others",
        (1,),
        "closed",
    ),
}


@pytest.mark.parametrize("name", MISFITS)
def test_says_which_assumption_fails(name):
    project, options, assumption, trains, words = MISFITS[name]
    result = solved(project, **options)
    assert (result.status, result.proposal) == (Status.INFEASIBLE, None)
    assert (result.failed, result.misfits) == (Assumption(assumption), trains)
    assert words in result.reason


def test_trains_can_be_released_together():
    result = solved(changed(THREE, 3, delays=(Delay(0, 60),)), release_together=True)
    assert result.timings == solved(THREE).timings


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: siding_project(600, 420, 420, [NewTrain()], []), "time between trains"),
        (lambda: siding_project(0, 420, 60, [NewTrain()], []), "running time"),
        (lambda: siding_project(600, 420, 60, [], []), "at least one train"),
        (lambda: siding_project(600, 420, 60, [NewTrain(number="7")] * 2, []), "already a train 7"),
        (lambda: SidingRequest((1, 2, 1), (1,)), "three different"),
        (lambda: SidingRequest(STATIONS, (1, 1)), "only once"),
        (lambda: SidingRequest(STATIONS, (1,), weights=((1, -1),)), "weight"),
        (lambda: solved(pair(), trains=(9,)), "no train with id 9"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
