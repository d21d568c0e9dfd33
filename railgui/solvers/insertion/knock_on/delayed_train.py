"""The delays of one planned train while a path is being fitted in."""

from dataclasses import replace

import numpy as np

from railgui.model.clock import HOUR, LATEST
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.timetable.train import Train
from railgui.solvers.insertion.problem import InsertionProblem

_LONGEST_DELAY_S = 3 * HOUR


class CannotFitError(Exception):
    """The trains in the way of a path cannot be delayed without a new conflict."""


class DelayedTrain:
    """A planned train with a delay in seconds, `late`, for each of its events.

    Event 2p is the arrival of call p, and 2p + 1 its departure. The train makes up time only where
    a least running time or dwell is known.
    """

    def __init__(self, problem: InsertionProblem, train: Train) -> None:
        self.train, self._cost_model = train, problem.cost_model
        self._runner = problem.project, train.category, train.stock
        category = problem.project.category(train.category)
        table = train.calls.table
        self.stations: list[int] = train.calls.stations
        self.times: list[int] = train.expected.table[:, TIMES].ravel().tolist()
        self.late = [0] * len(self.times)
        self._early = _earliness(train)
        self._planned: list[int] = table[:, TIMES].ravel().tolist()
        self._least: list[int] = table[:, [Column.LEAST_DWELL, Column.LEAST_RUN]].ravel().tolist()
        self._stops: list[int] = table[:, Column.STOP].tolist()
        self._spare = [0] * len(self.times)
        if (
            any(self._least)
            or category.speed_kmh
            or category.running_s
            or problem.project.physics.consists
        ):
            self._spare[:-1] = map(self._spare_s, range(len(self.times) - 1))

    def hold(self, event: int, late: int, stand: bool = False) -> None:
        """Delay an event to `late` seconds, and the following events as far as necessary.

        A passing train is slowed on the run before, unless it must `stand` to keep the section
        free.
        """
        position, leaves = divmod(event, 2)
        if leaves and stand and position and not self._stops[position]:
            self._stop_at(position)
        moment = self.times[event] == self.times[event - 1]
        if leaves and moment and not (position and self._stops[position]):
            event -= 1
        self._push(event, late)

    @property
    def added(self) -> list[int]:
        """The delay against the plan that each event gains. A train that is early gains less."""
        if not self._early:
            return self.late
        return [max(0, late - early) for late, early in zip(self.late, self._early, strict=True)]

    def retimed(self) -> Train:
        """Return the train with the delays added to its calls."""
        table = self.train.calls.table.astype(np.int64)
        late = np.array(self.late).reshape(-1, 2)
        table[:, TIMES] += late
        table[:, Column.STOP] = self._stops
        # An estimate is interpolated, so a time that moved unlike its neighbours is now exact.
        table[1:-1, Column.ESTIMATED] *= (late[1:-1] == late[:-2, 1:]).all(axis=1) & (
            late[1:-1, 1] == late[2:, 0]
        )
        return replace(self.train, calls=Calls.from_table(table, self.train.calls.tracks))

    def _stop_at(self, position: int) -> None:
        """Turn a pass into a stop, adding the time lost in braking and starting."""
        self._stops[position] = True
        for event in (2 * position - 1, 2 * position + 1):
            if least := self._least_run_s(event // 2):
                self._spare[event] = min(self._spare[event], self._takes_s(event) - least)
            self._push(event + 1, self.late[event] - self._spare[event])

    def _push(self, event: int, late: int) -> None:
        lates, spare = self.late, self._spare
        if late <= lates[event]:
            return
        off_the_clock = late > _LONGEST_DELAY_S or self.times[-1] + late > LATEST
        if off_the_clock or self._cost_model.is_past(self.times[event]):
            raise CannotFitError
        for later in range(event, len(lates)):
            if late <= lates[later]:
                break
            lates[later] = late
            late -= spare[later]

    def _takes_s(self, event: int) -> int:
        return self._planned[event + 1] - self._planned[event]

    def _spare_s(self, event: int) -> int:
        """Return the time that the train can make up between this event and the next."""
        least = self._least[event]
        if event % 2:
            step = self.stations[event // 2], self.stations[event // 2 + 1]
            if least or knows_running_time(*self._runner, *step):
                least = self._least_run_s(event // 2)
        return max(0, self._takes_s(event) - least) if least else 0

    def _least_run_s(self, position: int) -> int:
        a, b = self.stations[position : position + 2]
        rule = required_times(*self._runner, a, b).of(
            self._stops[position], self._stops[position + 1]
        )
        return max(rule, self._least[2 * position + 1])


def _earliness(train: Train) -> list[int]:
    """Return how far ahead of the plan each event is, or nothing if the train runs as planned."""
    if train.expected is train.planned:
        return []
    planned, found = train.planned, []
    for key, call in zip(train.calls.positions, train.expected, strict=True):
        due = planned[planned.positions[key]] if key in planned.positions else call
        found += [max(0, due.arrival - call.arrival), max(0, due.departure - call.departure)]
    return found
