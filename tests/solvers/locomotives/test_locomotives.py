"""The locomotive solver on whole projects: light moves, pins and approved duties."""

import random
from dataclasses import replace

import pytest

from railgui import api
from railgui.bundled import EXAMPLE
from railgui.model.edits.trains import remove_trains, report_delay
from railgui.model.freight.edits import pin, put_locomotive, release_duties, with_fleet
from railgui.model.freight.fleet import LIGHT_ENGINE, ApprovedDuty, Locomotive
from railgui.model.operations.closure import Closure
from railgui.model.validation import validate
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.locomotives import greedy, light_paths, messages
from railgui.solvers.locomotives.day import problem_of
from railgui.solvers.locomotives.light_runs import LightRuns
from railgui.solvers.locomotives.solve import LocomotiveRequest, assign
from tests.railways import A, B, C, railway, random_project, t, with_parts, with_trains
from tests.solvers.locomotives.cases import assert_workable


def solved(project, now=None):
    """The last answer. Every one can be worked, and adds no conflict."""
    for result in assign(Traffic(project), LocomotiveRequest(60, now)):
        applied = validate(result.proposal.apply(project)) if result.proposal else project
        new = {train.id for train in result.plan.moves}
        assert not [c for c in check(applied) if new.intersection(c.train_ids)]
        assert_workable(problem_of(project), result.plan.duties)
        assert result.least_rank <= result.plan.rank
    assert project.freight.fleet.duties or result.plan.rank <= result.greedy.rank
    return result


def work(project, result):
    trains = result.plan.trains(project)
    return {
        duty.locomotive.name: " ".join(messages.leg_label(trains, leg) for leg in duty.legs)
        for duty in result.plan.duties
    }


def line(*trains, **fleet):
    """Ash to Cedar is 20 km, which takes a light engine 15 minutes. A turnaround takes 10."""
    return with_fleet(with_trains(railway(tracks=1), *trains), **fleet)


OUT, LATER = "A 8:00, B 8:10, C 8:20", "A 8:55, B 9:05, C 9:15"


@pytest.mark.parametrize(("leaves", "fleet"), [("8:30", 1), ("8:29:59", 2)])
def test_a_turnaround_is_enough_to_the_second(leaves, fleet):
    project = line(OUT, f"C {leaves}, B 8:40", light_moves=False)
    assert solved(project).plan.score == (0, 0, fleet, 0)
    assert solved(with_fleet(project, turnarounds={C: 599})).plan.score.locomotives == 1


def test_a_light_move_saves_a_locomotive_and_once_applied_is_not_asked_for_again():
    project = line(OUT, LATER)
    result = solved(project)
    assert (result.status, work(project, result)) == ("optimal", {"L1": "1 LE1 2"})
    (move,) = result.proposal.trains
    assert (move.category, move.calls.span) == (LIGHT_ENGINE, (t("8:30"), t("8:45")))
    applied = result.proposal.apply(project)
    again = solved(applied)
    assert (again.proposal, work(applied, again)) == (None, {"L1": "1 LE1 2"})


def test_a_light_move_that_has_no_path_is_proved_useless():
    project = with_parts(line(OUT, LATER), closures=(Closure(A, B, t("8:40"), t("8:50")),))
    result = solved(project)
    assert (result.status, result.plan.score) == ("optimal", (0, 0, 2, 0))


def test_light_moves_that_bar_one_another_leave_the_answer_unproved():
    # Each must leave at 8:30 sharp, towards the other, and Birch has one track.
    project = with_trains(
        railway(tracks=1, station={"tracks": 1}), "A 8:55, B 9:05", "C 8:55, B 9:06"
    )
    fleet = (Locomotive("X", C, t("8:30")), Locomotive("Y", A, t("8:30")))
    project = pin(pin(with_fleet(project, locomotives=fleet), 1, "X"), 2, "Y")
    result = solved(project)
    assert (result.status, result.plan.score) == ("feasible", (1, 1, 1, 1))
    assert "which cannot take it" in messages.shortage(project, result.plan.uncovered[0])


def test_two_locomotives_share_one_light_move():
    fleet = (Locomotive("X", C, t("6:00")), Locomotive("Y", C, t("7:00")))
    project = line("A 8:00, B 8:10", "A 8:05, B 8:15", locomotives=fleet, rides=False)
    result = solved(project)
    assert (result.status, result.plan.score) == ("optimal", (0, 0, 2, 1))


def test_a_spare_locomotive_is_hauled_dead_rather_than_run_light():
    fleet = (Locomotive("X", A), Locomotive("Y", A))
    project = line(OUT, "C 9:00, B 9:10", "C 9:05, B 9:15", locomotives=fleet)
    assert sorted(work(project, solved(project)).values()) in (["(1) 3", "1 2"], ["(1) 2", "1 3"])


