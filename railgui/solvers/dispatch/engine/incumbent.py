"""The best solution found so far, shared by all parts of the search."""

from collections.abc import Mapping
from functools import cached_property

from railgui.compiled.memory import Table
from railgui.solvers.dispatch.engine.flattening import FlatProblem
from railgui.solvers.dispatch.engine.kernels.state import Choice
from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem, SchedulingScore
from railgui.solvers.dispatch.engine.schedule import Schedule


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


class Incumbent:
    """The best solution (`paths`, `score`) and the best lower `bound`.

    To try another solution, change `schedule`, then call `offer` or `schedule.undo`. While `score`
    is None, `paths` has only the jobs that can stay unchanged.
    """

    def __init__(self, problem: SchedulingProblem, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self.flat = FlatProblem(problem)
        self.schedule = Schedule(self.flat)
        self.score: SchedulingScore | None = None
        self.bound = problem.combine(self.flat.least_costs)
        self.infeasible = False
        self._paths: Mapping[int, JobPath] = problem.unchanged_paths
        self._paths_of = self.flat.tables.unchanged
        self._occupancy: Occupancy | None = None

    @property
    def proved(self) -> bool:
        """Whether the solution is proved optimal."""
        return self.score is not None and self.score.cost <= self.bound

    @property
    def paths(self) -> Mapping[int, JobPath]:
        """The solution. A later one is a new mapping, which shares the paths that are the same."""
        if moved := self.schedule.jobs_unlike(self._paths_of):
            fresh = {job: self.problem.path(job, *self.schedule.kept_path(job)) for job in moved}
            self._paths, self._paths_of = {**self._paths, **fresh}, self.schedule.snapshot()
        return self._paths

    @property
    def occupancy(self) -> Occupancy:
        """An index of `paths`. It is built when it is first asked for."""
        if self._occupancy is None:
            self._occupancy = Occupancy(self.problem, {})
        self._occupancy.update(self.paths)
        return self._occupancy

    @cached_property
    def fixed(self) -> Occupancy:
        """An index of the jobs that cannot move."""
        problem = self.problem
        paths = {j: path for j, path in problem.unchanged_paths.items() if problem.jobs[j].fixed}
        return Occupancy(problem, paths)

    def offer(self) -> None:
        """Keep the trial if it is conflict-free and no worse, or else undo it."""
        schedule = self.schedule
        if (self.score is None or schedule.score <= self.score) and schedule.is_free():
            schedule.keep()
            self.score = schedule.score
        else:
            schedule.undo()

    def merge(self, other: Table[Choice], score: SchedulingScore) -> None:
        """Combine the solution with another that has this score, and tidy the result."""
        self.schedule.combine(other, score)
        self.tidy()

    def tidy(self) -> None:
        """Remove the waits and changes that have lost their cause."""
        self.schedule.tidy()
        self.score = self.schedule.score
