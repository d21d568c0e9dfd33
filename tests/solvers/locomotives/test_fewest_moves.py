"""The hitting sets of light moves, against the flow model in CP-SAT."""

import random
import time

import pytest

from railgui.solvers.locomotives.exact import solve_by_levels
from railgui.solvers.locomotives.fewest_moves import FewestMoves
from railgui.solvers.locomotives.flow import solve_flow
from railgui.solvers.locomotives.network import TimeSpaceNetwork
from railgui.solvers.locomotives.problem import AssignmentProblem, LocomotiveGroup, TimedTrip


def network(seed, move_s):
    """Thirty trains among four stations, and a light move from wherever one arrives."""
    rng, tasks = random.Random(seed), []
    for key in range(1, 31):
        (a, b), leaves = rng.sample(range(1, 5), 2), rng.randrange(400)
        tasks.append(TimedTrip(a, leaves, b, leaves + 30, leaves + 30, key))
    moves = {
        TimedTrip(task.destination, task.ready, to, task.ready + move_s, task.ready + move_s)
        for task in tasks
        for to in {1, 2, 3, 4} - {task.destination}
    }
    group = LocomotiveGroup((), frozenset(range(1, 31)))
    return TimeSpaceNetwork(
        AssignmentProblem(tasks, [group], moves=sorted(moves), rides=seed % 2 == 0)
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_fewest_moves_are_those_of_the_flow_model_also_after_they_have_become_slower(seed):
    search = FewestMoves()
    for move_s in (20, 24):
        start, deadline = solve_flow(day := network(seed, move_s)), time.monotonic() + 60
        assert search.applies_to(day, start)
        *_, exact = solve_by_levels(day, start, deadline)
        *_, found = search.answers(day, start, deadline)
        assert found.rank(day) == found.bound == exact.rank(day) == exact.bound
