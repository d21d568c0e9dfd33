"""Conflict resolution on seeded random railways, compared with the reference rules and solver."""

import json
import random
from dataclasses import replace
from itertools import islice, pairwise

import pytest

from railgui.model.operations.known_conflict import Standing
from railgui.model.timetable.calls import Calls
from railgui.rules.checker import check
from railgui.rules.imported_conflicts import with_imported_conflicts
from railgui.rules.known_conflicts import with_known
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.request import DispatchObjective
from tests.data import data_file
from tests.railways import random_project, with_parts, with_turns
from tests.rules.reference_rules import plain_conflicts
from tests.solvers.dispatch.cases import answers, resolved, times
from tests.solvers.dispatch.reference_model import PlainModel, shortest_dwell
from tests.solvers.siding.cases import project_of, random_case, solved


def mendable(seed, turns=0, **options):
    """Remove what no order can clear: heavy trains, impossible links, locks on conflicts."""
    project = random_project(seed, **options)
    sections = tuple(replace(section, max_mass_t=None) for section in project.network.sections)
    project = replace(project, network=replace(project.network, sections=sections))
    start = {key: train.calls.span[0] for key, train in project.trains.items()}
    links = tuple(link for link in project.links if start[link.first] - start[link.second] < 1000)
    project = with_turns(with_parts(project, links=links), seed, turns)
    at_fault = {conflict.train_ids[-1] for conflict in check(replace(project, weekday=None))}
    return project.with_trains(replace(project.trains[key], locked=False) for key in at_fault)


def assert_only_later(before, after):
    assert after.trains.keys() == before.trains.keys()
    now = before.now or 0
    for key, old in before.trains.items():
        new = after.trains[key]
        assert replace(new, calls=old.calls, delays=old.delays) == old
        assert new.calls.stations == old.calls.stations
        assert new == old or not old.locked
        planned = times(old.as_planned())
        for plan, expected, time in zip(planned, times(old), times(new), strict=True):
            assert time == expected if expected < now else time >= max(plan, now)
        for delay in old.delays:
            event = 2 * delay.position + 1
            assert times(new)[event] >= planned[event] + delay.seconds
        runs = zip(pairwise(old.calls), pairwise(new.expected), strict=True)
        for i, ((a, b), (c, d)) in enumerate(runs):
            assert c.stop >= a.stop
            assert c.departure - c.arrival >= min(
                a.departure - a.arrival, shortest_dwell(before, old, i)
            )
            if not (a.least_run_s or before.category(old.category).speed_kmh):
                assert d.arrival - c.departure >= b.arrival - a.departure


@pytest.mark.parametrize("seed", range(50))
def test_every_answer_keeps_the_rules(seed):
    turns = 3 * (seed >= 40)
    project = mendable(seed, turns, trains=6 - turns, wide=seed % 5 == 0)
    for answer in islice(answers(project, objective=list(DispatchObjective)[seed % 4]), 4):
        after = answer.proposal.apply(project)
        assert_only_later(project, after)
        assert all(train != project.trains[train.id] for train in answer.proposal.trains)
        assert not check(after)
    if seed % 5:  # the plain rules know one or two tracks
        assert plain_conflicts(after, check(after).traffic.until) == (set(), set())
    assert resolved(after).proposal.trains == ()


def uncertain(seed):
    """Add estimated times, assumed tracks and, for some seeds, a present time."""
    rng, project = random.Random(seed), mendable(seed, trains=6)
    guessed = frozenset({"tracks", "headway_s"})
    stations, sections = (
        tuple(replace(part, assumed=guessed) if rng.random() < 0.4 else part for part in parts)
        for parts in (project.network.stations, project.network.sections)
    )
    project = replace(
        project, network=replace(project.network, stations=stations, sections=sections)
    )
    project = project.with_trains(
        replace(
            train, calls=Calls.of(c._replace(estimated=rng.random() < 0.25) for c in train.calls)
        )
        for train in project.trains.values()
    )
    return replace(project, now=rng.choice([None, project.trains[1].calls[1].arrival]))


def test_no_certain_conflict_remains_and_no_possible_one_grows():
    possible = begun = 0
    for seed in range(100, 150):
        project = with_imported_conflicts(uncertain(seed))
        answer = next(answers(project))
        if answer.status is Status.INFEASIBLE:
            assert answer.blockers.now or answer.blockers.trains
            continue
        after, old = answer.proposal.apply(project), list(check(project))
        assert_only_later(project, after)
        for conflict in check(after):
            assert (conflict.possible and not conflict.new) or (project.now and answer.unmended)
            assert any(
                conflict.place == each.place
                and set(conflict.trains) <= set(each.trains)
                and (conflict.missing_s <= each.missing_s or conflict.trains != each.trains)
                and conflict.possible >= each.possible
                for each in old
            )
            possible += conflict.possible
        begun += project.now is not None
    assert possible > 20
    assert begun > 10


@pytest.mark.parametrize("seed", range(200, 230))
def test_accepted_conflicts_need_no_order_and_the_others_are_cleared(seed):
    project = replace(uncertain(seed), now=None)
    project = project.with_trains(train.as_planned() for train in project.trains.values())
    project = project.with_trains(replace(each, locked=False) for each in project.trains.values())
    conflicts = list(check(project))
    everything = with_known(project, conflicts, Standing.ACCEPTED)
    assert next(answers(everything)).proposal.trains == ()
    some = with_known(project, conflicts[::2], Standing.ACCEPTED)
    assert not check(next(answers(some)).proposal.apply(some))


@pytest.mark.parametrize(
    ("seed", "turns"),  # 398 has a follower that needs no distance
    [*((seed, 0) for seed in (*range(40), 398)), *((seed, 3) for seed in range(15))],
)
def test_the_optimum_is_that_of_a_plain_model(seed, turns):
    project = mendable(seed, turns, trains=5 - turns, times=(200,))
    project = replace(project, repeats=False, weekday=seed % 7)
    # The plain model knows one day, so no train may have others on which the answer must hold.
    project = project.with_trains(
        replace(train, days=1 << seed % 7 if project.day_mask(train) else 1 << (seed + 1) % 7)
        for train in project.trains.values()
    )
    project = project.with_trains(
        replace(train, delays=tuple(replace(delay, position=0) for delay in train.delays))
        for train in project.trains.values()
    )
    objective = (DispatchObjective.DELAY, DispatchObjective.WORST)[seed % 3 == 0]
    result = resolved(project, objective=objective)
    optimum = PlainModel(project, latest=3000).optimum(objective)
    if optimum is None:
        optimum = PlainModel(project, latest=3000, crawling=True).optimum(objective)
    assert (result.objective, result.bound) == (optimum, optimum)


def test_never_worse_than_the_siding_programme_even_with_no_time():
    for line in data_file("siding/optima.jsonl").read_text().splitlines():
        case = json.loads(line)
        result = resolved(
            project_of(case), objective=DispatchObjective(case["objective"]), time_limit_s=0
        )
        assert result.bound <= result.objective <= case["optimum"]


def test_both_tracks_of_the_siding_can_do_better():
    gains = []
    for case in (random_case(seed) for seed in range(12)):
        project = project_of(case)
        result = resolved(project, objective=DispatchObjective(case["objective"]))
        assert result.status is Status.OPTIMAL
        gains.append(solved(project, case["objective"]).objective - result.objective)
    assert min(gains) == 0 < max(gains)
