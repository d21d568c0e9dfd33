"""Finds the waits that the plan has only for a meet on single track, or for being overtaken."""

from collections.abc import Mapping
from statistics import median_low

import numpy as np

from railgui.model.infrastructure.network import Network
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, Call, Column
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import Train
from railgui.model.values import Ints


class MeetWaits:
    """The calls of a plan by station, and the waits that have been looked up in it."""

    def __init__(self, network: Network, trains: Mapping[int, Train]) -> None:
        self.network, self.trains = network, trains
        self._running = [train for train in trains.values() if not train.cancelled]
        self._found: dict[int, dict[int, int]] = {}
        packed = b"".join(train.calls.packed for train in self._running)
        self._table = np.frombuffer(packed, np.int32).reshape(-1, len(Column))
        sizes = np.array([len(train.calls) for train in self._running], np.int64)
        self._owner = np.repeat(np.arange(len(sizes)), sizes)
        stations, ends = self._table[:, Column.STATION], sizes.cumsum()
        self._came_from, self._goes_to = np.roll(stations, 1), np.roll(stations, -1)
        self._came_from[ends - sizes] = self._goes_to[ends - 1] = NOWHERE
        self._rows: dict[int, Ints] = {}

    def dwells_without(self, train_id: int) -> dict[int, int]:
        """Return the dwell that a train would have without each such wait, by position.

        That is none where it has no stop. At a stop it is the median of the train's other stops, or
        the shortest stop of its category at that station if that is longer.
        """
        if train_id not in self._found:
            train = self.trains[train_id]
            calls, found = list(train.calls), {}
            for position, call in enumerate(calls[1:-1], 1):
                if call.departure > call.arrival and not (call.stop and call.least_dwell_s):
                    usual = self._usual_dwell(train, calls, position) if call.stop else 0
                    if usual < call.departure - call.arrival and self._gives_way(
                        train, calls, position
                    ):
                        found[position] = usual
            self._found[train_id] = found
        return self._found[train_id]

    def _at(self, station: int) -> Ints:
        if station not in self._rows:
            self._rows[station] = np.flatnonzero(self._table[:, Column.STATION] == station)
        return self._rows[station]

    def _usual_dwell(self, train: Train, calls: list[Call], position: int) -> int:
        call = calls[position]
        others = [c for at, c in enumerate(calls[1:-1], 1) if c.stop and at != position]
        known = [median_low(c.departure - c.published_arrival for c in others)] if others else []
        dwell = call.departure - call.published_arrival
        if known and known[0] >= dwell:
            return known[0]
        rows = self._at(call.station)
        rows = rows[(self._came_from[rows] != NOWHERE) & (self._goes_to[rows] != NOWHERE)]
        table = self._table[rows]
        dwells = table[:, Column.DEPARTURE] - table[:, Column.ARRIVAL]
        dwells[table[:, Column.ESTIMATED] == ARRIVAL_ONLY] = 0
        for row in dwells.argsort().tolist():
            other = self._running[self._owner[rows[row]]]
            if table[row, Column.STOP] and other is not train and other.category == train.category:
                known.append(int(dwells[row]))
                break
        return max(known, default=dwell)

    def _gives_way(self, train: Train, calls: list[Call], position: int) -> bool:
        """Whether a train comes off the single track ahead during a call, or overtakes in it."""
        call, ahead = calls[position], calls[position + 1].station
        rows = self._at(call.station)
        arrival, departure = self._table[rows, Column.ARRIVAL], self._table[rows, Column.DEPARTURE]
        meets = (self._came_from[rows] == ahead) & (
            self.network.section(call.station, ahead).tracks == 1
        )
        overtakes = (self._goes_to[rows] == ahead) & (departure < call.departure)
        during = (call.arrival < arrival) & (arrival <= call.departure)
        others = (self._running[owner] for owner in self._owner[rows[during & (meets | overtakes)]])
        return any(other.running_days & train.running_days for other in others)


_last: list[MeetWaits] = []


def meet_waits(project: Project) -> MeetWaits:
    """Return the waits of a project's plan. Those of the last plan asked for are kept."""
    network, trains = project.network, project.scenario.plan.trains
    if not (_last and _last[0].trains is trains and _last[0].network is network):
        _last[:] = [MeetWaits(network, trains)]
    return _last[0]
