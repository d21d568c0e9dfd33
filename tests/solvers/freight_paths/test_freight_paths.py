"""Freight path selection: candidates, the conflict graph, forced paths and the chosen set."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from railgui.model.edits.sections import remove_section
from railgui.model.edits.trains import remove_trains
from railgui.model.freight.demand import Demand, PathKey
from railgui.model.freight.edits import force
from railgui.model.freight.plan import FreightPlan
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.timetable.category import Category, Stock
from railgui.model.validation import validate
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.freight_paths import chooser, messages
from railgui.solvers.freight_paths.conflict_graph import conflict_graph
from railgui.solvers.freight_paths.result import CandidateStatus, PathSelection
from railgui.solvers.freight_paths.solve import FreightRequest, SpareCapacity, select
from tests.railways import A, B, C, railway, random_project, t, with_parts, with_trains

FREIGHT = Category("Freight", speed_kmh=60.0)


def line(*demand, **values):
    """Return a project with two sections, each of which takes a freight train ten minutes."""
    wanted = tuple(Demand(a, b, "Freight", n, t(x), t(y)) for a, b, n, x, y in demand)
    return replace(railway(**values), categories=(FREIGHT,), freight=FreightPlan(wanted))


def clear(project, trains):
    ids = {train.id for train in trains}
    return not any(ids.intersection(c.train_ids) for c in check(project.with_trains(trains)))


def solved(project, **asked):
    """Return the last selection, after checking each one for new conflicts and false claims."""
    results = list(select(Traffic(project), FreightRequest(**{"time_limit_s": 60} | asked)))
    for result in results:
        assert result.objective <= results[-1].objective
        # A bound holds among the candidates, and each one that is added may raise it by one.
        assert results[-1].objective <= result.bound + len(results[-1].paths) - len(result.paths)
        assert result.refined or result.status == "feasible"
        if result.proposal:
            validate(result.proposal.apply(project))
            assert clear(project, result.proposal.trains)
    assert results[-1].refined
    return results[-1]


def departures(result):
    return sorted(path.train.calls.span[0] for path in result.chosen)


def test_as_much_of_the_demand_is_met_as_the_headway_allows():
    result = solved(line((A, C, 9, "8:00", "8:30")))
    # They leave from 8:00 to 8:10, three minutes apart.
    assert (result.status, result.objective, result.bound) == ("optimal", 4, 4)
    assert result.supplies[0].reason == "Its other paths conflict with those that are chosen"
    assert result.energy_kwh is None


def test_opposing_trains_cross_in_a_loop_only_where_there_is_one():
    demand = ((A, C, 1, "8:00", "8:25"), (C, A, 1, "8:00", "8:25"))
    assert solved(line(*demand, tracks=1, station={"tracks": 2})).objective == 2
    assert solved(line(*demand, tracks=1, station={"tracks": 1})).objective == 1


def test_a_path_waits_for_a_planned_train_and_finds_a_gap_of_one_second():
    project = with_trains(line((A, C, 1, "8:00", "8:40"), tracks=1), "C 8:05, B 8:15, A 8:41")
    project = with_parts(project, closures=(Closure(A, B, t("7:00"), t("8:04")),))
    (train,) = solved(project, step_s=1800).proposal.trains
    assert [(call.arrival, call.departure) for call in train.calls] == [
        (t("8:04"), t("8:04")),
        (t("8:14"), t("8:16")),
        (t("8:26"), t("8:26")),
    ]


def test_a_slow_order_lengthens_the_run():
    slow = (SlowOrder(A, B, t("7:00"), t("9:00"), speed_kmh=30.0),)
    result = solved(with_parts(line((A, C, 1, "8:00", "8:30")), slow_orders=slow))
    assert result.proposal.trains[0].calls.span == (t("8:00"), t("8:30"))


def test_spare_capacity_is_a_train_every_headway_each_way():
    result = solved(
        line(headway_s=1800), spare=SpareCapacity("Freight", ((A, B, C), (C, B, A))), step_s=600
    )
    assert (result.status, [each.chosen for each in result.supplies]) == ("optimal", [48, 48])


def test_applied_trains_count_towards_the_demand_until_they_are_removed():
    project = line((A, C, 2, "8:00", "12:00"))
    applied = solved(project).proposal.apply(project)
    again = solved(applied)
    assert (again.status, again.proposal, again.supplies[0].granted) == ("optimal", None, 2)
    assert solved(remove_trains(applied, list(applied.trains)[:1])).objective == 1


def test_a_forced_path_holds_at_any_step_and_excludes_others():
    project = line((A, C, 2, "8:00", "8:23"))
    assert departures(solved(project)) == [t("8:00"), t("8:03")]
    between = PathKey(A, C, "Freight", t("8:01:30"), t("8:21:30"))
    result = solved(force(project, between, True))
    assert (result.status, departures(result)) == ("optimal", [between.departure])
    assert {path.excluders for path in result.paths} == {(), (result.chosen[0].train.id,)}
    first = between._replace(departure=t("8:00"), arrival=t("8:20"))
    assert solved(force(project, first, False)).paths[0].fate is CandidateStatus.FORCED_OUT
    both = solved(force(force(project, between, True), first, True))
    assert departures(both) == [t("8:00"), t("8:03")]
    assert both.notes == ("The path from Ash at 08:01:30 is forced in, but has no room.",)


def test_demand_that_cannot_run_says_why_and_the_rest_goes_on():
    project = line((A, C, 1, "8:00", "9:00"), (A, B, 1, "8:00", "9:00"), (B, A, 1, "8:00", "8:05"))
    result = solved(remove_section(project, B, C))
    assert [messages.describe_outcome(project, each) for each in result.supplies] == [
        "Ash → Cedar: 0 of 1 train. There is no route from Ash to Cedar",
        "Ash → Birch: 1 of 1 train",
        "Birch → Ash: 0 of 1 train. The run takes 10 min, so it is too late to leave at 08:00",
    ]
    heavy = replace(
        line((A, C, 1, "8:00", "9:00"), max_mass_t=900.0),
        stock=(Stock("Ore", mass_t=2000.0),),
        categories=(replace(FREIGHT, stock="Ore"),),
    )
    result = solved(heavy)
    assert result.status == "infeasible"
    assert result.reason == "The train weighs 2000 t; Ash–Birch bears 900 t"


@pytest.mark.parametrize("size", [1, 2, 3])
def test_what_only_the_checker_knows_is_learnt(monkeypatch, size):
    """Here no `size` trains may all leave before 8:02, 8:05 or 8:08, as the size has it."""

    def objections(_, trains):
        early = [train.id for train in trains if train.calls.span[0] < t("8:00") + 180 * size - 60]
        return [frozenset(group) for group in combinations(early, size)]

    monkeypatch.setattr(chooser, "rejected_groups", objections)
    result = solved(line((A, C, 9, "8:00", "8:29")))
    assert not objections(None, result.proposal.trains)
    assert (result.status, result.objective) == ("optimal", 3)


@pytest.mark.parametrize("time_limit_s", [0, 60])
def test_paths_between_the_candidates_are_found_before_answering(time_limit_s):
    # Candidates leave every five minutes, and the headway allows one more in between.
    project = line((A, C, 9, "8:00", "8:40"), headway_s=140)
    result = solved(project, step_s=300, time_limit_s=time_limit_s)
    assert result.objective == 9
    assert len({train.number for train in result.proposal.trains}) == 9


def test_after_apply_a_new_solve_finds_no_further_path():
    unmet = 0
    for seed in range(25):
        project = crowded(seed)
        result = solved(project, step_s=60)
        if result.proposal and any(each.reason for each in result.supplies):
            unmet += 1
            for step_s in (60, 1):
                assert not solved(result.proposal.apply(project), step_s=step_s).chosen, seed
    assert unmet > 5


def test_a_wide_gap_in_energy_is_stated_against_the_bound_and_is_not_nearly_proved():
    result = PathSelection(Status.FEASIBLE, None, 3, 3, by_energy=True, cost_gap=0.5)
    assert messages.verdict(result) == "Most trains; energy at most 100% above the least"
    assert not result.nearly_proved


def test_no_path_leaves_before_now():
    project = line((A, C, 9, "8:00", "8:30"))
    for result in (solved(project, now=t("8:06")), solved(replace(project, now=t("8:06")))):
        assert (result.objective, departures(result)[0]) == (2, t("8:06"))


def test_new_trains_are_odd_and_even_as_the_timetable_has_it():
    project = line((A, C, 2, "8:00", "9:00"), (C, A, 2, "8:00", "9:00"))
    planned = with_trains(railway(), "C 6:00, B 6:10, A 6:20", "A 6:00, B 6:10, C 6:20")
    project = replace(planned, categories=(*planned.categories, FREIGHT), freight=project.freight)
    found = [(x.calls[0].station, int(x.number) % 2) for x in solved(project).proposal.trains]
    assert sorted(found) == [(A, 0), (A, 0), (C, 1), (C, 1)]


def crowded(seed):
    rng, project = random.Random(seed), random_project(seed, 4, (20_000,), wide=seed % 5 == 0)
    stations = [station.id for station in project.network.stations]
    stops = {station: 15 for station in stations if rng.random() < 0.5}
    local, fast = project.categories
    demand = tuple(
        Demand(*rng.sample(stations, 2), "Fast", rng.randint(1, 4), start, start + 100)
        for start in (rng.randint(19_950, 20_050) for _ in range(3))
    )
    categories = (local, replace(fast, stops=stops))
    return replace(project, categories=categories, freight=FreightPlan(demand))


def test_the_choice_equals_brute_force_with_the_checker_as_judge():
    contested = 0
    for seed in range(40):
        project = crowded(seed)
        result = solved(project, step_s=40)
        if len(result.paths) > 9:
            continue
        sets = [()]
        for path in result.paths:
            assert clear(project, [path.train])
            room = project.freight.demand[path.flow].trains
            larger = ((*s, path) for s in sets if sum(p.flow == path.flow for p in s) < room)
            sets += [s for s in larger if clear(project, [each.train for each in s])]

        def merit(paths):
            return len(paths), -sum(p.train.calls.span[1] - p.train.calls.span[0] for p in paths)

        assert merit(result.chosen) == max(map(merit, sets)), seed
        assert result.bound == result.objective
        contested += any(path.excluders for path in result.paths)
    assert contested > 10


def test_the_conflict_graph_agrees_with_the_checker_on_any_set():
    outcomes = set()
    # Trains that stand ten minutes at Birch fill it without breaking a rule two by two.
    standing = replace(
        line((A, C, 5, "8:00", "8:35"), headway_s=20, station={"tracks": 3}),
        categories=(replace(FREIGHT, stops={B: 600}),),
    )
    for seed, project in enumerate([*map(crowded, range(40)), standing]):
        rng = random.Random(seed)
        trains = [path.train for path in solved(project, step_s=9, time_limit_s=0).paths]
        adjacent, limits = conflict_graph(Traffic(project), trains)
        groups = [rng.sample(range(len(trains)), min(len(trains), 2 + n % 2)) for n in range(8)]
        for group in groups + [list(members[: room + 1]) for members, room in limits[:3]]:
            joined = any(adjacent[a, b] for a, b in combinations(group, 2))
            full = any(len(set(members) & set(group)) > room for members, room in limits)
            assert clear(project, [trains[v] for v in group]) == (not joined and not full), seed
            outcomes.add((joined, full))
    assert len(outcomes) == 4


def test_spare_capacity_counts_no_path_that_mostly_stands():
    project = with_parts(line(), closures=(Closure(B, C, t("8:00"), t("9:10")),))
    spare = SpareCapacity("Freight", ((A, B, C),))
    *_, result = select(Traffic(project), FreightRequest(spare, step_s=600, time_limit_s=0))
    spans = [path.train.calls.span for path in result.paths]
    assert t("0:20") < max(end - start for start, end in spans) <= t("0:50")
