"""Runs the annealing on both cores, and combines what the runs find.

A run starts from the best schedule and cools down, and each is longer than the one before, up to a
length from which several runs do better than one. Its better parts are merged into the best
schedule all along, so distant gains of two runs add up.
"""

import random
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from railgui.compiled.memory import Table
from railgui.solvers.dispatch.engine.flattening import FlatProblem
from railgui.solvers.dispatch.engine.kernels.state import Choice
from railgui.solvers.dispatch.engine.problem import SchedulingScore
from railgui.solvers.dispatch.engine.resources import INFINITE
from railgui.solvers.dispatch.engine.schedule import Schedule

THREADS = 2
# The kernels count their work in units of about 30 ns.
_SLICE = 600_000
_FIRST_RUN_AN_EVENT, _LONGEST_RUN_AN_EVENT = 500, 25_000
_GROWTH = 3
# From this share of a run on, it continues from the best schedule if another has found a better.
_TOGETHER_FROM = 0.9
# Temperatures, as shares of the cost that a delayed job has on average.
_BRIEF_HOTTEST = 0.3
_HOTTEST, _COLDEST = (0.7, 3.0), 0.03


class LocalSearch:
    """Improves a conflict-free schedule until `deadline`, or until its cost is down to `bound`.

    `score` is that of the best schedule.
    """

    def __init__(self, start: Schedule, bound: int, deadline: float) -> None:
        self.bound, self._deadline = bound, deadline
        self._best, self.score = start.copy(), start.score
        self._scale = start.mean_excess()
        self._lock = threading.Lock()
        events = start.delayed_events() + 20
        first_run, self._longest_run = _FIRST_RUN_AN_EVENT * events, _LONGEST_RUN_AN_EVENT * events
        self._searchers = [_Searcher(start.flat, seed, first_run) for seed in range(THREADS)]

    def best(self) -> tuple[Table[Choice], SchedulingScore]:
        with self._lock:
            return self._best.snapshot(), self.score

    def offer(self, other: Table[Choice], score: SchedulingScore) -> None:
        """Take over whatever is better in another conflict-free schedule."""
        with self._lock:
            self._best.combine(other, score)
            self.score, self._scale = self._best.score, self._best.mean_excess()

    def run_briefly(self) -> None:
        """Make a short first run in the caller's thread. It is the same every time."""
        self._run(self._searchers[0], min(self._searchers[0].work, _SLICE), _BRIEF_HOTTEST)

    def use_threads(self, count: int) -> None:
        """Search in the background with this many threads. Wait for the others to end."""
        for searcher in self._searchers[:count]:
            searcher.start(self._keep_running)
        for searcher in self._searchers[count:]:
            searcher.ask_to_stop()
        for searcher in self._searchers[count:]:
            searcher.join()

    def _goes_on(self, searcher: "_Searcher") -> bool:
        in_time = time.monotonic() < self._deadline
        return in_time and self.score.cost > self.bound and not searcher.schedule.state.stop

    def _keep_running(self, searcher: "_Searcher") -> None:
        pace = 0.0  # seconds for a unit of work
        while self._goes_on(searcher):
            began = time.monotonic()
            # If there is no time for two more runs, one takes all of it.
            following = min(searcher.work * _GROWTH, self._longest_run)
            is_last = began + pace * (searcher.work + following) > self._deadline
            low, high = _HOTTEST
            hottest = low * (high / low) ** searcher.random.random()
            self._run(searcher, INFINITE if is_last else searcher.work, hottest)
            pace, searcher.work = (time.monotonic() - began) / searcher.work, following

    def _run(self, searcher: "_Searcher", work: int, hottest: float) -> None:
        """Cool down over this much work, or sooner if the deadline requires it."""
        schedule, began = searcher.schedule, time.monotonic()
        schedule.begin_run(self.best()[0])
        done, step = 0.0, min(1.0, _SLICE / work)
        while done < 1 and self._goes_on(searcher):
            now = time.monotonic()
            if done:
                step = max(_SLICE / work, (1 - done) * (now - began) / (self._deadline - began))
            began, scale = now, self._scale
            hot, cold = (scale * _temperature(hottest, each) for each in (done, done + step))
            schedule.anneal(min(work, _SLICE), hot, cold)
            done += step
            self.offer(schedule.state.kept, schedule.score)
            if schedule.best_score < self.score:
                self.offer(schedule.state.best, schedule.best_score)
            if done > _TOGETHER_FROM and self.score.cost < schedule.best_score.cost:
                schedule.begin_run(self.best()[0])


def _temperature(hottest: float, done: float) -> float:
    """Return the temperature when this share of a run is done. It falls slowly at first, as that
    is when trains change their order over long distances.
    """
    return float(hottest * (_COLDEST / hottest) ** (done**1.5))


class _Searcher:
    """What one thread works with. `work` is the length of its next run."""

    def __init__(self, flat: FlatProblem, seed: int, work: int) -> None:
        self.random, self.work = random.Random(seed), work
        self.schedule = Schedule(flat, self.random.randrange(1, 2**30))
        self._running: Future[None] | None = None

    def start(self, function: Callable[["_Searcher"], None]) -> None:
        def run(result: Future[None]) -> None:
            try:
                function(self)
                result.set_result(None)
            except Exception as error:
                result.set_exception(error)

        # A pool's threads would keep the process alive until the deadline of an abandoned search.
        if self._running is None:
            self._running = Future()
            threading.Thread(target=run, args=(self._running,), daemon=True).start()

    def ask_to_stop(self) -> None:
        self.schedule.state.stop = 1

    def join(self) -> None:
        if self._running:
            self._running.result()
        self._running, self.schedule.state.stop = None, 0
