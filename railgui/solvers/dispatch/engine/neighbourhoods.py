"""Large-neighbourhood search: small groups of trains that hinder each other are planned again."""

import random
import time

from railgui.solvers.dispatch.engine.cheapest_path import lateness
from railgui.solvers.dispatch.engine.incumbent import Incumbent
from railgui.solvers.dispatch.engine.occupancy import holds_of
from railgui.solvers.dispatch.engine.repair import by_departure, reinsert, remove_needless_waits

_NEAR_S = 60
_MARGINS_S = (300, 600, 1200, 2400)
_SOLVE_S = 0.25


class Neighbourhoods:
    """The moves of the local search. Each offers its result to the incumbent."""

    def __init__(self, best: Incumbent) -> None:
        self.best, self.problem = best, best.problem
        self._random = random.Random(0)
        self._size = 3.0

    def group(self, size: int) -> list[int]:
        """Pick a random delayed job, and jobs near it or near each other, up to `size` in all."""
        problem, best, rng = self.problem, self.best, self._random
        excess = {job: path.cost - problem.least_costs[job] for job, path in best.paths.items()}
        late = [job for job, cost in excess.items() if cost > 0]
        if not late:
            return []
        group = rng.choices(late, [excess[job] ** 0.5 for job in late])
        if problem.worst and rng.random() < 0.7:
            group = [max(late, key=lambda job: best.paths[job].cost)]
        near: list[int] = []
        while len(group) < size:
            found = best.occupancy.neighbours(group[-1], _NEAR_S * problem.tick)
            near = [j for j in (*near, *sorted(found)) if j not in group]
            near = [job for job in near if not problem.jobs[job].fixed]
            if not near:
                break
            group.append(rng.choice(near))
        return group

    def start_over(self, jobs: list[int]) -> None:
        """Try to find a first solution by placing these jobs in a random order."""
        if reinsert(self.best.occupancy, self._random.sample(jobs, len(jobs)), self.best.deadline):
            self.best.offer()
        else:
            self.best.restore()

    def reorder(self) -> bool:
        """Place a group again greedily, in another order. Return whether the solution improved.

        This is quick, but a job that is placed earlier never gives way to a later one.
        """
        best = self.best
        group = self.group(self._random.randint(2, 5))
        if self._random.random() < 0.5:
            self._random.shuffle(group)
        if not reinsert(best.occupancy, group, best.deadline, evict=False):
            best.restore()
            return False
        return best.offer()

    def optimise(self) -> bool:
        """Solve a group with CP-SAT. Return whether the solution improved.

        The group size grows while solves finish in time, and shrinks when they do not.
        """
        problem, best = self.problem, self.best
        margin = self._random.choice(_MARGINS_S) * problem.tick
        windows = {}
        for job in self.group(round(self._size)):
            times = best.paths[job].times
            first = list(map(max, problem.jobs[job].earliest, (t - 3 * margin for t in times)))
            windows[job] = first, [time + margin for time in times]
        exact = self._solve(windows, _SOLVE_S, fewest_changes=False)
        self._size = min(max(2, self._size + (0.3 if exact else -0.7)), len(problem.jobs))
        return best.offer()

    def remove_leftovers(self, deadline: float) -> None:
        """Undo the changes that have lost their cause, until none is left or `deadline` passes."""
        best, score = self.best, None
        while best.score != score and time.monotonic() < deadline:
            score = best.score
            changed = [job for job, path in best.paths.items() if path.changed]
            remove_needless_waits(best.occupancy, changed, deadline)
            best.offer()
            for job in changed:
                if others := self._moved_off_first_change(job):
                    group = by_departure(self.problem, {job, *others})
                    placed = reinsert(best.occupancy, group, deadline, evict=False)
                    if placed and self.problem.score(best.occupancy.paths.values()) != best.score:
                        best.offer()
                    else:
                        best.restore()

    def _moved_off_first_change(self, job: int) -> set[int]:
        """Return the moved jobs that keep a job from the settled times which it first leaves."""
        best, path = self.best, self.best.paths[job]
        for k, stage in enumerate(self.problem.jobs[job].stages):
            if (settled := stage[0].settled) and settled != path.times[k : k + 2]:
                holds = holds_of(job, k, stage[0], *settled)
                found = (o for h in holds for o in best.occupancy.conflicting_holds(h, (job,)))
                unchanged = self.problem.unchanged_paths
                return {o.job for o in found if best.paths[o.job] != unchanged.get(o.job)}
        return set()

    def change_fewer(self, group: set[int]) -> None:
        """Look for a solution of the same cost that changes fewer of these jobs."""
        jobs, late = self.problem.jobs, max(lateness(self.best.occupancy, job) for job in group)
        windows = {
            job: (jobs[job].earliest, [time + 2 * late for time in jobs[job].earliest])
            for job in sorted(group)
        }
        self._solve(windows, 2 * _SOLVE_S, fewest_changes=True)
        self.best.offer()

    def _solve(
        self, spans: dict[int, tuple[list[int], list[int]]], seconds: float, fewest_changes: bool
    ) -> bool:
        """Put the best paths found for these jobs in the occupancy. True if proved best."""
        from railgui.solvers.dispatch.engine.background_solve import BackgroundSolve
        from railgui.solvers.dispatch.engine.job_model import JobWindow
        from railgui.solvers.dispatch.engine.subproblem import SubproblemModel

        problem, best, windows = self.problem, self.best, {}
        for job, (first, last) in spans.items():
            last = [min(time, problem.horizon) for time in last]
            windows[job] = JobWindow(first, last, last)
        model = SubproblemModel(best, windows, lambda job: True)
        cost = problem.combine(best.paths[job].cost for job in spans)
        if fewest_changes:
            model.minimise_changes(best.bound if problem.worst else cost)
        else:
            model.minimise_cost(cost)
        model.hint(best.paths)
        seconds = min(seconds, best.deadline - time.monotonic())
        solve = BackgroundSolve(model, seconds, self._random.randrange(2**30))
        solve.wait()
        best.occupancy.update(solve.take() or {})
        remove_needless_waits(best.occupancy, spans, best.deadline)
        return solve.optimal
