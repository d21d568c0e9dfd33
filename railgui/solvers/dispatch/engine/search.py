"""The order of the search: a quick answer, then a proof and local improvements side by side."""

import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from railgui.solvers.dispatch.engine.incumbent import Incumbent, OutOfTimeError
from railgui.solvers.dispatch.engine.neighbourhoods import Neighbourhoods
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem, SchedulingScore
from railgui.solvers.dispatch.engine.repair import by_departure, reinsert

# However short the time limit, the quick answer gets this long.
_GRACE_S = 10.0
_QUICK_S = 0.15
_QUICK_FAILURES = 8


class Progress(NamedTuple):
    """`paths` is None while there is no answer."""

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
    """Yields each better answer, and last a final report. `start` is an answer known already."""

    def __init__(
        self,
        problem: SchedulingProblem,
        deadline: float,
        start: Mapping[int, JobPath] | None = None,
    ) -> None:
        self.problem, self._start = problem, start
        self.best = Incumbent(problem, deadline)
        self._local = Neighbourhoods(self.best)
        self._broken = [job for job in range(len(problem.jobs)) if job not in problem.standing]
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

    def _open(self) -> bool:
        best = self.best
        return not (best.proved or best.infeasible) and time.monotonic() < best.deadline

    def _steps(self) -> Iterator[None]:
        problem, best = self.problem, self.best
        if any(problem.jobs[job].earliest[-1] > problem.horizon for job in self._broken):
            best.infeasible = True
            return
        if self._start:
            best.board.update(self._start)
            best.offer()
        if best.score is None:
            self._place(self._broken, max(best.deadline, time.monotonic() + _GRACE_S))
        yield
        self._first_come_first_served()
        yield
        yield from self._reorder_while_it_pays()
        with suppress(OutOfTimeError):
            if self._open():
                yield from self._prove_and_improve()
            if best.proved:
                self._change_fewer()
                yield

    def _place(self, jobs: list[int], deadline: float) -> int | None:
        """Offer the answer that comes of placing these jobs as they set out, and give its cost."""
        best = self.best
        if not reinsert(best.board, by_departure(self.problem, jobs), deadline):
            best.restore()
            return None
        cost = self.problem.score(best.board.paths.values()).cost
        best.offer()
        return cost

    def _first_come_first_served(self) -> None:
        """Every train has the right of way over all that set out after it."""
        best, now = self.best, time.monotonic()
        if not self._broken:
            self._first_come = best.bound
            return
        movable = [index for index, job in enumerate(self.problem.jobs) if not job.fixed]
        self._first_come = self._place(movable, now + (best.deadline - now) / 3)

    def _reorder_while_it_pays(self) -> Iterator[None]:
        failures, until = 0, time.monotonic() + _QUICK_S
        while self.best.score and self._open() and failures < _QUICK_FAILURES:
            failures = 0 if self._local.reorder() else failures + 1
            yield
            if time.monotonic() > until:
                break

    def _prove_and_improve(self) -> Iterator[None]:
        from railgui.solvers.dispatch.engine.lower_bound import LowerBound

        best, proof = self.best, LowerBound(self.best)
        spent = {self._local.reorder: 0.0, self._local.optimise: 0.0}
        try:
            while self._open():
                ended = proof.advance()
                yield
                if ended or not self._open():
                    continue
                if best.score is None:
                    self._local.start_over(self._broken)
                else:
                    move, began = min(spent, key=spent.__getitem__), time.monotonic()
                    # Time goes to the kind of move that has been finding better answers.
                    weight = 0.3 if move() else 1.0
                    spent[move] += weight * (time.monotonic() - began)
                yield
        finally:
            proof.close()
        self._reached = [*proof.seen]

    def _change_fewer(self) -> None:
        """One changed train is the least there can be; more may be more than the cost needs."""
        jobs, paths = self.problem.jobs, self.best.paths
        changed = [job for job, path in paths.items() if path.changed and jobs[job].times]
        if len(changed) > 1:
            self._local.change_fewer({*changed, *self._broken, *self._reached})
