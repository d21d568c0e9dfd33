"""The best solution found so far, shared by all parts of the search."""

from collections.abc import Mapping

from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem, SchedulingScore


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


class Incumbent:
    """The best solution (`paths`, `score`) and the best lower `bound`.

    To try another solution, change `occupancy`, then call `offer` or `restore`. Between trials,
    `occupancy` holds `paths`. While `score` is None, `paths` is not yet a complete solution.
    """

    def __init__(self, problem: SchedulingProblem, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self.paths: Mapping[int, JobPath] = problem.unchanged_paths
        self.occupancy = Occupancy(problem, self.paths)
        self.score: SchedulingScore | None = None
        self.bound = problem.combine(problem.least_costs)
        self.infeasible = False

    @property
    def proved(self) -> bool:
        """Whether the solution is proved optimal."""
        return self.score is not None and self.score.cost <= self.bound

    def moved(self) -> list[int]:
        """Return the jobs whose path in `occupancy` differs from the best solution."""
        return [
            job for job, path in self.occupancy.paths.items() if path is not self.paths.get(job)
        ]

    def offer(self) -> bool:
        """Accept the trial if it is conflict-free and no worse, or else undo it.

        Return whether it was strictly better. Equal solutions are accepted so that the search can
        cross plateaus.
        """
        occupancy, old = self.occupancy, self.score
        score = self.problem.score(occupancy.paths.values())
        if (old is None or score <= old) and not any(map(occupancy.conflicting_jobs, self.moved())):
            self.paths, self.score = dict(occupancy.paths), score
            return old is None or score < old
        self.restore()
        return False

    def restore(self) -> None:
        """Undo the trial."""
        self.occupancy.update(self.paths)
