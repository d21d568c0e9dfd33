"""The independent set methods and their bounds, compared with brute force."""

import random
import time
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from railgui.solvers.freight_paths.independent_set.bounds import nearly_simplicial
from railgui.solvers.freight_paths.independent_set.exact import CliqueModel, covering_cliques
from railgui.solvers.freight_paths.independent_set.local_search import enlarged
from railgui.solvers.freight_paths.independent_set.problem import SetProblem, VertexLimit
from railgui.solvers.freight_paths.independent_set.solve import better_sets, quick_set
from tests.benchmarks.independent_set import known_optima, read_graph
from tests.data import data_file


def random_problem(seed, plain=False):
    rng = random.Random(seed)
    size, density = rng.randint(1, 13), rng.choice([0.1, 0.3, 0.5])
    edges = [pair for pair in combinations(range(size), 2) if rng.random() < density]
    problem = SetProblem.of_edges(size, edges)
    if plain:
        return problem

    def limit(among):
        return VertexLimit(
            np.array([v for v in among if rng.random() < 0.6], int), rng.randint(1, 2)
        )

    return replace(
        problem,
        costs=np.array([rng.randrange(20) for _ in range(size)]),
        limits=[limit(range(size)) for _ in range(rng.randint(0, 2))],
        quotas=[limit(range(0, size, 2)), limit(range(1, size, 2))][: rng.randint(0, 2)],
    )


def allowed(problem, vertices):
    return not any(problem.adjacent[a, b] for a, b in combinations(vertices, 2)) and all(
        len(set(members) & set(vertices)) <= room for members, room in problem.all_limits
    )


def brute_force(problem):
    """The largest size, and the least cost of a set of that size."""
    sets = [()]
    for vertex in range(len(problem)):
        sets += [(*each, vertex) for each in sets if allowed(problem, (*each, vertex))]
    size = max(map(len, sets))
    return size, min(problem.costs[list(each)].sum() for each in sets if len(each) == size)


def test_the_certificate_always_holds_and_often_proves():
    proved = 0
    for seed in range(300):
        problem = random_problem(seed, plain=True)
        chosen, short = nearly_simplicial(problem.adjacent)
        assert allowed(problem, chosen)
        assert len(chosen) <= brute_force(problem)[0] <= len(chosen) + short
        proved += short == 0
    assert 100 < proved < 300


def test_the_certificate_proves_intervals_optimal_across_many_words():
    rng = random.Random(1)
    spans = sorted((end, end - rng.randint(1, 40)) for end in rng.sample(range(3000), 400))
    edges = [(i, j) for i, j in combinations(range(400), 2) if spans[j][1] <= spans[i][0]]
    most, free_from = 0, -100
    for end, start in spans:
        if start > free_from:
            most, free_from = most + 1, end
    chosen, short = nearly_simplicial(SetProblem.of_edges(400, edges).adjacent)
    assert (len(chosen), short) == (most, 0)


def test_every_answer_is_allowed_and_bounded_and_the_last_equals_brute_force():
    improved = 0
    for seed in range(150):
        problem = random_problem(seed)
        size, cost = brute_force(problem)
        first = quick_set(problem)
        for found in [first, *better_sets(problem, first, time.monotonic() + 60)]:
            assert allowed(problem, found.vertices), seed
            assert len(found.vertices) <= size <= found.most, seed
            assert len(found.vertices) < size or found.least_cost <= cost, seed
        assert (len(found.vertices), found.cost, found.optimal) == (size, cost, True), seed
        improved += found.cost != first.cost
    assert improved


@pytest.mark.parametrize("seed", range(10))
def test_the_model_alone_finds_the_largest_set(seed):
    problem, deadline = random_problem(seed), time.monotonic() + 60
    covered = {pair for each in covering_cliques(problem) for pair in combinations(sorted(each), 2)}
    assert covered == {(a, b) for a, b in np.argwhere(problem.adjacent).tolist() if a < b}
    vertices, bound = CliqueModel(problem, deadline).largest([], len(problem), deadline)
    assert len(vertices) == bound == brute_force(problem)[0]


def test_local_search_reaches_the_published_optima():
    folder = data_file("mis")
    for name, size in known_optima(folder).items():
        problem = read_graph(folder / f"{name}.gph")
        vertices = enlarged(problem, quick_set(problem).vertices, size, 200_000, lambda: True)
        assert (name, len(vertices), allowed(problem, vertices)) == (name, size, True)
