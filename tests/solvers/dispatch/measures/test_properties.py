"""Seeded properties of resolving with turns, cancellations and diversions."""

import random
from dataclasses import replace

import pytest

from railgui.model.days.filing import Remark, history
from railgui.model.days.views import day_view
from railgui.model.validation import validate
from railgui.rules.checker import check, new_conflicts
from railgui.solvers.common.result import Status
from tests.railways import random_project
from tests.solvers.dispatch.cases import resolved
from tests.solvers.dispatch.measures.brute_force import least_cost, random_case
from tests.solvers.dispatch.measures.cases import (
    ALL,
    assert_sets_are_conserved,
    day_of_case,
    planned,
    with_turning,
)


@pytest.mark.parametrize("seed", range(10))
def test_each_set_of_measures_gives_the_optimum_of_brute_force(seed):
    case, costs = random_case(seed), {}
    day = day_of_case(case)
    for allow in ((), ("turn",), ("cancel",), ("turn", "cancel")):
        result, after = planned(day, allow, cancel_price=case.price_min)
        assert (result.status, result.objective) == (Status.OPTIMAL, least_cost(case, allow))
        assert result.bound == result.objective and not check(after)
        assert_sets_are_conserved(day, after, case.turn_s)
        costs[allow] = result.objective
    assert costs["turn", "cancel"] <= min(costs["turn",], costs["cancel",])
    assert max(costs.values()) == costs[()]


@pytest.mark.parametrize("seed", [*range(8), 29])
def test_answers_as_the_day_goes_on_keep_the_past_and_the_sets(seed):
    case, rng = random_case(100 + seed), random.Random(seed)
    first = day = day_of_case(case)
    now = case.closed[2] - 600
    for _ in range(3):
        now += rng.randint(0, 900)
        closure = replace(
            day.closures[0],
            end=max(now + 60, case.closed[2] + 60, day.closures[0].end + rng.randint(-900, 900)),
        )
        day = day_view(
            replace(day.with_scenario(replace(day.scenario, closures=(closure,))), now=now)
        )
        result, after = planned(day, cancel_price=case.price_min)
        for key, run in day.trains.items():
            assert history(after.trains.get(key), now) == history(run, now)
        assert not any(
            history(run, now) for key, run in after.trains.items() if key not in day.trains
        )
        assert len(check(after)) <= len(result.unmended)
        assert_sets_are_conserved(first, validate(after))
        day = after


@pytest.mark.parametrize("seed", [*range(12), 92])
def test_measures_never_make_a_crowded_railway_worse(seed):
    project = random_project(seed, trains=4, times=(20_000,))
    project = with_turning(project, {each.id for each in project.network.stations[::2]}, 10)
    day = day_view(replace(project, repeats=False, weekday=0))
    plain = resolved(day)
    result = resolved(day, allow=ALL, cancel_price=0.5)
    if plain.status is Status.OPTIMAL:
        assert result.objective <= plain.objective + 1e-6
    if result.proposal:
        after = day_view(result.proposal.apply(day), Remark(revisable=True, keeps_history=True))
        added = [each.message for each in new_conflicts(check(day), check(validate(after)))]
        assert set(added) <= set(result.unmended)
