"""A bound for the whole problem, from a relaxation that grows until it is exact.

It holds only the jobs that the disturbance has reached, and keeps them apart only at the times
where they have been seen. Leaving the rest out can only lower the cost, so its bound is a true one,
and an optimum of it that clashes with nothing is an optimum of the whole.
"""

import time
from collections.abc import Mapping, Sequence

from railgui.solvers.dispatch.engine.background_solve import BackgroundSolve
from railgui.solvers.dispatch.engine.incumbent import Incumbent
from railgui.solvers.dispatch.engine.job_model import JobWindow
from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.engine.repair import by_departure, reinsert, tidy
from railgui.solvers.dispatch.engine.subproblem import SubproblemModel

_MARGIN_S = 600
_FIRST_TURN_S = 1.0
# Most turns end this soon, and the next should not have to wait for other work.
_PATIENCE_S = 0.1
_FAR_BETTER = 1.5
_EVENTS_A_SECOND = 2000


class LowerBound:
    def __init__(self, best: Incumbent) -> None:
        self.best, self.problem = best, best.problem
        self.seen: dict[int, Sequence[int]] = {
            index: job.earliest
            for index, job in enumerate(self.problem.jobs)
            if index not in self.problem.standing
        }
        self._solve: BackgroundSolve | None = None
        self._turn_s = _FIRST_TURN_S
        self._outside = 0
        self._latest: Mapping[int, JobPath] | None = None
        self._relaxed: Mapping[int, JobPath] | None = None

    def advance(self) -> bool:
        """Take in what the solver has found. True if its turn ended, and a larger model is due."""
        best = self.best
        if self._solve is None and best.score is not None and self._too_large():
            return False
        patient = self._solve is None or best.score is None
        solve = self._solve = self._solve or self._start()
        ended = solve.wait(_PATIENCE_S if patient else 0)
        best.bound = max(best.bound, self.problem.combine([solve.bound, self._outside]))
        best.infeasible = solve.infeasible and best.score is None
        fresh = solve.take()
        self._latest = fresh or self._latest
        if self._latest and (ended or (fresh and self._promises(fresh))) and not best.proved:
            self._try(self._latest, learn=ended)
        if ended:
            if self._latest and self._promises(self._latest):
                self._relaxed = self._latest
            self._solve = self._latest = None
            self._turn_s *= 1 if solve.optimal else 2
        return ended

    def close(self) -> None:
        if self._solve:
            self._solve.stop()

    def _too_large(self) -> bool:
        """Whether the time that is left is better spent on improving the answer."""
        events = sum(map(len, self.seen.values()))
        return events > _EVENTS_A_SECOND * (self.best.deadline - time.monotonic())

    def _cost(self, paths: Mapping[int, JobPath]) -> int:
        floors = enumerate(self.problem.floors)
        return self.problem.combine(paths[j].cost if j in paths else floor for j, floor in floors)

    def _promises(self, paths: Mapping[int, JobPath]) -> bool:
        return self.best.score is None or self._cost(paths) < self.best.score.cost

    def _start(self) -> BackgroundSolve:
        problem, best = self.problem, self.best
        self._outside = problem.combine(
            floor for job, floor in enumerate(problem.floors) if job not in self.seen
        )
        guide = self._guide()
        windows = {job: self._window(job, guide) for job in self.seen}
        model = SubproblemModel(best, windows, lambda job: problem.jobs[job].fixed)
        outside = 0 if problem.worst else self._outside
        model.minimise_cost(None if best.score is None else best.score.cost - outside)
        if guide is best.paths:
            # A poor hint holds the solver near it for longer than no hint costs.
            model.hint(guide)
        return BackgroundSolve(model, min(self._turn_s, best.deadline - time.monotonic()))

    def _guide(self) -> Mapping[int, JobPath]:
        """Where to look first: near the best answer, unless the relaxed one was far better."""
        best = self.best
        if best.score is not None and (
            self._relaxed is None or best.score.cost <= _FAR_BETTER * self._cost(self._relaxed)
        ):
            return best.paths
        return {**self.problem.standing, **(self._relaxed or {})}

    def _window(self, job: int, guide: Mapping[int, JobPath]) -> JobWindow:
        problem, seen = self.problem, self.seen[job]
        if job in guide:
            seen = list(map(max, seen, guide[job].times))
        watched = [time + _MARGIN_S * problem.tick for time in seen]
        return JobWindow(problem.jobs[job].earliest, watched, [problem.horizon] * len(seen))

    def _try(self, paths: Mapping[int, JobPath], learn: bool) -> None:
        """Mend a relaxed answer into a real one. With `learn`, the next model sees its clashes."""
        problem, best, board = self.problem, self.best, self.best.board
        board.update({**problem.standing, **paths})
        losers: set[int] = set()
        for job in by_departure(problem, paths):
            if rivals := board.in_the_way(job):
                movable = {other for other in rivals if not problem.jobs[other].fixed}
                for each in (job, *movable) if learn else ():
                    times = board.paths[each].times
                    self.seen[each] = list(map(max, self.seen.get(each, times), times))
                if job not in losers:
                    losers |= movable if movable == rivals else {job}
        if reinsert(board, by_departure(problem, losers), best.deadline):
            tidy(board, best.moved(), best.deadline)
            best.offer()
        else:
            best.restore()
