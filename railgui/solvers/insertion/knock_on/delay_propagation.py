"""Propagates delay along sections, from the new train to those behind it and onward."""

import numpy as np

from railgui.compiled.memory import Table, integers
from railgui.model.clock import HOUR
from railgui.model.timetable.coupling import with_partners
from railgui.model.values import Ints
from railgui.rules.checks.regions import FOREVER
from railgui.solvers.insertion.cost_model import COST
from railgui.solvers.insertion.kernels import delay_state, holding, settling
from railgui.solvers.insertion.kernels.delay_state import (
    TRACKS,
    Delays,
    Event,
    Met,
    MetRun,
    PairGap,
)
from railgui.solvers.insertion.kernels.state import NONE
from railgui.solvers.insertion.knock_on.delayed_train import CannotFitError, DelayedTrain
from railgui.solvers.insertion.knock_on.run_index import RunIndex, gap_columns
from railgui.solvers.insertion.knock_on.tables import with_rows
from railgui.solvers.insertion.search.paths import FoundPath

_MOST_TRAINS = 40
_LONGEST_DELAY_S = 3 * HOUR


class DelayPropagation:
    """Delays planned trains until their runs are separated again. The new train keeps its path.

    The kernels do that, and ask for each train that they reach. `CannotFitError` is raised if they
    reach too many, or if knock-on delay raises the path's key above `ceiling`.
    """

    def __init__(self, path: FoundPath, run_index: RunIndex, ceiling: int) -> None:
        if len(path.forced) > _MOST_TRAINS:
            raise CannotFitError
        self._problem = problem = path.graph.problem
        self._index, self.separation = run_index, run_index.traffic.separation
        self._forced, self._knock_on_limit = path.forced, (ceiling - path.key) // COST
        self._around = (path.departure + path.arrival) // 2
        self._traits = problem.traits(path.graph.pattern)
        # For each train that may be slowed: its row in `met`, and the range of its events.
        self._slowed: dict[int, tuple[int, int, int]] = {}
        self._event_count = self._run_count = 0
        self._delays = d = Delays()
        d.now = -FOREVER if problem.cost_model.now is None else problem.cost_model.now
        d.longest, d.lines = _LONGEST_DELAY_S, run_index.lines
        d.first_on_line = integers(np.full(len(d.lines), NONE))
        d.met, d.events, d.runs = Table(Met, 0), Table(Event, 0), Table(MetRun, 0)
        d.least, d.queue, d.near = Table(int, 0), Table(int, 0), Table(MetRun, 0)
        d.pair_gaps, d.asked = Table(PairGap, 0), Table(PairGap, 2)
        self._add_met(problem.train_id)
        self._add_runs(self._runs_of_path(path))

    def may_slow(self, train: int) -> bool:
        return (
            train != self._problem.train_id
            and self._problem.cost_model.delay_units(train) is not None
        )

    def delayed_train(self, train: int) -> DelayedTrain:
        """Return a train's delays as they are now. It counts as reached from then on."""
        _, first, end = self._reach(train)
        time, late, early, stop = (
            self._delays.events.column(name)[first:end]
            for name in ("time", "late", "early", "stop")
        )
        lists = (each.tolist() for each in (time, late, np.maximum(0, late - early), stop[::2]))
        return DelayedTrain(self._problem.project.trains[train], *lists)

    def delayed_trains(self) -> list[DelayedTrain]:
        """Return the trains that have any delay."""
        return [each for each in map(self.delayed_train, self._slowed) if any(each.late)]

    def hold(self, train: int, event: int, late: int, stand: bool = False) -> None:
        """Make an event at least `late` seconds late."""
        moved = holding.hold(self._delays, self._reach(train)[0], event, late, stand)
        if self._delays.need == delay_state.FAILED:
            raise CannotFitError
        if moved:
            self._hold_partners(train)

    def settle(self) -> None:
        """Separate the runs that have moved from their neighbours, until none moves any more."""
        d = self._delays
        while True:
            settling.settle(d)
            match d.need:
                case delay_state.NOTHING:
                    return
                case delay_state.TRAIN if self.may_slow(d.wanted):
                    self._reach(d.wanted)
                case delay_state.TRAIN:
                    self._add_met(d.wanted)
                case delay_state.GAPS:
                    self._add_gaps()
                case delay_state.PARTNERS:
                    self._hold_partners(d.wanted)
                case _:
                    raise CannotFitError

    def knock_on(self) -> int:
        """Return the cost of all delay so far, beyond what the search has already charged."""
        if not self._slowed:
            return 0
        events, price = self._delays.events, self._problem.cost_model.delay_units
        added = (events.column("late") - events.column("early"))[: self._event_count]
        most = np.maximum.reduceat(added, [first for _, first, _ in self._slowed.values()])
        return sum(
            (price(train) or 0) * max(0, seconds - self._forced.get(train, 0))
            for train, seconds in zip(self._slowed, most.tolist(), strict=True)
        )

    def _hold_partners(self, train: int) -> None:
        """Make the portions that are coupled to a train as late as it is, while they are."""
        project, d = self._problem.project, self._delays
        for coupling in project.couplings:
            if train in (coupling.first, coupling.second):
                shared = coupling.seen_from(train, project.trains)
                late, ahead = self.delayed_train(train).late, shared.theirs.start - shared.own.start
                for event in range(2 * shared.own.start + 1, 2 * shared.own[-1] + 1):
                    if late[event] and not project.trains[shared.partner].cancelled:
                        waits = event % 2 and late[event] > late[event - 1]
                        self.hold(shared.partner, event + 2 * ahead, late[event], bool(waits))
                        # Its runs after the stretch do not follow a run of its own.
                        met = self._slowed[shared.partner][0]
                        holding.enqueue_if_moved(d, met, event // 2 + ahead)

    def _reach(self, train: int) -> tuple[int, int, int]:
        """Return a train's entry in `_slowed`, after giving it to the kernels if they lack it."""
        if train not in self._slowed:
            too_much = len(self._slowed) == _MOST_TRAINS or self.knock_on() > self._knock_on_limit
            if too_much or not self.may_slow(train):
                raise CannotFitError
            d, first = self._delays, self._event_count
            events, least = self._index.events.of(train)
            d.events = with_rows(Event, d.events, first, events)
            d.least = with_rows(int, d.least, 2 * first, least.reshape(-1, 1))
            self._event_count += len(events)
            self._slowed[train] = d.met_count, first, self._event_count
            rows = self._index.runs_of(train, self._around)
            day = self._index.runs.column("day")[rows[0]] if len(rows) else 0
            is_coupled = len(with_partners([train], self._problem.project.couplings)) > 1
            self._add_met(train, (day, first, self._event_count, is_coupled))
            self._add_runs(self._index.runs.array[rows])
        return self._slowed[train]

    def _add_met(self, train: int, rest: tuple[int, ...] = (0, 0, 0, 0)) -> None:
        d = self._delays
        d.met = with_rows(Met, d.met, d.met_count, np.array([[train, *rest]]))
        d.met_count += 1

    def _add_runs(self, rows: Ints) -> None:
        """Add the `Run` rows of the train that was met last."""
        d, first = self._delays, self._run_count
        self._run_count += len(rows)
        d.index, d.runs = self._index.runs, with_rows(MetRun, d.runs, first, rows)
        d.runs.column("met")[first : self._run_count] = d.met_count - 1
        d.queue = with_rows(int, d.queue, d.queue_count, np.zeros((self._run_count, 1), np.int64))
        if len(d.near) < (most := self._index.most_on_line + self._run_count + 2):
            d.near = Table(MetRun, 2 * most, zeroed=False)
        settling.adopt(d, first, self._run_count)

    def _runs_of_path(self, path: FoundPath) -> Ints:
        corridor, problem = path.graph.corridor, self._problem
        section, forward = corridor.windows.sections, corridor.forward
        self._index.add(section)
        arrival, departure, _, track = np.array(path.steps).T
        when = departure[:-1], arrival[1:], problem.train_id, 0, np.arange(len(section))
        gaps = gap_columns(self.separation, section, self._traits, forward)
        columns = *when, section * TRACKS + track[:-1], forward, problem.days, *gaps
        return np.column_stack(np.broadcast_arrays(*columns))

    def _add_gaps(self) -> None:
        """Answer the kernels' question about two trains whose gaps depend on which they are."""
        d, problem = self._delays, self._problem
        for row in d.asked.array:
            line, leader, leader_forward, follower, follower_forward = row[:5].tolist()
            one, other = (
                self._traits
                if key == problem.train_id
                else self.separation.traits_of(problem.project.trains[key])
                for key in (leader, follower)
            )
            gap = self.separation.single_run_gap(
                line // TRACKS, one, bool(leader_forward), other, bool(follower_forward)
            )
            row[5:] = gap.seconds, gap.part
        d.pair_gaps = with_rows(PairGap, d.pair_gaps, d.pair_gap_count, d.asked.array)
        d.pair_gap_count += len(d.asked)
