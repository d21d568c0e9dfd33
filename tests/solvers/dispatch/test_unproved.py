"""Answers that are not proved optimal: undoing leftovers, and continuing from an earlier one."""

import math

import pytest

from railgui.model.edits.trains import report_delay
from railgui.rules.checker import check
from railgui.solvers.dispatch.engine.incumbent import Incumbent
from railgui.solvers.dispatch.engine.problem import Job, Operation, Price, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import CapacityResource, Use
from tests.solvers.dispatch.cases import crossing, edited, late_train, resolved


@pytest.mark.parametrize("must_move_later", [False, True])
def test_two_jobs_in_a_tolerated_conflict_are_put_back_together(must_move_later):
    """Both hold one track from 0 to 10, which is tolerated only while neither moves."""
    shared = Operation((Use(0),), least=10, most=10, settled=(0, 10), prices=(Price(0, 1),))
    if must_move_later:
        job = Job([[shared], [Operation(first_end=100)]], (0, 10, 10))
    else:
        job = Job([[shared], [Operation(settled=(10, 10))]], (0, 10, 10), (0, 0))
    problem = SchedulingProblem([job, job], [CapacityResource(capacity=1)], 1000)
    best = Incumbent(problem, math.inf)
    for index, start in enumerate((5, 20)):
        best.schedule.put(index, problem.path(index, (0, 0), (start, start + 10, 100)))
    best.offer()
    assert best.score.cost == 25
    best.schedule.polish()
    best.tidy()
    end = 100 if must_move_later else 10
    assert [path.times for path in best.paths.values()] == [(0, 10, end)] * 2


def test_a_solve_continues_from_an_earlier_answer(poor_first_answer):
    project = late_train()
    best = resolved(project)
    assert resolved(project, time_limit_s=0).objective > best.objective
    again = resolved(project, time_limit_s=0, warm_start=best.warm_start)
    assert (again.proposal, again.orders) == (best.proposal, best.orders)


@pytest.mark.parametrize(
    "other",
    [
        crossing(1500),
        report_delay(late_train(), 1, 0, 900),
        edited(late_train(), 2, locked=True),
    ],
)
def test_an_earlier_answer_that_does_not_fit_is_ignored(other):
    result = resolved(other, warm_start=resolved(late_train()).warm_start)
    assert result.objective == resolved(other).objective
    assert not check(result.proposal.apply(other))


def test_a_job_that_took_another_track_at_its_own_times_gives_it_back():
    def job(*tracks):
        first, *others = (Operation((Use(k),), least=10, prices=(Price(0, 1),)) for k in tracks)
        return Job([[first._replace(settled=(0, 10)), *others]], (0, 10), (0,))

    problem = SchedulingProblem([job(0), job(1, 0)], [CapacityResource(capacity=1)] * 2, 1000)
    best = Incumbent(problem, math.inf)
    best.schedule.update({0: problem.path(0, (0,), (11, 21)), 1: problem.path(1, (1,), (0, 10))})
    best.offer()
    assert best.score.cost == 11
    best.tidy()
    assert best.paths == problem.unchanged_paths
