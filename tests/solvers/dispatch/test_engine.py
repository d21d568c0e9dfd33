"""The compiled moves on random problems, judged by the plain Python index and prices."""

import math
import random
import threading
import time
from itertools import product

import pytest

from railgui.solvers.dispatch.engine.incumbent import Incumbent
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import Job, Operation, Price, SchedulingProblem
from railgui.solvers.dispatch.engine.repair import reinsert
from railgui.solvers.dispatch.engine.resources import (
    FREE,
    INFINITE,
    CapacityResource,
    LeastGaps,
    PrecedenceResource,
    Resource,
    TrackResource,
    Use,
)
from railgui.solvers.dispatch.engine.search import SchedulingSearch

GAPS = (
    FREE,
    LeastGaps(entry=40, exit=40),
    LeastGaps(clear=20),
    LeastGaps(0, 0, share=(1, 3), distinct=True),
)


def random_problem(seed):
    """Jobs with every kind of resource, gaps that depend on the pair, and several days."""
    rng = random.Random(seed)
    pairs = list(product(range(3), repeat=2))
    resources = [
        *(
            TrackResource(40, gaps={p: rng.choices(GAPS, (1, 5, 5, 5))[0] for p in pairs})
            for _ in "ab"
        ),
        *(CapacityResource(capacity=n) for n in (1, 2)),
        Resource(30),
        PrecedenceResource(gap=25),
    ]

    def operation(stage, days, following, extra):
        # A job in two stages at once would count twice against a capacity.
        uses = tuple(
            Use(number, offset, mask, release=rng.choice([1, 30]), role=rng.randrange(3))
            for number in rng.sample([0, 1, 2, 4, *[3] * (stage == 1)], rng.randint(1, 2))
            for offset, mask in days
        )
        least = rng.choice([0, 20, 90])
        return Operation(
            uses + extra,
            least,
            rng.choice([least, least + 30, INFINITE, INFINITE]),
            rng.choice([0, 0, 200]),
            successors=tuple(rng.sample(range(following), rng.randint(1, following))),
            prices=(Price(rng.randrange(300), rng.randrange(4), rng.choice([0, 50])),),
        )

    jobs = []
    for number in range(7):
        days = rng.choice([[(0, -1)], [(0, 3)], [(0, 6)], [(0, 1), (-9000, 4)]])
        widths = [rng.randint(1, 3) for _ in range(6)]
        linked = (Use(5, side=number),) if number < 2 else ()
        stages = [
            [operation(k, days, widths[k + 1], linked * (k == 2)) for _ in range(widths[k])]
            for k in range(5)
        ]
        jobs.append(Job(stages))
    return SchedulingProblem(jobs, resources, 100_000, worst=seed % 4 == 0)


def assert_sound(best):
    problem, paths = best.problem, best.paths
    occupancy = Occupancy(problem, paths)
    for job in range(len(problem.jobs)):
        assert problem.allows(job, *paths[job][:2])
        assert not occupancy.conflicting_jobs(job)
    assert best.schedule.score.cost == problem.combine(path.cost for path in paths.values())
    assert best.schedule.score.total == sum(path.total for path in paths.values())


def test_every_schedule_that_the_annealing_keeps_is_free_of_conflicts_and_rightly_priced():
    improved = 0
    for seed in range(24):
        best = Incumbent(random_problem(seed), math.inf)
        schedule = best.schedule
        assert reinsert(schedule, list(range(7)), math.inf, math.inf if seed % 2 else 0)
        schedule.keep()
        first = schedule.score
        schedule.begin_run(schedule.snapshot())
        for temperature in (3000, 300, 30, 0):
            assert_sound(best)
            schedule.anneal(100_000, temperature, temperature)
        best.merge(schedule.state.best, schedule.best_score)
        assert_sound(best)
        assert best.score <= schedule.best_score <= first
        improved += best.score.cost < first.cost
    assert improved > 15


def test_both_trains_of_a_meet_wait_where_placing_one_after_the_other_cannot():
    """Each section stays blocked for 60 s, so whoever is placed first would shut the other out."""

    def train(first, second):
        run, onward = ([Operation((Use(each, release=60),), 600)] for each in (first, second))
        loop = [Operation((Use(2),))]
        return Job([run, loop, onward, [Operation(prices=(Price(1200, 1),))]])

    resources = [Resource(60), Resource(60), CapacityResource(capacity=2)]
    problem = SchedulingProblem([train(0, 1), train(1, 0)], resources, 10_000)
    costs = []
    for giving_way_until in (0, math.inf):
        schedule = Incumbent(problem, math.inf).schedule
        assert reinsert(schedule, [0, 1], math.inf, giving_way_until)
        costs.append(schedule.score.cost)
    assert costs == [1260, 120]


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (2, 1, 0)])
def test_trains_that_could_change_places_at_no_cost_keep_their_order(order):
    """Three like trains queue for a section that opens at 1000, and start in any order."""

    def train(due):
        run = Operation((Use(0, release=1),), 99, first_start=1000)
        return Job([[run], [Operation(prices=(Price(due + 99, 1),))]], (due, due + 99, due + 99))

    problem = SchedulingProblem([train(due) for due in (0, 200, 400)], [Resource(1)], 10_000)
    start = {
        job: problem.path(job, (0, 0), (1000 + 100 * turn, *[1099 + 100 * turn] * 2))
        for turn, job in enumerate(order)
    }
    *_, last = SchedulingSearch(problem, time.monotonic() + 60, start)
    assert [last.paths[job].times[0] for job in range(3)] == [1000, 1100, 1200]


def test_no_thread_outlives_a_search_that_is_abandoned():
    before = set(threading.enumerate())
    steps = iter(SchedulingSearch(random_problem(1), time.monotonic() + 60))
    assert not next(steps).proved
    started = set(threading.enumerate()) - before
    steps.close()
    for thread in started:
        thread.join(5)
    assert started
    assert not any(thread.is_alive() for thread in started)


def test_a_problem_without_jobs_is_solved():
    *_, last = SchedulingSearch(SchedulingProblem([], [], 100), math.inf)
    assert (last.paths, last.proved) == ({}, True)
