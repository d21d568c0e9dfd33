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
    """The cost weights of a search: the seconds charged for a stop, and for a kWh.

    `waits` are dwells that the path must make, by position on the route.
    """

    stop_s: float
    kwh_s: float = 0.0
    waits: Mapping[int, int] = {}


class _Run(NamedTuple):
    strategy: Strategy
    seconds: int
    tracks: Tracks


class _Step(NamedTuple):
    """The decisions at one station.

    `taken` is the index of the best of `runs` for each entry speed and second. `leaves` is the best
    departure for a train that stops there at each second.
    """

    runs: list[_Run]
    taken: dict[float, NDArray[np.int16]]
    leaves: NDArray[np.int32]


class PathSearch:
    """The best paths through a corridor in one running style, computed on construction.

    `cost[t]` is the cost of the best path that departs at second `t`: its arrival time plus the
    style's charges. It is infinite if there is no path.
    """

    def __init__(
        self, corridor: Corridor, strategies: Sequence[Sequence[Strategy]], style: RunningStyle
    ) -> None:
        self._corridor, self._style = corridor, style
        self._clock = np.arange(corridor.size, dtype=np.int32)
        self._steps: list[_Step] = []
        self._never = np.full(corridor.size, np.inf)
        onward = {STANDING: np.where(corridor.arrivals[-1], self._clock, np.inf)}
        for position in reversed(range(len(strategies))):
            runs = [
                _Run(strategy, seconds, tracks)
                for strategy in strategies[position]
                if strategy.exit_kmh in onward
                and (strategy.entry_kmh == STANDING or self._may_pass(position))
                for seconds, tracks in corridor.entries(position, strategy.seconds).items()
                if seconds < corridor.size
            ]
            onward, taken = self._best_runs(runs, onward)
            leaves = self._clock
            if position and STANDING in onward:
                onward[STANDING], leaves = self._best_waits(position, onward[STANDING])
            for cost in onward.values():
                np.putmask(cost, ~corridor.arrivals[position], np.inf)
            self._steps.insert(0, _Step(runs, taken, leaves))
        self.cost = onward.get(STANDING, self._never)

    def paths(self, departures: Ints) -> list[tuple[Calls, float | None]]:
        """Return the calls and energy of the path for each departure. Each must have a path."""
        pattern, start, count = self._corridor.pattern, self._corridor.start, len(departures)
        blank = [
            pattern.call(position, 0, 0, True)[: len(Column)]
            for position in range(len(pattern.route))
        ]
        table = np.tile(np.array(blank, np.int32), (count, 1, 1))
        time, speed, energy = departures.copy(), np.full(count, STANDING), np.zeros(count)
        for position, step in enumerate(self._steps):
            call = table[:, position]
            call[:, Column.ARRIVAL], call[:, Column.STOP] = start + time, speed == STANDING
            time = np.where(speed == STANDING, step.leaves[time], time)
            call[:, Column.DEPARTURE] = start + time
            chosen = np.zeros(count, np.int64)
            for entry, taken in step.taken.items():
                chosen = np.where(speed == entry, taken[time], chosen)
            wide = has_track_choice(
                self._corridor.network.section(*pattern.route[position : position + 2]).tracks
            )
            for index in np.unique(chosen).tolist():
                (strategy, seconds, tracks), rows = step.runs[index], chosen == index
                call[rows, Column.SECTION_TRACK] = tracks[time[rows]] * wide
                time[rows] += seconds
                speed[rows] = strategy.exit_kmh
                energy[rows] += np.nan if strategy.energy_kwh is None else strategy.energy_kwh
        table[:, -1, Column.ARRIVAL] = table[:, -1, Column.DEPARTURE] = start + time
        known = [None if np.isnan(kwh) else kwh for kwh in energy.tolist()]
        return [(Calls(rows.tobytes()), kwh) for rows, kwh in zip(table, known, strict=True)]

    def _may_pass(self, position: int) -> bool:
        return not (self._corridor.pattern.must_stop(position) or position in self._style.waits)

    def _best_runs(
        self, runs: list[_Run], onward: dict[float, Floats]
    ) -> tuple[dict[float, Floats], dict[float, NDArray[np.int16]]]:
        """Return the least cost, and the run that gives it, for each entry speed and second."""
        speeds = {run.strategy.entry_kmh for run in runs}
        best = {speed: self._never.copy() for speed in speeds}
        taken = {speed: np.zeros(self._corridor.size, np.int16) for speed in speeds}
        for index, ((entry, exit_kmh, _, energy), seconds, tracks) in enumerate(runs):
            price = self._style.kwh_s * (energy or 0) + self._style.stop_s * (exit_kmh == STANDING)
            cost = onward[exit_kmh][seconds:] + price
            better = (cost < best[entry][:-seconds]) & (tracks[:-seconds] != 0)
            np.copyto(best[entry][:-seconds], cost, where=better)
            np.copyto(taken[entry][:-seconds], index, where=better)
        return best, taken

    def _best_waits(self, position: int, leaving: Floats) -> tuple[Floats, NDArray[np.int32]]:
        """Return the least cost, and the departure that gives it, for a stop at each second."""
        corridor = self._corridor
        dwell = max(corridor.pattern.dwells.get(position, 0), self._style.waits.get(position, 0))
        cost, leaves = self._never.copy(), self._clock + np.int32(dwell)
        may_wait = corridor.may_wait(position)
        for first, last in corridor.stays[position]:
            if last - first < dwell:
                continue
            arriving, ready = slice(first, last + 1 - dwell), slice(first + dwell, last + 1)
            cost[arriving] = _suffix_minimum(leaving[ready]) if may_wait else leaving[ready]
            is_best = leaving[ready] == cost[arriving]
            leaves[arriving] = _suffix_minimum(np.where(is_best, self._clock[ready], last))
        return cost, leaves


def _suffix_minimum(values: NDArray[np.generic]) -> NDArray[np.generic]:
    """Return the minimum of each value and all that follow it."""
    return np.minimum.accumulate(values[::-1])[::-1]
