"""The flow and CP-SAT models against brute force and matching."""

import math
import random
import time
from itertools import permutations

import pytest

from railgui.model.clock import DAY, HOUR
from railgui.model.freight.edits import with_fleet
from railgui.rules.traffic import Traffic
from railgui.solvers.locomotives.duties import duties_of
from railgui.solvers.locomotives.exact import solve_by_levels
from railgui.solvers.locomotives.flow import solve_flow
from railgui.solvers.locomotives.greedy import solve_greedy
from railgui.solvers.locomotives.network import TimeSpaceNetwork
from railgui.solvers.locomotives.problem import AssignmentProblem, LocomotiveGroup, TimedTrip
from railgui.solvers.locomotives.solve import LocomotiveRequest, assign
from tests.data import opened
from tests.solvers.locomotives.cases import (
    assert_workable,
    best_rank,
    least_fleet_by_matching,
    random_problem,
    with_approved,
    with_priorities,
)


def scored(network, flows):
    duties = duties_of(network, flows)
    assert_workable(network.problem, duties)
    return network.problem.rank(duties)


@pytest.mark.parametrize("repeats", [False, True])
def test_the_exact_assignment_equals_brute_force_and_greed_never_beats_it(repeats):
    beaten = {"greedy": 0, "flow": 0}
    for seed in range(120):
        network = TimeSpaceNetwork(with_priorities(random_problem(seed, repeats), seed))
        best, start = best_rank(network.problem), solve_flow(network)
        flows, bound = [start, *solve_by_levels(network, start, time.monotonic() + 60)][-1]
        assert scored(network, flows) == bound == best, seed
        assert start.bound <= best
        for method, found in (("greedy", solve_greedy(network)), ("flow", start.flows)):
            assert scored(network, found) >= best, seed
            beaten[method] += scored(network, found) > best
    assert all(beaten.values())


def test_the_fewest_changes_equal_brute_force():
    changed = 0
    for seed in range(80):
        network = TimeSpaceNetwork(with_approved(with_priorities(random_problem(seed), seed), seed))
        best, start = best_rank(network.problem), solve_flow(network)
        flows, bound = [start, *solve_by_levels(network, start, time.monotonic() + 60)][-1]
        assert scored(network, flows) == bound == best, seed
        assert start.bound <= best <= scored(network, start.flows)
        changed += 0 < bound.changes < len(network.problem.approved)
    assert changed > 20


def test_the_flow_alone_settles_coverage_and_priority_for_one_class():
    problems = (with_priorities(random_problem(seed), seed) for seed in range(200))
    for problem in (each for each in problems if len(each.groups) == 1):
        network = TimeSpaceNetwork(problem)
        assert scored(network, solve_flow(network).flows)[:3] == best_rank(problem)[:3]


def test_the_flow_alone_settles_two_levels_for_one_class():
    problems = (random_problem(seed) for seed in range(200))
    for problem in (each for each in problems if len(each.groups) == 1):
        network = TimeSpaceNetwork(problem)
        assert scored(network, solve_flow(network).flows)[:5] == best_rank(problem)[:5]


@pytest.mark.parametrize("seed", range(30))
def test_the_least_repeating_fleet_is_the_cheapest_way_round(seed):
    """Each train has a successor, and each midnight between the two takes a locomotive."""
    rng, tasks = random.Random(seed), []
    stations = [rng.randrange(3) for _ in range(6)]
    for key, (a, b) in enumerate(zip(stations, [*stations[1:], stations[0]], strict=True)):
        leaves = rng.randrange(24) * HOUR
        ready = leaves + rng.choice([1, 3, 9, 50]) * HOUR
        tasks.append(TimedTrip(a, leaves, b, ready, ready, key))
    least = min(
        sum(max(0, math.ceil((a.ready - b.departure) / DAY)) for a, b in pairs)
        for order in permutations(tasks)
        for pairs in [list(zip(tasks, order, strict=True))]
        if all(a.destination == b.origin for a, b in pairs)
    )
    network = TimeSpaceNetwork(
        AssignmentProblem(
            tasks, [LocomotiveGroup((), frozenset(range(6)))], rides=False, repeats=True
        )
    )
    duties = duties_of(network, solve_flow(network).flows)
    assert network.problem.rank(duties).score == (0, 0, least, 0)


@pytest.mark.parametrize("feed", ["caltrain-2017.zip", "lirr.zip"])
def test_the_least_fleet_of_a_published_timetable_equals_a_matching(feed):
    project = opened(f"gtfs/{feed}")
    for turnaround_s, rides in ((600, True), (1800, False)):
        asked = with_fleet(project, light_moves=False, turnaround_s=turnaround_s, rides=rides)
        result = next(assign(Traffic(asked), LocomotiveRequest()))
        least = least_fleet_by_matching(project.trains.values(), turnaround_s, rides)
        assert (result.status, result.plan.score) == ("optimal", (0, 0, least, 0))