def test_an_uncovered_train_says_where_and_when_a_locomotive_is_missing():
    project = line(OUT, "A 8:05, B 8:15", locomotives=(Locomotive("X", A, t("8:01"), "Shunter"),))
    (task,) = solved(project).plan.uncovered
    assert messages.shortage(project, task) == "08:00 Ash: no locomotive for 1"
    project = with_fleet(project, hauls={"Shunter": ()})
    assert "no class may haul 1" in messages.shortage(project, solved(project).plan.uncovered[0])


def test_a_pin_holds_even_at_the_price_of_other_trains():
    trains = ("A 8:00, B 8:10", "B 8:20, A 8:30", "A 8:05, B 8:15, C 8:25")
    project = line(*trains, locomotives=(Locomotive("X", A),))
    assert work(project, solved(project)) == {"X": "1 2"}
    assert work(project, solved(pin(project, 3, "X"))) == {"X": "3"}


def test_a_repeating_day_brings_the_locomotive_home_every_day():
    project = line(OUT, repeats=True)
    result = solved(project)
    assert (result.status, work(project, result)) == ("optimal", {"L1": "1 LE2"})
    assert not result.proposal.trains[0].one_off
    assert solved(with_fleet(project, light_moves=False)).plan.score.uncovered == 1


def test_a_locomotive_that_comes_home_after_midnight_still_repeats():
    fleet = (Locomotive("X", B),)
    project = line("B 6:00, C 6:10", "C 24:30, B 24:40", locomotives=fleet, repeats=True)
    assert work(project, solved(project)) == {"X": "1 2"}


def test_only_the_trains_of_the_day_shown_count_as_they_are_expected():
    project = line(OUT, "C 8:30, B 8:40", light_moves=False)
    assert solved(report_delay(project, 1, 0, 1)).plan.score.locomotives == 2
    for change in ({"cancelled": True}, {"days": 0b10}):
        other = project.with_trains([replace(project.trains[2], **change)])
        assert solved(replace(other, weekday=0)).plan.covered == 1
    idle = solved(with_fleet(project, unhauled=("Local",)))
    assert messages.headline(project, idle.plan) == ["No train needs a locomotive today."]


def test_a_move_that_only_the_checker_objects_to_is_dropped(monkeypatch):
    def refuse_all(_, trains):
        return [frozenset([train.id]) for train in trains]

    monkeypatch.setattr(light_paths, "rejected_groups", refuse_all)
    result = solved(line(OUT, LATER))
    assert (result.status, result.plan.score) == ("feasible", (0, 0, 2, 0))


def approved(project):
    return solved(project).proposal.apply(project)


def weighted(project, *weights):
    pairs = zip(project.trains.values(), weights, strict=True)
    return project.with_trains(replace(train, weight=weight) for train, weight in pairs)


@pytest.mark.parametrize(("weights", "left"), [((4, 1), 2), ((1, 4), 1), ((0.5, 0.25), 2)])
def test_the_train_of_least_priority_is_left_uncovered(weights, left):
    project = weighted(line(OUT, "A 8:05, B 8:15", locomotives=(Locomotive("X", A),)), *weights)
    result = solved(project)
    assert (result.status, [task.train for task in result.plan.uncovered]) == ("optimal", [left])


def test_priority_never_leaves_more_trains_uncovered():
    trains = ("A 8:00, B 8:10", "B 8:20, A 8:30", "A 8:05, B 8:15, C 8:25")
    project = weighted(line(*trains, locomotives=(Locomotive("X", A),)), 1, 1, 1e9)
    assert work(project, solved(project)) == {"X": "1 2"}


SHUTTLES = ("A 8:00, B 8:10", "A 8:05, B 8:15", "B 8:30, A 8:40", "B 9:00, A 9:10")
PAIR = (Locomotive("X", A), Locomotive("Y", A))


def with_duties(project, **trains):
    duties = tuple(ApprovedDuty(name, A, ids) for name, ids in trains.items())
    return with_fleet(project, duties=duties)


@pytest.mark.parametrize("fleet", [PAIR, ()], ids=["given", "found"])
@pytest.mark.parametrize("repeats", [False, True])
def test_approved_duties_are_kept_through_saving_and_harmless_edits(fleet, repeats, tmp_path):
    project = line(*SHUTTLES, locomotives=fleet, repeats=repeats)
    api.save(with_duties(project, X=(2, 3), Y=(1, 4)), tmp_path / "plan.railgui")
    project = report_delay(api.open(tmp_path / "plan.railgui"), 2, 0, 300)
    result = solved(project)
    assert (result.status, result.proposal) == ("optimal", None)
    assert work(project, result) == {"X": "2 3", "Y": "1 4"}
    assert messages.verdict(result) == "The approved duties hold"


def test_a_broken_duty_changes_the_fewest_trains():
    project = with_duties(line(*SHUTTLES, locomotives=PAIR), X=(2, 3), Y=(1, 4))
    project = report_delay(project, 2, 0, 301)
    result = solved(project)
    assert (result.status, result.plan.rank) == ("optimal", (0, 0, 0, 2, 2, 0))
    # Once the first two have left, only the later two can change.
    result = solved(project, now=t("8:12"))
    assert (result.status, work(project, result)) == ("optimal", {"X": "2 4", "Y": "1 3"})
    assert messages.headline(project, result.plan)[1] == (
        "2 trains lose their approved locomotive: 3 (X → Y) and 4 (Y → X)."
    )


