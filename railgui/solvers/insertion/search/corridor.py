"""The traffic along a route, as the tables that the search reads. It holds for any speed."""

from functools import cached_property
from typing import Literal

import numpy as np

from railgui.compiled.memory import Table
from railgui.model.columns import spread
from railgui.model.infrastructure.router import Route
from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Ints
from railgui.rules.checks.regions import key
from railgui.rules.separation import TrainTraits
from railgui.rules.traffic import Traffic
from railgui.rules.windows.free_windows import FreeWindows
from railgui.rules.windows.section_slots import Span, openings, run_bounds
from railgui.solvers.insertion.kernels.state import Lane, Neighbour

_TRACK_BITS = 6
_SIDES: tuple[Literal["left"], Literal["right"]] = ("left", "right")


class Corridor:
    """The planned runs and the free windows of a route within `span`, for one more train.

    It holds the runs on the tracks that the train may use. `trains` has the ids that the column
    `train` of a `Neighbour` stands for. Each of a section's `openings` has an entry in
    `lane_position`, and in `lane_levels` the least time of its slow order, or 0.
    """

    def __init__(
        self, traffic: Traffic, route: Route, train: TrainTraits, days: int, span: Span
    ) -> None:
        self.span, self._separation, self._train = span, traffic.separation, train
        self.windows = windows = FreeWindows(traffic, route, [span] * len(route), train, days)
        sections, indices = traffic.project.network.sections, windows.sections.tolist()
        forward = [sections[index].a == a for index, a in zip(indices, route, strict=False)]
        self.forward = np.array(forward)
        self.by_distance = traffic.separation.by_distance[windows.sections]
        found = [
            (position, *slot)
            for position, step in enumerate(zip(indices, forward, strict=True))
            for slot in openings(traffic, *step)
        ]
        table = np.array(found, np.int64).reshape(-1, 9)
        self.lane_position, self._openings = table[:, 0], table[:, 1:]
        self.lane_levels = table[:, 5]
        self._lane_tracks = _track_key(self.lane_position, table[:, 7])
        position, rows = spread(
            *(windows.runs.section.searchsorted(windows.sections, side) for side in _SIDES)
        )
        tracks = _track_key(position, windows.tracks[rows])
        used = np.zeros(len(route) << _TRACK_BITS, bool)
        used[self._lane_tracks] = True
        order = np.flatnonzero(used[tracks])
        order = order[tracks[order].argsort(kind="stable")]
        self._runs, self._tracks = windows.runs.take(rows[order]), tracks[order]
        self.trains, self._train_index = np.unique(self._runs.train, return_inverse=True)

    def runs_near(self, tracks: Ints, enter: Ints, leave: Ints) -> tuple[Ints, CallTable]:
        """Return the planned runs that a path may meet, with the position of each.

        The path has a track and two times for each section.
        """
        own, (entries, latest_exits) = _track_key(np.arange(len(tracks)), tracks), self._times
        reach = self._separation.run_reach[self.windows.sections]
        first = latest_exits.searchsorted(key(own, enter - reach))
        position, rows = spread(first, entries.searchsorted(key(own, leave + reach), "right"))
        return position, self._runs.take(rows)

    @cached_property
    def _times(self) -> tuple[Ints, Ints]:
        exits = key(self._tracks, self._runs.next_arrival)
        return key(self._tracks, self._runs.departure), np.maximum.accumulate(exits)

    def bounds(self, runs: CallTable, positions: Ints | int, seconds: Ints | int) -> Ints:
        """Return the `run_bounds` that runs at these positions set for a run of `seconds`."""
        return run_bounds(self._separation, runs, self._train, self.forward[positions], seconds)

    def let_by(self, position: int, track: int, enter: int, leave: int, sooner: int) -> list[int]:
        """Return the trains that are clear ahead of a run, but not if it were `sooner` seconds
        earlier.
        """
        wanted = (position << _TRACK_BITS) + track
        rows = slice(*self._tracks.searchsorted([wanted, wanted + 1]))
        if self.by_distance[position]:
            runs = self._runs.take(rows)
            bounds, trains = self.bounds(runs, position, leave - enter), runs.train
        else:
            table = self._usual[1]
            bounds, trains = table.array[rows].T, self.trains[table.column("train")[rows]]
        room = np.minimum(enter - bounds[0], leave - bounds[1])
        found: list[int] = trains[(room >= 0) & (room < sooner)].tolist()
        return found

    @cached_property
    def _usual(self) -> tuple[Ints, Table[Neighbour]]:
        first, end = (self._tracks.searchsorted(self._lane_tracks, side) for side in _SIDES)
        lanes = np.column_stack((self._openings, np.zeros_like(first), first, end))
        return lanes, self._neighbours(np.arange(len(self._runs)), self._tracks, 0)

    def lanes(self, least: Ints, most: Ints) -> tuple[Ints, Table[Lane], Table[Neighbour]]:
        """Return the position of each lane, the lanes, and their runs.

        Under distance blocks, an opening has a lane for each running time from its `least` to its
        `most`. The lanes' own column `most` is left to fill.
        """
        (rows, runs), position = self._usual, self.lane_position
        if self.by_distance.any():
            opening, seconds = spread(least, np.where(self.by_distance[position], most, least) + 1)
            rows, position = rows[opening], position[opening]
            rows[:, -3] = seconds = seconds * self.by_distance[position]
            lane, found = spread(rows[:, -2], rows[:, -1])
            runs = self._neighbours(found, lane, seconds[lane])
            each = np.arange(len(rows))
            rows[:, -2], rows[:, -1] = (lane.searchsorted(each, side) for side in _SIDES)
        lanes = Table(Lane, len(rows), zeroed=False)
        lanes.array[:] = rows
        return position, lanes, runs

    def _neighbours(self, rows: Ints, group: Ints, seconds: Ints | int) -> Table[Neighbour]:
        """Return the table of these runs, which are in order of their `group`."""
        runs = self._runs.take(rows)
        bounds = self.bounds(runs, self._tracks[rows] >> _TRACK_BITS, seconds)
        order, zero = key(group, bounds[0]).argsort(kind="stable"), key(group, 0)
        enter_from, leave_from, enter_to, leave_to = bounds.take(order, axis=1)
        soonest = zero + np.minimum(enter_to, leave_to)
        return Table(Neighbour, len(rows), zeroed=False).fill(
            enter_from=enter_from,
            leave_from=leave_from,
            enter_to=enter_to,
            leave_to=leave_to,
            latest_leave=np.maximum.accumulate(zero + leave_from) - zero,
            untouched=np.minimum.accumulate(soonest[::-1])[::-1] - zero,
            entry=runs.departure[order],
            train=self._train_index[rows][order],
        )


def _track_key(position: Ints, track: Ints) -> Ints:
    return (position << _TRACK_BITS) + track
