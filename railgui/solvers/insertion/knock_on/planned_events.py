"""The events of planned trains, with the time that each can make up."""

from functools import cache, partial
from itertools import pairwise

import numpy as np

from railgui.compiled.memory import Table
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.timetable.calls import TIMES, Column
from railgui.model.timetable.train import Train
from railgui.model.values import Ints
from railgui.solvers.insertion.kernels.delay_state import Event
from railgui.solvers.insertion.kernels.state import NONE


class PlannedEvents:
    """Makes the `Event` rows of a project's trains, once for each.

    Event 2p is the arrival of call p, and 2p + 1 its departure. A train makes up time only where a
    least running time or dwell is known.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._rule = cache(partial(_rule, project))
        self._made: dict[int, tuple[Ints, Ints]] = {}

    def of(self, train_id: int) -> tuple[Ints, Ints]:
        """Return a train's events, and a row of four least running times for each call."""
        if train_id not in self._made:
            self._made[train_id] = self._make(self._project.trains[train_id])
        return self._made[train_id]

    def _make(self, train: Train) -> tuple[Ints, Ints]:
        table = train.calls.table
        rules = [
            self._rule(train.category, train.stock, *s) for s in pairwise(train.calls.stations)
        ]
        ruled = np.array([*rules, (0,) * 5])
        own, stops = table[:, Column.LEAST_RUN], table[:, Column.STOP]
        least = np.maximum(ruled[:, :4], own[:, None])
        running = least[np.arange(len(table)), 2 * stops + np.append(stops[1:], 0)]
        running *= (own != 0) | (ruled[:, 4] != 0)
        needs = np.column_stack((table[:, Column.LEAST_DWELL], running)).ravel()
        planned = table[:, TIMES].ravel()
        takes = np.diff(planned, append=planned[-1])
        events = Table(Event, len(planned)).fill(
            time=train.expected.table[:, TIMES].ravel(),
            early=_earliness(train) or 0,
            takes=takes,
            spare=np.maximum(0, takes - needs) * (needs != 0),
            stop=np.repeat(stops, 2),
            run=NONE,
        )
        return events.array, least


def _rule(project: Project, category: str, stock: str | None, a: int, b: int) -> tuple[int, ...]:
    """Return the four times that the rules require, and whether the train is known to keep them."""
    runner = project, category, stock
    return *required_times(*runner, a, b), knows_running_time(*runner, a, b)


def _earliness(train: Train) -> list[int]:
    """Return how far ahead of the plan each event is, or nothing if the train runs as planned."""
    if train.expected is train.planned:
        return []
    planned, found = train.planned, []
    for key, call in zip(train.calls.positions, train.expected, strict=True):
        due = planned[planned.positions[key]] if key in planned.positions else call
        found += [max(0, due.arrival - call.arrival), max(0, due.departure - call.departure)]
    return found