def test_a_broken_repeating_duty_gives_up_one_train_and_the_others_stand():
    fleet = (*PAIR, Locomotive("Z", A))
    project = with_duties(line(*SHUTTLES, locomotives=fleet, repeats=True), X=(2, 3), Y=(1, 4))
    assert len(solved(report_delay(project, 2, 0, 301)).plan.changed) == 1


def test_duties_that_are_repaired_after_any_edit_can_be_worked_and_then_hold():
    changed = 0
    for seed in range(16):
        rng, project = random.Random(seed), random_project(seed, 8, (20_000,))
        stations = [station.id for station in project.network.stations]
        fleet = tuple(Locomotive(f"X{n}", rng.choice(stations)) for n in range(seed % 3 * 2))
        project = with_fleet(project, locomotives=fleet, turnaround_s=5, repeats=seed % 4 == 0)
        project = report_delay(approved(project), rng.choice(list(project.trains)), 0, 200)
        result = solved(project)
        applied = result.proposal.apply(project) if result.proposal else project
        old, new = (
            {(key, duty.locomotive) for duty in each.freight.fleet.duties for key in duty.hauls}
            for each in (project, applied)
        )
        assert {key for key, _ in old - new} == set(result.plan.changed)
        assert solved(applied).proposal is None, seed
        changed += len(result.plan.changed)
    assert changed > 5


def test_a_light_move_is_added_rather_than_a_train_changed():
    project = with_duties(line(*SHUTTLES, locomotives=PAIR), X=(2, 3), Y=(1, 4))
    project = remove_trains(project, [1])
    result = solved(with_fleet(project, rides=False))
    assert (result.status, work(project, result)) == ("optimal", {"X": "2 3", "Y": "LE1 4"})


def test_approved_duties_follow_a_new_name_and_can_be_released():
    project = with_duties(line(OUT, "C 9:00, B 9:10", locomotives=PAIR), X=(1,), Y=(2,))
    project = put_locomotive(approved(project), 1, Locomotive("Z", A))
    result = solved(project)
    assert (result.proposal, work(project, result)) == (None, {"X": "1", "Z": "(1) 2"})
    assert solved(release_duties(project)).plan.score.locomotives == 1


def test_a_further_locomotive_takes_an_uncovered_train_and_changes_no_other():
    project = approved(line(*SHUTTLES, locomotives=PAIR[:1], light_moves=False))
    before = work(project, solved(project))
    project = with_fleet(project, locomotives=PAIR)
    result = solved(project)
    assert (result.plan.uncovered, work(project, result)["X"]) == ((), before["X"])


def test_no_light_move_leaves_before_now():
    project = line(OUT, "A 9:30, B 9:40")
    for result in (solved(project, now=t("9:00")), solved(replace(project, now=t("9:00")))):
        assert [move.calls.span[0] for move in result.plan.moves] == [t("9:00")]
    result = solved(project, now=t("9:10"))
    assert (result.status, result.plan.score) == ("optimal", (0, 0, 2, 0))


def test_with_no_time_only_the_first_flow_is_worked_out(monkeypatch):
    monkeypatch.setattr(greedy, "_best_path", None)
    monkeypatch.setattr(light_paths, "PathSearch", None)
    (result,) = assign(Traffic(line(OUT, LATER)), LocomotiveRequest(0))
    assert (result.status, result.plan.score, result.greedy) == ("feasible", (0, 0, 2, 0), None)


@pytest.mark.parametrize("stops", [{}, {2: 60}])
def test_a_light_run_summed_from_its_sections_takes_as_long_as_the_whole(stops):
    project = api.open(EXAMPLE)
    category = replace(project.category("Freight"), speed_kmh=80.0, stops=stops)
    runs, stations = LightRuns(project, category), [s.id for s in project.network.stations]
    for origin in stations:
        times = dict(runs.least_times(origin, stations))
        others = (end for end in stations if end != origin)
        assert times == {end: runs.pattern((origin, end)).fastest()[-1][0] for end in others}


def test_plans_on_crowded_railways_add_no_conflict():
    moves = 0
    for seed in range(30):
        rng, project = random.Random(seed), random_project(seed, 8, (0, 20_000), wide=seed % 4 == 0)
        stations = [station.id for station in project.network.stations]
        fleet = tuple(Locomotive(f"X{n}", rng.choice(stations)) for n in range(rng.randint(0, 4)))
        project = with_fleet(project, locomotives=fleet, turnaround_s=5, repeats=seed % 5 == 0)
        result = solved(project)
        moves += len(result.plan.moves)
        if result.proposal:
            applied = result.proposal.apply(project)
            again = solved(applied)
            assert (again.proposal, work(applied, again)) == (None, work(project, result)), seed
    assert moves > 20
