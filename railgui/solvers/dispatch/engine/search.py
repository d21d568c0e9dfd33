"""Runs the search: greedy placement first, then local search and the lower bound in parallel."""

import random
import sys
import threading
import time
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from typing import NamedTuple

from railgui.solvers.dispatch.engine.incumbent import Incumbent, OutOfTimeError
from railgui.solvers.dispatch.engine.kernels import KERNELS
from railgui.solvers.dispatch.engine.local_search import THREADS, LocalSearch
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingProblem, SchedulingScore
from railgui.solvers.dispatch.engine.repair import by_departure, postponed, reinsert
from railgui.solvers.dispatch.engine.resources import INFINITE

# Greedy placement gets at least this long whatever the time limit, and this long with giving way.
_GRACE_S, _GIVING_WAY_S = 10.0, 0.15
_OTHER_ORDERS = 10
_POLL_S = 0.02
# The caller gets at most this share of the time for better solutions, as it holds the GIL.
_CALLERS_SHARE = 0.2
# A proof is tried if the delayed jobs have few enough events, in all and for the time left.
_MOST_EVENTS, _EVENTS_A_SECOND = 3000, 2000
_IMPORT_S = 1.5  # the time left that is needed if OR-Tools has yet to be imported
_PROOFS_SHARE = 0.3
_PROOF_MODULE = "railgui.solvers.dispatch.engine.lower_bound"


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
    stay unchanged has none, jobs are placed anew. The deadline moves by the time that it takes to
    compile the kernels, if nothing has done that yet.
    """

    def __init__(
        self,
        problem: SchedulingProblem,
        deadline: float,
        start: Mapping[int, JobPath] | None = None,
    ) -> None:
        self.problem, self._start = problem, start
        began = time.monotonic()
        KERNELS.load()
        loaded = time.monotonic()
        self.best = Incumbent(problem, deadline + loaded - began)
        self._flattening_s = time.monotonic() - loaded
        self._disturbed = [job for job, own in enumerate(problem.jobs) if own.choices is None]
        self._first_come = None if self._disturbed else self.best.bound
        self._next_report = 0.0

    def __iter__(self) -> Generator[Progress, None, None]:
        best, reported = self.best, None
        steps = self._steps()
        try:
            for _ in steps:
                if best.score is not None and best.score[:3] != reported:
                    reported, began = best.score[:3], time.monotonic()
                    yield self._progress(final=False)
                    self._next_report = began + (time.monotonic() - began) / _CALLERS_SHARE
        finally:
            steps.close()
        yield self._progress(final=True)

    def _progress(self, final: bool) -> Progress:
        best = self.best
        paths, bound = None, best.bound
        if best.score is not None:
            paths, bound = best.paths, min(bound, best.score.cost)
        return Progress(paths, best.score, bound, final, best.infeasible, self._first_come)

    def _left_s(self) -> float:
        return self.best.deadline - time.monotonic()

    def _unfinished(self) -> bool:
        return not (self.best.proved or self.best.infeasible) and self._left_s() > 0

    def _steps(self) -> Generator[None, None, None]:
        """Run the phases of the search, yielding wherever the incumbent may have improved."""
        best = self.best
        if INFINITE in best.flat.least_costs:
            best.infeasible = True
            return
        self._construct()
        if best.score is None:
            self._first_come_first_served()
        if best.score is None:
            with suppress(OutOfTimeError):
                self._find_any()
        if best.score is None:
            return
        if self._left_s() > 0:
            yield from self._improve()
            best.schedule.polish()
        else:
            yield
        best.tidy()

    def _construct(self) -> None:
        """Place the jobs greedily, with less and less ambition until that gives a solution."""
        best, now = self.best, time.monotonic()
        grace = max(best.deadline, now + _GRACE_S)
        giving_way = max(best.deadline, now + _GIVING_WAY_S)
        for start in (self._start, {}) if self._start else ({},):
            for until in (giving_way, 0.0):
                if best.score is None:
                    self._place(self._unfit_in(start), grace, until)
        if best.score is None and (start := postponed(best.flat)):
            self._place(self._unfit_in(start), grace)
            self._close_up(start)

    def _close_up(self, jobs: Iterable[int]) -> None:
        """Give each job in turn its cheapest free path, for as long as that gains."""
        best, score = self.best, None
        order = by_departure(best.flat, jobs)
        while best.score != score:
            score = best.score
            for job in order:
                if best.schedule.place(job):
                    best.offer()
                else:
                    best.schedule.undo()

    def _unfit_in(self, start: Mapping[int, JobPath]) -> list[int]:
        """Put these paths in the schedule, and return the jobs that must still be placed."""
        best, own = self.best, self.problem.jobs
        best.schedule.update(start)
        jobs = {job for job in self._disturbed if job not in start}
        for job in by_departure(best.flat, start):
            if job not in jobs:
                others = best.schedule.conflicting_jobs(job) - jobs
                jobs |= {job} if any(own[each].fixed for each in others) else others
        return by_departure(best.flat, jobs)

    def _place(self, jobs: list[int], deadline: float, giving_way_until: float = 0.0) -> int | None:
        """Place these jobs in this order and offer the result. Return its cost, if any."""
        best = self.best
        if not reinsert(best.schedule, jobs, deadline, giving_way_until):
            best.schedule.undo()
            return None
        cost = best.schedule.score.cost
        best.offer()
        return cost

    def _first_come_first_served(self) -> None:
        """Try the schedule in which every train has priority over all that depart after it."""
        # Every path is removed and placed again. A hopeless attempt only wastes time.
        if self._disturbed and (seconds := self._left_s() / 3) > self._flattening_s:
            movable = [index for index, job in enumerate(self.problem.jobs) if not job.fixed]
            order = by_departure(self.best.flat, movable)
            self._first_come = self._place(order, time.monotonic() + seconds)

    def _find_any(self) -> None:
        """Look for a first solution, or a proof that there is none, where placement has failed."""
        best, jobs, rng = self.best, self._disturbed, random.Random(0)
        # Trains that stand on the line can shut each other in. Another order mostly avoids that.
        until = time.monotonic() + self._left_s() / 4
        for _ in range(min(_OTHER_ORDERS, len(jobs) - 1)):
            if best.score is None:
                self._place(rng.sample(jobs, len(jobs)), until, until)
        if best.score is not None or not self._unfinished():
            return
        from railgui.solvers.dispatch.engine.lower_bound import LowerBound

        with LowerBound(best) as proof:
            while best.score is None and self._unfinished():
                if not proof.advance(_POLL_S) and best.score is None:
                    self._place(rng.sample(jobs, len(jobs)), best.deadline)

    def _improve(self) -> Iterator[None]:
        """Search locally, and give one core to a proof for as long as that is promising."""
        best = self.best
        if best.proved:
            yield
            self._first_come_first_served()
            return
        local = LocalSearch(best.schedule, best.bound, best.deadline)
        try:
            local.run_briefly()
            best.merge(*local.best())
            local.use_threads(THREADS if self._unfinished() else 0)
            yield
            self._first_come_first_served()
            local.offer(best.schedule.state.kept, best.schedule.score)
            if self._unfinished():
                yield from self._follow(local, until_stalled=True)
            if self._unfinished():
                with suppress(OutOfTimeError):
                    yield from self._prove(local)
            if self._unfinished():
                local.use_threads(THREADS)
                yield from self._follow(local, until_stalled=False)
        finally:
            local.use_threads(0)
        best.merge(*local.best())

    def _follow(self, local: LocalSearch, until_stalled: bool) -> Iterator[None]:
        """Report the local search's gains: to the end, or until they stop and a proof may work."""
        began = gained = time.monotonic()
        while self._unfinished():
            yield from self._report(local)
            now = time.monotonic()
            if until_stalled and now - gained >= gained - began and self._is_provable():
                return
            cost = local.score.cost
            time.sleep(max(0.0, min(_POLL_S, self._left_s())))
            if local.score.cost < cost:
                gained = time.monotonic()

    def _report(self, local: LocalSearch) -> Iterator[None]:
        """Take over the local search's best solution and yield, unless it is too soon for that."""
        best = self.best
        assert best.score is not None
        if local.score.cost <= best.bound:
            best.merge(*local.best())
        elif self._next_report <= time.monotonic():
            if local.score < best.score:
                best.merge(*local.best())
            yield

    def _is_provable(self) -> bool:
        left_s = self._left_s()
        if "ortools.sat.python.cp_model" not in sys.modules:
            left_s -= _IMPORT_S
        return self.best.schedule.delayed_events() <= min(_MOST_EVENTS, _EVENTS_A_SECOND * left_s)

    def _prove(self, local: LocalSearch) -> Iterator[None]:
        """Raise the bound for a share of the time, or longer if that closes a part of the gap."""
        best = self.best
        local.use_threads(THREADS - 1)
        # Importing OR-Tools can take seconds, and the deadline must not wait for it.
        importing = threading.Thread(target=import_module, args=(_PROOF_MODULE,))
        importing.start()
        while importing.is_alive():
            if not self._unfinished():
                return
            yield from self._report(local)
            importing.join(_POLL_S)
        from railgui.solvers.dispatch.engine.lower_bound import LowerBound

        best.merge(*local.best())
        first_bound, share_ends = best.bound, time.monotonic() + _PROOFS_SHARE * self._left_s()
        with LowerBound(best) as proof:
            while self._unfinished():
                assert best.score is not None
                is_closing = 4 * (best.bound - first_bound) >= best.score.cost - first_bound
                if time.monotonic() > share_ends and not is_closing:
                    break
                proof.advance(_POLL_S)
                local.bound = best.bound
                if best.score < local.score:
                    local.offer(best.schedule.state.kept, best.score)
                if self._unfinished():
                    yield from self._report(local)
