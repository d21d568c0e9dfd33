"""The best answer so far, and the board on which others are tried."""

from collections.abc import Mapping

from railgui.solvers.dispatch.engine.occupancy import Occupancy
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem, SchedulingScore


class OutOfTimeError(Exception):
    """The deadline passed while a model was being built."""


class Incumbent:
    """Between trials the board shows `paths`, which are an answer once there is a `score`."""

    def __init__(self, problem: SchedulingProblem, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self.paths: Mapping[int, JobPath] = problem.standing
        self.board = Occupancy(problem, self.paths)
        self.score: SchedulingScore | None = None
        self.bound = problem.combine(problem.floors)
        self.infeasible = False

    @property
    def proved(self) -> bool:
        return self.score is not None and self.score.cost <= self.bound

    def moved(self) -> list[int]:
        """The jobs whose path on the board is on trial."""
        return [job for job, path in self.board.paths.items() if path is not self.paths.get(job)]

    def offer(self) -> bool:
        """Keep what the board shows if it is free of clashes and no worse, or else put it back.

        Equal answers are kept so that the search can drift. The result is whether it was better.
        """
        board, old = self.board, self.score
        score = self.problem.score(board.paths.values())
        if (old is None or score <= old) and not any(map(board.in_the_way, self.moved())):
            self.paths, self.score = dict(board.paths), score
            return old is None or score < old
        self.restore()
        return False

    def restore(self) -> None:
        self.board.update(self.paths)
