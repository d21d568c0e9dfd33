"""Propagates delay along sections, from the new train to those behind it and onward."""

import heapq
from collections import defaultdict
from itertools import pairwise

from railgui.solvers.insertion.cost_model import COST
from railgui.solvers.insertion.knock_on.delayed_train import CannotFitError, DelayedTrain
from railgui.solvers.insertion.knock_on.run_index import PlannedRun, RunIndex
from railgui.solvers.insertion.search.paths import FoundPath

_MOST_TRAINS = 40


class DelayPropagation:
    """Delays planned trains until their runs are separated again, working in order of entry.

    Of two runs that conflict, the one planned later gives way, unless it may not be slowed. The new
    train keeps its path. `CannotFitError` is raised if too many trains are reached, or if knock-on
    delay raises the path's key above `ceiling`.
    """

    def __init__(self, path: FoundPath, run_index: RunIndex, ceiling: int) -> None:
        self._problem = problem = path.graph.problem
        self._run_index, self.separation = run_index, run_index.traffic.separation
        self._forced, self._knock_on_limit = path.forced, (ceiling - path.key) // COST
        self._around = (path.departure + path.arrival) // 2
        self.delayed_trains: dict[int, DelayedTrain] = {}
        self._runs: dict[int, dict[int, PlannedRun]] = {}
        self._moved: dict[tuple[int, int], list[PlannedRun]] = defaultdict(list)
        self._settled: dict[PlannedRun, tuple[int, int]] = {}
        self._queue: list[PlannedRun] = []
        self._waiting: set[PlannedRun] = set()
        network, pattern = problem.project.network, path.graph.pattern
        traits = problem.traits(pattern)
        who = (problem.days, traits.category, traits.braking_m)
        for position, (step, ahead) in enumerate(pairwise(path.steps)):
            a, b = pattern.route[position : position + 2]
            where = (
                position,
                network.section_index(a, b),
                step.track,
                network.section(a, b).a == a,
            )
            self._enqueue(
                PlannedRun(step.departure, ahead.arrival, problem.train_id, 0, *where, *who)
            )

    def may_slow(self, train: int) -> bool:
        return (
            train != self._problem.train_id
            and self._problem.cost_model.delay_units(train) is not None
        )

    def delayed_train(self, train: int) -> DelayedTrain:
        """Return a train's delays, adding the train to `delayed_trains` on first use."""
        if train not in self.delayed_trains:
            too_much = (
                len(self.delayed_trains) == _MOST_TRAINS or self.knock_on() > self._knock_on_limit
            )
            if too_much or not self.may_slow(train):
                raise CannotFitError
            self.delayed_trains[train] = DelayedTrain(
                self._problem, self._problem.project.trains[train]
            )
            self._runs[train] = self._run_index.runs_of(train, self._around)
        return self.delayed_trains[train]

    def hold(self, train: int, event: int, late: int, stand: bool = False) -> bool:
        """Make an event at least `late` seconds late. Return whether that changed it."""
        delayed_train = self.delayed_train(train)
        if late <= delayed_train.late[event]:
            return False
        delayed_train.hold(event, late, stand)
        # The run before may have changed too. Those after follow as each is settled.
        for position in (event // 2 - 1, event // 2):
            self._enqueue_if_moved(train, position)
        self._hold_partners(train)
        return True

    def _hold_partners(self, train: int) -> None:
        """Make the portions that are coupled to a train as late as it is, while they are."""
        project, late = self._problem.project, self.delayed_trains[train].late
        for coupling in project.couplings:
            if train in (coupling.first, coupling.second):
                shared = coupling.seen_from(train, project.trains)
                ahead = 2 * (shared.theirs.start - shared.own.start)
                for event in range(2 * shared.own.start + 1, 2 * shared.own[-1] + 1):
                    if late[event] and not project.trains[shared.partner].cancelled:
                        waits = event % 2 and late[event] > late[event - 1]
                        self.hold(shared.partner, event + ahead, late[event], bool(waits))
                        # Its runs after the stretch do not follow a run of its own.
                        self._enqueue_if_moved(shared.partner, (event + ahead) // 2)

    def settle(self) -> None:
        """Separate the queued runs from their neighbours, until no run moves any more."""
        while self._queue:
            run = heapq.heappop(self._queue)
            self._waiting.remove(run)
            self._settled[run] = self._times(run)
            for other in self._nearby_runs(run):
                self._separate(*((run, other) if run < other else (other, run)))
            if run.train in self._runs:
                self._enqueue_if_moved(run.train, run.position + 1)

    def knock_on(self) -> int:
        """Return the cost of all delay so far, beyond what the search has already charged."""
        price = self._problem.cost_model.delay_units
        return sum(
            (price(train) or 0) * max(0, max(delayed_train.added) - self._forced[train])
            for train, delayed_train in self.delayed_trains.items()
        )

    def _nearby_runs(self, run: PlannedRun) -> list[PlannedRun]:
        """Return the runs that may conflict with this one, omitting those clearly apart."""
        (enter, leave), found = self._settled[run], set()
        headway = int(self.separation.safe_headway[run.section])
        planned = self._run_index.near(run.section, run.track, enter, leave)
        for other in planned + self._moved[run.section, run.track]:
            if other.train != run.train and other.day_mask & run.day_mask:
                since, until = self._times(other)
                ahead = enter - since >= headway and leave - until >= headway
                behind = since - enter >= headway and until - leave >= headway
                if other.forward != run.forward or not (ahead or behind):
                    found.add(other)
        return sorted(found)

    def _enqueue_if_moved(self, train: int, position: int) -> None:
        run = self._runs[train].get(position)
        if run and self._times(run) != self._settled.get(run, run[:2]):
            self._enqueue(run)

    def _enqueue(self, run: PlannedRun) -> None:
        if run not in self._waiting:
            self._waiting.add(run)
            if run not in self._settled:
                self._moved[run.section, run.track].append(run)
            heapq.heappush(self._queue, run)

    def _times(self, run: PlannedRun) -> tuple[int, int]:
        if (delayed_train := self.delayed_trains.get(run.train)) is None:
            return run.enter, run.leave
        event = 2 * run.position + 1
        return run.enter + delayed_train.late[event], run.leave + delayed_train.late[event + 1]

    def _shortfall(
        self, ahead: PlannedRun, times: tuple[int, int], behind: PlannedRun, own: tuple[int, int]
    ) -> tuple[int, int]:
        """Return how much later than `own` the run `behind` must enter and leave to follow."""
        gap = self.separation.single_run_gap(
            ahead.section, ahead, ahead.forward, behind, behind.forward
        )
        return gap.shortfall(times, own)

    def _missing(
        self, a: PlannedRun, a_times: tuple[int, int], b: PlannedRun, b_times: tuple[int, int]
    ) -> int:
        """Return the seconds by which two runs are too close, in the better of the two orders."""
        missing = max(self._shortfall(a, a_times, b, b_times))
        if missing <= 0:
            return 0
        return min(missing, max(self._shortfall(b, b_times, a, a_times)))

    def _separate(self, ahead: PlannedRun, behind: PlannedRun) -> None:
        """Delay one of two runs if they are too close, and closer than they were planned."""
        times, own = self._times(ahead), self._times(behind)
        if (missing := self._missing(ahead, times, behind, own)) <= 0:
            return
        new = self._problem.train_id in (ahead.train, behind.train)
        before = 0 if new else self._missing(ahead, ahead[:2], behind, behind[:2])
        if missing <= before:
            return
        if not self.may_slow(behind.train):
            ahead, times, behind, own = behind, own, ahead, times
        elif before > 0 and self._delay_run(behind, times[0] - ahead.enter, times[1] - ahead.leave):
            return  # they were too close already, and stay as they were
        at_entry, at_exit = self._shortfall(ahead, times, behind, own)
        opposed = ahead.forward != behind.forward
        if self._delay_run(behind, own[0] + at_entry - behind.enter, 0, opposed):
            own = self._times(behind)
            _, at_exit = self._shortfall(ahead, times, behind, own)
        self._delay_run(behind, 0, own[1] + at_exit - behind.leave)

    def _delay_run(self, run: PlannedRun, at_entry: int, at_exit: int, stand: bool = False) -> bool:
        event = 2 * run.position + 1
        entered = at_entry > 0 and self.hold(run.train, event, at_entry, stand)
        return (at_exit > 0 and self.hold(run.train, event + 1, at_exit)) or entered
