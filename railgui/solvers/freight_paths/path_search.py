"""Finds the best free path for every second of departure, by backward dynamic programming."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.timetable.calls import Calls, Column
from railgui.model.values import Floats, Ints
from railgui.rules.section_tracks import has_track_choice
from railgui.solvers.freight_paths.corridor import Corridor, Tracks
from railgui.solvers.freight_paths.strategies import STANDING, Strategy


class RunningStyle(NamedTuple):
    """What a search prefers: the seconds charged for a stop (`stop_s`) and for a kWh (`kwh_s`).

    `waits` are extra stops that the path must make: their seconds, by position on the route.
    """

    stop_s: float
    kwh_s: float = 0.0
    waits: Mapping[int, int] = {}


class _Run(NamedTuple):
    """One way to run a section. `tracks` has the free track for each second of entry, or 0."""

    strategy: Strategy
    seconds: int
    tracks: Tracks


class _Step(NamedTuple):
    """The decisions at one station.

    `best_run` is the index of the best of `runs` for each entry speed and second. `departure` is
    the best departure for each second at which a train arrives and stops.
    """

    runs: list[_Run]
    best_run: dict[float, NDArray[np.int16]]
    departure: NDArray[np.int32]


class PathSearch:
    """The best paths through a corridor in one running style, computed on construction.

    `cost[t]` is the cost of the best path that departs at second `t`: its arrival time plus the
    style's charges. It is infinite if there is no path.
    """

    def __init__(
        self, corridor: Corridor, strategies: Sequence[Sequence[Strategy]], style: RunningStyle
    ) -> None:
        self._corridor, self._style = corridor, style
        self._seconds = np.arange(corridor.size, dtype=np.int32)
        self._steps: list[_Step] = []
        self._infinite = np.full(corridor.size, np.inf)
        # The least cost from the present station to the destination, by speed and second.
        onward = {STANDING: np.where(corridor.arrivals[-1], self._seconds, np.inf)}
        for position in reversed(range(len(strategies))):
            runs = [
                _Run(strategy, seconds, tracks)
                for strategy in strategies[position]
                if strategy.exit_kmh in onward
                and (strategy.entry_kmh == STANDING or self._may_pass(position))
                for seconds, tracks in corridor.entries(position, strategy.seconds).items()
                if seconds < corridor.size
            ]
            onward, best_run = self._best_runs(runs, onward)
            departure = self._seconds
            if position > 0 and STANDING in onward:
                onward[STANDING], departure = self._best_waits(position, onward[STANDING])
            for cost in onward.values():
                np.putmask(cost, ~corridor.arrivals[position], np.inf)
            self._steps.insert(0, _Step(runs, best_run, departure))
        self.cost = onward.get(STANDING, self._infinite)

    def paths(self, departures: Ints) -> list[tuple[Calls, float | None]]:
        """Return the calls and energy of the path for each departure. Each must have a path."""
        pattern, start, count = self._corridor.pattern, self._corridor.start, len(departures)
        # A row of `Calls.table` for each station, whose times are filled in below.
        blank = [
            pattern.call(position, 0, 0, True)[: len(Column)]
            for position in range(len(pattern.route))
        ]
        table = np.tile(np.array(blank, np.int32), (count, 1, 1))  # by path, station and column
        time, speed, energy = departures.copy(), np.full(count, STANDING), np.zeros(count)
        for position, step in enumerate(self._steps):
            call = table[:, position]
            call[:, Column.ARRIVAL], call[:, Column.STOP] = start + time, speed == STANDING
            time = np.where(speed == STANDING, step.departure[time], time)
            call[:, Column.DEPARTURE] = start + time
            chosen = np.zeros(count, np.int64)
            for entry, best_run in step.best_run.items():
                chosen = np.where(speed == entry, best_run[time], chosen)
            names_track = has_track_choice(
                self._corridor.network.section(*pattern.route[position : position + 2]).tracks
            )
            for index in np.unique(chosen).tolist():
                (strategy, seconds, tracks), rows = step.runs[index], chosen == index
                if names_track:
                    call[rows, Column.SECTION_TRACK] = tracks[time[rows]]
                time[rows] += seconds
                speed[rows] = strategy.exit_kmh
                energy[rows] += np.nan if strategy.energy_kwh is None else strategy.energy_kwh
        table[:, -1, Column.ARRIVAL] = table[:, -1, Column.DEPARTURE] = start + time
        energies = [None if np.isnan(kwh) else kwh for kwh in energy.tolist()]
        return [(Calls(rows.tobytes()), kwh) for rows, kwh in zip(table, energies, strict=True)]

    def _may_pass(self, position: int) -> bool:
        return not (self._corridor.pattern.must_stop(position) or position in self._style.waits)

    def _best_runs(
        self, runs: list[_Run], onward: dict[float, Floats]
    ) -> tuple[dict[float, Floats], dict[float, NDArray[np.int16]]]:
        """Return the least cost, and the run that gives it, for each entry speed and second."""
        speeds = {run.strategy.entry_kmh for run in runs}
        best = {speed: self._infinite.copy() for speed in speeds}
        best_run = {speed: np.zeros(self._corridor.size, np.int16) for speed in speeds}
        for index, (strategy, seconds, tracks) in enumerate(runs):
            entry, exit_kmh, energy = strategy.entry_kmh, strategy.exit_kmh, strategy.energy_kwh
            price = self._style.kwh_s * (energy or 0) + self._style.stop_s * (exit_kmh == STANDING)
            cost = onward[exit_kmh][seconds:] + price
            better = (cost < best[entry][:-seconds]) & (tracks[:-seconds] != 0)
            np.copyto(best[entry][:-seconds], cost, where=better)
            np.copyto(best_run[entry][:-seconds], index, where=better)
        return best, best_run

    def _best_waits(
        self, position: int, cost_if_leaving: Floats
    ) -> tuple[Floats, NDArray[np.int32]]:
        """Return the least cost, and the departure that gives it, for a stop at each second."""
        corridor = self._corridor
        dwell = max(corridor.pattern.dwells.get(position, 0), self._style.waits.get(position, 0))
        cost, departure = self._infinite.copy(), self._seconds + np.int32(dwell)
        may_wait = corridor.may_wait(position)
        for first, last in corridor.stays[position]:
            if last - first < dwell:
                continue
            arriving, ready = slice(first, last + 1 - dwell), slice(first + dwell, last + 1)
            cost[arriving] = (
                _suffix_minimum(cost_if_leaving[ready]) if may_wait else cost_if_leaving[ready]
            )
            # Of the departures with that cost, take the earliest.
            is_best = cost_if_leaving[ready] == cost[arriving]
            departure[arriving] = _suffix_minimum(np.where(is_best, self._seconds[ready], last))
        return cost, departure


def _suffix_minimum(values: NDArray[np.generic]) -> NDArray[np.generic]:
    """Return the minimum of each value and all that follow it."""
    return np.minimum.accumulate(values[::-1])[::-1]
