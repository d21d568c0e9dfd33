"""The three search methods, compared with brute force on seeded random cases."""

from collections import Counter
from dataclasses import replace

import pytest

from railgui.model.clock import HOUR
from railgui.model.operations.path_request import HIGHEST_PRICE, Lateness, Method
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.cost_model import UNBOUNDED
from railgui.solvers.insertion.cost_profile import cost_profile, departing_at
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.ranking import ranked_paths
from railgui.solvers.insertion.search import arcs
from railgui.solvers.insertion.search.paths import FoundPath, paths_in_order
from railgui.solvers.insertion.solve import insert
from tests.solvers.insertion.brute_force import brute_force
from tests.solvers.insertion.cases import added_conflicts, random_case

# With no path to bound it, the brute force looks this far either way.
FAR_S = 300


def period_to_search(request, cost, departure, arrival):
    """Return the period that contains every path at least as good as the one found."""
    time = request.time
    if not request.arrive_by:
        spare = 0 if cost is None else int(cost * 3600 / request.hourly_rate) - arrival + departure
        return time, time + FAR_S if cost is None else arrival + spare
    reach = FAR_S if cost is None else int(cost * 3600 / request.hourly_rate)
    lateness = request.lateness
    late = 0 if lateness is None else lateness.limit_s
    if late is None:
        late = FAR_S if cost is None else int(cost * 60 / lateness.per_minute)
    return max(0, time - reach), time + late


def cheapest_path(problem):
    paths = paths_in_order(
        problem, problem.patterns[0], problem.request.slow_others, lambda: UNBOUNDED
    )
    return next((path for path in paths if isinstance(path, FoundPath)), None)


def summary(path):
    stops = path and sum(step.stop for step in path.steps) - 2
    return path and (path.cost().direct, path.departure, path.arrival, stops)


def check_case(seed, priced, seen):
    project, request, route, category = random_case(seed, priced)
    before = check(project)
    ranked, path = ranked_paths(InsertionProblem(before.traffic, request))
    found, proposals = summary(path), [item.alternative.proposal for item in ranked]
    for method in (Method.SHORTEST_PATH, Method.ENUMERATE):
        problem = InsertionProblem(before.traffic, replace(request, method=method))
        other = cheapest_path(problem)
        assert summary(other) == found, (seed, method)
        if other and other.calls() != path.calls():
            proposals += [item.alternative.proposal for item in ranked_paths(problem)[0]]
    cost, departure, arrival, _ = found or (None,) * 4
    period = period_to_search(request, cost, departure, arrival)
    assert found == brute_force(project, request, route, category, *period), seed
    for proposal in dict.fromkeys(proposals):
        assert not added_conflicts(before, proposal), seed
        for train in proposal.trains[1:]:
            assert not train.locked, seed
    seen["no path"] += not found
    if found:
        seen["hindered"] += arrival - path.departure > path.graph.fastest[-1][0]
        seen["late"] += path.cost().lateness > 0
        seen["slows"] += len(proposals[0].trains) > 1 if proposals else 0
        seen["knock-on"] += bool(ranked) and ranked[0].alternative.cost.knock_on > 0


@pytest.mark.parametrize(
    ("priced", "cases"),
    [(False, {"hindered", "no path"}), (True, {"hindered", "late", "slows", "knock-on"})],
)
def test_the_three_methods_equal_a_brute_force_search(priced, cases):
    seen = Counter()
    for seed in range(250 * priced, 250 * priced + 120):
        check_case(seed, priced, seen)
    assert all(seen[case] >= 5 for case in cases), seen


@pytest.mark.parametrize("wide", [False, True])
def test_alternatives_are_ranked_and_add_no_conflict(wide):
    several = 0
    for seed in range(1000, 1010):
        project, request, _, _ = random_case(seed, priced=True, wide=wide)
        before = check(project)
        result = insert(before.traffic, replace(request, alternatives=5))
        for alternative in result.alternatives:
            assert not added_conflicts(before, alternative.proposal), seed
        costs = [alternative.cost.total for alternative in result.alternatives]
        if request.arrive_by and costs:
            assert costs == sorted(costs), seed
            assert (result.status is Status.OPTIMAL) == (costs[0] == result.bound), seed
        several += len(costs) > 1
    assert several >= 4


def test_the_profile_equals_the_cost_of_each_departure():
    gaps = paths = 0
    for seed in range(2000, 2010):
        project, request, _, _ = random_case(seed, priced=seed % 3 > 0)
        traffic = check(project).traffic
        profile = cost_profile(traffic, request)
        for departure in range(max(0, request.time - 90), request.time + 30, 25):
            path = None
            if departure >= (project.now or 0):
                _, path = ranked_paths(InsertionProblem(traffic, departing_at(request, departure)))
            assert profile.at(departure) == (path and pytest.approx(path.cost().direct)), seed
            gaps, paths = gaps + (not path), paths + bool(path)
    assert gaps >= 5
    assert paths >= 15


@pytest.mark.parametrize("method", Method)
def test_a_search_that_outgrows_its_tables_finds_the_same_paths(method, monkeypatch):
    for seed in range(300, 312):
        project, request, _, _ = random_case(seed, priced=True)
        problem = InsertionProblem(check(project).traffic, replace(request, method=method))
        expected = cheapest_path(problem)
        with monkeypatch.context() as patch:
            patch.setattr(arcs, "FIRST_ROOM", dict.fromkeys(arcs.FIRST_ROOM, 1))
            found = cheapest_path(problem)
        assert (found and found.steps) == (expected and expected.steps), seed


def test_the_highest_prices_give_the_path_of_low_ones_in_the_same_ratio():
    slowed = 0
    for seed in range(320, 345):
        project, request, _, _ = random_case(seed, priced=True)
        trains = [replace(train, delay_price=None) for train in project.trains.values()]
        categories = tuple(replace(each, delay_price=None) for each in project.categories)
        traffic = check(replace(project.with_trains(trains), categories=categories)).traffic
        low, high = (
            cheapest_path(InsertionProblem(traffic, replace(request, slow_others=True, **prices)))
            for unit in (0.001, HIGHEST_PRICE / 1000)
            for prices in [
                {
                    "hourly_rate": 1000 * unit,
                    "delay_price": 3 * unit,
                    "lateness": Lateness(9 * unit),
                }
            ]
        )
        assert (low and low.steps) == (high and high.steps), seed
        slowed += bool(low and low.forced)
    assert slowed >= 3


def test_what_one_request_keeps_changes_no_later_answer():
    for seed in range(350, 362):
        project, request, _, _ = random_case(seed, priced=True)
        traffic = check(project).traffic
        insert(traffic, replace(request, time=request.time + 30 * HOUR))
        fewer = project.with_trains(replace(t, cancelled=True) for t in project.trains.values())
        for each in (project, fewer, project):
            traffic = traffic.updated(each)
            kept, fresh = insert(traffic, request), insert(check(each).traffic, request)
            assert kept.alternatives == fresh.alternatives, seed
