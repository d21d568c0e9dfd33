"""Runs the search: greedy placement first, then the lower bound and local search in parallel."""

import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from railgui.solvers.dispatch.engine.incumbent import Incumbent, OutOfTimeError
from railgui.solvers.dispatch.engine.neighbourhoods import Neighbourhoods
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem, SchedulingScore
from railgui.solvers.dispatch.engine.repair import by_departure, reinsert

# Greedy placement gets at least this long, whatever the time limit.
_GRACE_S = 10.0
_QUICK_S = 0.15
# The time, after the limit, for undoing needless changes in a solution that is not proved optimal.
_LEFTOVERS_S = 0.5
_QUICK_FAILURES = 8


class Progress(NamedTuple):
    """The state of a search. `paths` and `score` are None until there is a solution.

    `first_come` is the cost under first come, first served, once that is known.
    """

    paths: Mapping[int, JobPath] | None
    score: SchedulingScore | None
    bound: int
    final: bool = False
    infeasible: bool = False
    first_come: int | None = None

    @property
    def proved(self) -> bool:
        return self.score is not None and self.score.cost <= self.bound


class SchedulingSearch:
    """A search that runs as it is iterated. It yields each better solution, then a final report.

    `start` has paths to start from, for any of the jobs. Where those conflict, or a job that cannot
    stay unchanged has none, jobs are placed anew.
    """

    def __init__(
        self,
        problem: SchedulingProblem,
        deadline: float,
        start: Mapping[int, JobPath] | None = None,
    ) -> None:
        self.problem, self._start = problem, start
        began = time.monotonic()
        self.best = Incumbent(problem, deadline)
        self._indexing_s = time.monotonic() - began
        self._local = Neighbourhoods(self.best)
        self._disturbed = [
            job for job in range(len(problem.jobs)) if job not in problem.unchanged_paths
        ]
        self._first_come: int | None = None
        self._reached: list[int] = []

    def __iter__(self) -> Generator[Progress, None, None]:
        reported = None
        for _ in self._steps():
            if self.best.score != reported:
                reported = self.best.score
                yield self._progress(final=False)
        yield self._progress(final=True)

    def _progress(self, final: bool) -> Progress:
        best = self.best
        paths, bound = None, best.bound
        if best.score is not None:
            paths, bound = best.paths, min(bound, best.score.cost)
        return Progress(paths, best.score, bound, final, best.infeasible, self._first_come)

    def _unfinished(self) -> bool:
        best = self.best
        return not (best.proved or best.infeasible) and time.monotonic() < best.deadline

    def _steps(self) -> Iterator[None]:
        """Run the phases of the search, yielding wherever the incumbent may have improved."""
        problem, best = self.problem, self.best
        if any(problem.jobs[job].earliest[-1] > problem.horizon for job in self._disturbed):
            best.infeasible = True
            return
        if self._start:
            best.occupancy.update(self._start)
            jobs = {job for job in self._disturbed if job not in self._start}
            for job in by_departure(problem, self._start):
                if job not in jobs:
                    others = best.occupancy.conflicting_jobs(job) - jobs
                    jobs |= {job} if any(problem.jobs[each].fixed for each in others) else others
            self._place(list(jobs), max(best.deadline, time.monotonic() + _GRACE_S))
        if best.score is None:
            self._place(self._disturbed, max(best.deadline, time.monotonic() + _GRACE_S))
        yield
        self._first_come_first_served()
        yield
        yield from self._reorder_while_improving()
        with suppress(OutOfTimeError):
            if self._unfinished():
                yield from self._prove_and_improve()
            if best.proved:
                self._change_fewer()
                yield
        if best.score is not None and not best.proved:
            self._local.remove_leftovers(time.monotonic() + _LEFTOVERS_S)

    def _place(self, jobs: list[int], deadline: float) -> int | None:
        """Place these jobs in order of departure and offer the result. Return its cost, if any."""
        best = self.best
        if not reinsert(best.occupancy, by_departure(self.problem, jobs), deadline):
            best.restore()
            return None
        cost = self.problem.score(best.occupancy.paths.values()).cost
        best.offer()
        return cost

    def _first_come_first_served(self) -> None:
        """Try the schedule in which every train has priority over all that depart after it."""
        best, now = self.best, time.monotonic()
        if not self._disturbed:
            self._first_come = best.bound
            return
        # Every path is removed, checked and indexed again. A hopeless attempt only wastes time.
        if (seconds := (best.deadline - now) / 3) > 3 * self._indexing_s:
            movable = [index for index, job in enumerate(self.problem.jobs) if not job.fixed]
            self._first_come = self._place(movable, now + seconds)

    def _reorder_while_improving(self) -> Iterator[None]:
        failures, until = 0, time.monotonic() + _QUICK_S
        while self.best.score and self._unfinished() and failures < _QUICK_FAILURES:
            failures = 0 if self._local.reorder() else failures + 1
            yield
            if time.monotonic() > until:
                break

    def _prove_and_improve(self) -> Iterator[None]:
        from railgui.solvers.dispatch.engine.lower_bound import LowerBound

        best, proof = self.best, LowerBound(self.best)
        spent = {self._local.reorder: 0.0, self._local.optimise: 0.0}
        try:
            while self._unfinished():
                ended = proof.advance()
                yield
                if ended or not self._unfinished():
                    continue
                if best.score is None:
                    self._local.start_over(self._disturbed)
                else:
                    move, began = min(spent, key=spent.__getitem__), time.monotonic()
                    # Time goes to the kind of move that has been finding better answers.
                    weight = 0.3 if move() else 1.0
                    spent[move] += weight * (time.monotonic() - began)
                yield
        finally:
            proof.close()
        self._reached = [*proof.reached]

    def _change_fewer(self) -> None:
        """If several jobs are changed, look for a solution of the same cost that changes fewer."""
        jobs, paths = self.problem.jobs, self.best.paths
        changed = [job for job, path in paths.items() if path.changed and jobs[job].times]
        if len(changed) > 1:
            self._local.change_fewer({*changed, *self._disturbed, *self._reached})
