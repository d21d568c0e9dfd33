"""Large-neighbourhood search: a few trains that hinder each other are planned again."""

import random
import time

from railgui.solvers.dispatch.engine.incumbent import Incumbent
from railgui.solvers.dispatch.engine.placing import lateness
from railgui.solvers.dispatch.engine.repair import reinsert, tidy

_NEAR_S = 60
_MARGINS_S = (300, 600, 1200, 2400)
_TURN_S = 0.25


class Neighbourhoods:
    def __init__(self, best: Incumbent) -> None:
        self.best, self.problem = best, best.problem
        self._random = random.Random(0)
        self._size = 3.0

    def group(self, size: int) -> list[int]:
        """A late job, and others that run close to it or to each other."""
        problem, best, rng = self.problem, self.best, self._random
        excess = {job: path.cost - problem.floors[job] for job, path in best.paths.items()}
        late = [job for job, cost in excess.items() if cost > 0]
        if not late:
            return []
        group = rng.choices(late, [excess[job] ** 0.5 for job in late])
        if problem.worst and rng.random() < 0.7:
            group = [max(late, key=lambda job: best.paths[job].cost)]
        near: list[int] = []
        while len(group) < size:
            found = best.board.neighbours(group[-1], _NEAR_S * problem.tick)
            near = [j for j in (*near, *sorted(found)) if j not in group]
            near = [job for job in near if not problem.jobs[job].fixed]
            if not near:
                break
            group.append(rng.choice(near))
        return group

    def reorder(self) -> bool:
        """Place a group again in another order. It is quick, but nobody gives way by halves."""
        best = self.best
        group = self.group(self._random.randint(2, 5))
        if self._random.random() < 0.5:
            self._random.shuffle(group)
        if not reinsert(best.board, group, best.deadline, evict=False):
            best.restore()
            return False
        return best.offer()

    def optimise(self) -> bool:
        """Solve a group exactly. Groups grow while that succeeds in time, and shrink otherwise."""
        from railgui.solvers.dispatch.engine.claims import Window
        from railgui.solvers.dispatch.engine.model import Model, Solve

        problem, best = self.problem, self.best
        group = self.group(round(self._size))
        margin = self._random.choice(_MARGINS_S) * problem.tick
        windows = {}
        for job in group:
            last = [min(time + margin, problem.horizon) for time in best.paths[job].times]
            gain = min(lateness(best.board, job), 3 * margin)
            times = zip(problem.jobs[job].earliest, best.paths[job].times, strict=True)
            windows[job] = Window([max(first, now - gain) for first, now in times], last, last)
        model = Model(best.board, windows, lambda job: True)
        model.minimise_cost(problem.combine(best.paths[job].cost for job in group))
        model.hint(best.paths)
        seconds = min(_TURN_S, best.deadline - time.monotonic())
        solve = Solve(model, seconds, self._random.randrange(2**30))
        solve.wait()
        self._size = min(max(2, self._size + (0.3 if solve.optimal else -0.7)), len(problem.jobs))
        best.board.update(solve.take() or {})
        tidy(best.board, group, best.deadline)
        return best.offer()
