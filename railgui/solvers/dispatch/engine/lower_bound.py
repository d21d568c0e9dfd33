"""Computes a lower bound from a CP-SAT relaxation, which is extended until it is exact.

The relaxation contains only the jobs that the disturbance has reached, and separates them only up
to the times that they have reached in earlier solutions. Omitting constraints cannot raise the
cost, so its bound is valid, and an optimum of it without conflicts is optimal for the whole
problem.
"""

import time
from collections.abc import Mapping, Sequence
from typing import Self

from railgui.solvers.dispatch.engine.background_solve import BackgroundSolve
from railgui.solvers.dispatch.engine.incumbent import Incumbent
from railgui.solvers.dispatch.engine.job_model import JobWindow
from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.engine.repair import by_departure, reinsert
from railgui.solvers.dispatch.engine.subproblem import SubproblemModel

_MARGIN_S = 600
_FIRST_ROUND_S = 1.0
_FAR_BETTER = 1.5


class LowerBound:
    """Solves the relaxation in rounds, updating the incumbent's bound and solution.

    `reached` maps each job in the relaxation to the latest times at which it has had a conflict,
    and at first to its earliest times.
    """

    def __init__(self, best: Incumbent) -> None:
        self.best, self.problem = best, best.problem
        self.reached: dict[int, Sequence[int]] = {
            index: best.flat.earliest(index)
            for index, job in enumerate(self.problem.jobs)
            if index not in self.problem.unchanged_paths
        }
        self._solve: BackgroundSolve | None = None
        self._round_s = _FIRST_ROUND_S
        self._outside = 0
        self._latest: Mapping[int, JobPath] | None = None
        self._relaxed: Mapping[int, JobPath] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._solve:
            self._solve.stop()

    def advance(self, seconds: float) -> bool:
        """Start a round if none is running, and wait this long for it. Return whether it ended."""
        best = self.best
        solve = self._solve = self._solve or self._start()
        ended = solve.wait(seconds)
        best.bound = max(best.bound, self.problem.combine([solve.bound, self._outside]))
        best.infeasible = solve.infeasible and best.score is None
        fresh = solve.take()
        self._latest = fresh or self._latest
        if self._latest and (ended or (fresh and self._could_improve(fresh))) and not best.proved:
            self._repair(self._latest, add_conflicts=ended)
        if ended:
            if self._latest and self._could_improve(self._latest):
                self._relaxed = self._latest
            self._solve = self._latest = None
            self._round_s *= 1 if solve.optimal else 2
        return ended

    def _cost(self, paths: Mapping[int, JobPath]) -> int:
        least_costs = enumerate(self.best.flat.least_costs)
        return self.problem.combine(
            paths[j].cost if j in paths else least_cost for j, least_cost in least_costs
        )

    def _could_improve(self, paths: Mapping[int, JobPath]) -> bool:
        return self.best.score is None or self._cost(paths) < self.best.score.cost

    def _start(self) -> BackgroundSolve:
        problem, best = self.problem, self.best
        self._outside = problem.combine(
            least_cost
            for job, least_cost in enumerate(best.flat.least_costs)
            if job not in self.reached
        )
        guide = self._guide()
        windows = {job: self._window(job, guide) for job in self.reached}
        model = SubproblemModel(best, windows)
        outside = 0 if problem.worst else self._outside
        model.minimise_cost(None if best.score is None else best.score.cost - outside)
        if best.score is not None and guide is best.paths:
            # Hint only with a good solution: a poor hint slows the solver down.
            model.hint(guide)
        return BackgroundSolve(model, min(self._round_s, best.deadline - time.monotonic()))

    def _guide(self) -> Mapping[int, JobPath]:
        """Return the best solution to build the model around, or the relaxed one if far cheaper."""
        best = self.best
        if best.score is not None and (
            self._relaxed is None or best.score.cost <= _FAR_BETTER * self._cost(self._relaxed)
        ):
            return best.paths
        return {**self.problem.unchanged_paths, **(self._relaxed or {})}

    def _window(self, job: int, guide: Mapping[int, JobPath]) -> JobWindow:
        problem, reached = self.problem, self.reached[job]
        if job in guide:
            reached = list(map(max, reached, guide[job].times))
        until = [time + _MARGIN_S * problem.tick for time in reached]
        return JobWindow(self.best.flat.earliest(job), until, [problem.horizon] * len(reached))

    def _repair(self, paths: Mapping[int, JobPath], add_conflicts: bool) -> None:
        """Repair a relaxed solution and offer it to the incumbent.

        With `add_conflicts`, the jobs that conflict in it are separated in the next round.
        """
        problem, best, schedule = self.problem, self.best, self.best.schedule
        for job in schedule.jobs_unlike(best.flat.tables.unchanged):
            schedule.put_unchanged(job)
        schedule.update(paths)
        displaced: set[int] = set()
        for job in by_departure(best.flat, paths):
            if conflicting := schedule.conflicting_jobs(job):
                movable = {other for other in conflicting if not problem.jobs[other].fixed}
                if add_conflicts:
                    for each in (job, *movable):
                        times = schedule.path(each).times
                        self.reached[each] = list(map(max, self.reached.get(each, times), times))
                if job not in displaced:
                    displaced |= movable if movable == conflicting else {job}
        if reinsert(schedule, by_departure(best.flat, displaced), best.deadline):
            best.offer()
            if best.score is not None:
                best.tidy()
        else:
            schedule.undo()
