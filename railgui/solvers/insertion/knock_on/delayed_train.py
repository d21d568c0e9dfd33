"""The delays of one planned train while a path is being fitted in."""

from dataclasses import dataclass, replace

import numpy as np

from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.timetable.train import Train


class CannotFitError(Exception):
    """The trains in the way of a path cannot be delayed without a new conflict."""


@dataclass(frozen=True)
class DelayedTrain:
    """A planned train with a delay in seconds, `late`, for each of its events at `times`.

    `added` is the delay against the plan that each event gains, which is less for an early train.
    `stops` says where it now stops.
    """

    train: Train
    times: list[int]
    late: list[int]
    added: list[int]
    stops: list[int]

    def retimed(self) -> Train:
        """Return the train with the delays added to its calls."""
        table = self.train.calls.table.astype(np.int64)
        late = np.array(self.late).reshape(-1, 2)
        table[:, TIMES] += late
        table[:, Column.STOP] = self.stops
        # An estimate is interpolated, so a time that moved unlike its neighbours is now exact.
        table[1:-1, Column.ESTIMATED] *= (late[1:-1] == late[:-2, 1:]).all(axis=1) & (
            late[1:-1, 1] == late[2:, 0]
        )
        return replace(self.train, calls=Calls.from_table(table, self.train.calls.tracks))
