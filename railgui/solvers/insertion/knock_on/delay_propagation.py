"""Passing a delay down the line, from the new train to those behind it and on to theirs."""

import heapq
from collections import defaultdict
from itertools import pairwise

from railgui.solvers.insertion.cost_model import COST
from railgui.solvers.insertion.knock_on.delayed_train import DelayedTrain, StuckError
from railgui.solvers.insertion.knock_on.run_index import PlannedRun, RunIndex
from railgui.solvers.insertion.search.paths import FoundPath

_MOST_TRAINS = 40


class DelayPropagation:
    """Keeps runs apart on the sections. Of two that clash, the one planned later gives way, unless
    it may not be slowed. The new train keeps its path. It gives up once knock-on lifts the path's
    key over the `ceiling`.
    """

    def __init__(self, path: FoundPath, board: RunIndex, ceiling: int) -> None:
        self._task = task = path.graph.task
        self._board, self.separation = board, board.traffic.separation
        self._forced, self._affordable = path.forced, (ceiling - path.key) // COST
        self._around = (path.departure + path.arrival) // 2
        self.journeys: dict[int, DelayedTrain] = {}
        self._runs: dict[int, dict[int, PlannedRun]] = {}
        self._moved: dict[tuple[int, int], list[PlannedRun]] = defaultdict(list)
        self._settled: dict[PlannedRun, tuple[int, int]] = {}
        self._queue: list[PlannedRun] = []
        self._waiting: set[PlannedRun] = set()
        network, pace = task.project.network, path.graph.pace
        traits = task.traits(pace)
        who = (task.days, traits.category, traits.braking_m)
        for position, (step, ahead) in enumerate(pairwise(path.steps)):
            a, b = pace.route[position : position + 2]
            track = step.slot.track if step.slot else 0
            where = (position, network.section_index(a, b), track, network.section(a, b).a == a)
            self._look_at(PlannedRun(step.departure, ahead.arrival, task.train_id, 0, *where, *who))

    def may_slow(self, train: int) -> bool:
        return train != self._task.train_id and self._task.tariff.delay_units(train) is not None

    def journey(self, train: int) -> DelayedTrain:
        if train not in self.journeys:
            too_much = len(self.journeys) == _MOST_TRAINS or self.knock_on() > self._affordable
            if too_much or not self.may_slow(train):
                raise StuckError
            self.journeys[train] = DelayedTrain(self._task, self._task.project.trains[train])
            self._runs[train] = self._board.runs_of(train, self._around)
        return self.journeys[train]

    def hold(self, train: int, event: int, late: int, stand: bool = False) -> bool:
        journey = self.journey(train)
        if late <= journey.late[event]:
            return False
        journey.hold(event, late, stand)
        # The run before may have changed too. Those after follow as each is settled.
        for position in (event // 2 - 1, event // 2):
            self._look_again(train, position)
        return True

    def settle(self) -> None:
        while self._queue:
            run = heapq.heappop(self._queue)
            self._waiting.remove(run)
            self._settled[run] = self._times(run)
            for other in self._in_the_way(run):
                self._separate(*((run, other) if run < other else (other, run)))
            if run.train in self._runs:
                self._look_again(run.train, run.position + 1)

    def knock_on(self) -> int:
        """The price of all delay so far, beyond what the search has counted."""
        price = self._task.tariff.delay_units
        return sum(
            (price(train) or 0) * max(0, max(journey.late) - self._forced[train])
            for train, journey in self.journeys.items()
        )

    def _in_the_way(self, run: PlannedRun) -> list[PlannedRun]:
        """Those that may clash with a run. It sifts out the commonest that do not, for speed."""
        (enter, leave), found = self._settled[run], set()
        headway = int(self.separation.safe_headway[run.section])
        planned = self._board.near(run.section, run.track, enter, leave)
        for other in planned + self._moved[run.section, run.track]:
            if other.train != run.train and other.weekday_mask & run.weekday_mask:
                since, until = self._times(other)
                ahead = enter - since >= headway and leave - until >= headway
                behind = since - enter >= headway and until - leave >= headway
                if other.forward != run.forward or not (ahead or behind):
                    found.add(other)
        return sorted(found)

    def _look_again(self, train: int, position: int) -> None:
        run = self._runs[train].get(position)
        if run and self._times(run) != self._settled.get(run, run[:2]):
            self._look_at(run)

    def _look_at(self, run: PlannedRun) -> None:
        if run not in self._waiting:
            self._waiting.add(run)
            if run not in self._settled:
                self._moved[run.section, run.track].append(run)
            heapq.heappush(self._queue, run)

    def _times(self, run: PlannedRun) -> tuple[int, int]:
        if (journey := self.journeys.get(run.train)) is None:
            return run.enter, run.leave
        event = 2 * run.position + 1
        return run.enter + journey.late[event], run.leave + journey.late[event + 1]

    def _shortfall(
        self, ahead: PlannedRun, times: tuple[int, int], behind: PlannedRun, own: tuple[int, int]
    ) -> tuple[int, int]:
        """How much later than at its `own` times `behind` must enter and leave, behind `ahead`."""
        gap = self.separation.single_run_gap(
            ahead.section, ahead, ahead.forward, behind, behind.forward
        )
        return gap.shortfall(times, own)

    def _missing(
        self, a: PlannedRun, a_times: tuple[int, int], b: PlannedRun, b_times: tuple[int, int]
    ) -> int:
        missing = max(self._shortfall(a, a_times, b, b_times))
        if missing <= 0:
            return 0
        return min(missing, max(self._shortfall(b, b_times, a, a_times)))

    def _separate(self, ahead: PlannedRun, behind: PlannedRun) -> None:
        times, own = self._times(ahead), self._times(behind)
        if (missing := self._missing(ahead, times, behind, own)) <= 0:
            return
        new = self._task.train_id in (ahead.train, behind.train)
        before = 0 if new else self._missing(ahead, ahead[:2], behind, behind[:2])
        if missing <= before:
            return
        if not self.may_slow(behind.train):
            ahead, times, behind, own = behind, own, ahead, times
        elif before > 0 and self._put_back(behind, times[0] - ahead.enter, times[1] - ahead.leave):
            return  # they were too close already, and stay as they were
        at_entry, at_exit = self._shortfall(ahead, times, behind, own)
        opposed = ahead.forward != behind.forward
        if self._put_back(behind, own[0] + at_entry - behind.enter, 0, opposed):
            own = self._times(behind)
            _, at_exit = self._shortfall(ahead, times, behind, own)
        self._put_back(behind, 0, own[1] + at_exit - behind.leave)

    def _put_back(self, run: PlannedRun, at_entry: int, at_exit: int, stand: bool = False) -> bool:
        event = 2 * run.position + 1
        entered = at_entry > 0 and self.hold(run.train, event, at_entry, stand)
        return (at_exit > 0 and self.hold(run.train, event + 1, at_exit)) or entered
