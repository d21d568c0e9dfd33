"""An index of planned runs by section, track and time, for propagating delay."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from railgui.model.clock import HOUR
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Ints
from railgui.rules.checks.regions import Regions
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.section_tracks import fixed_track, has_track_choice
from railgui.rules.traffic import Traffic


class PlannedRun(NamedTuple):
    """One run at its planned times. Runs sort by their time of entry."""

    enter: int
    leave: int
    train: int
    day: int
    position: int
    section: int
    track: int
    forward: bool
    day_mask: int
    category: int
    braking_m: int


def _table(rows: CallTable, tracks: Ints) -> Ints:
    """Return an array with a row for each run and the columns of `PlannedRun`."""
    when = (rows.departure, rows.next_arrival, rows.train, rows.day, rows.position)
    where = (rows.section, tracks, rows.forward)
    return np.column_stack((*when, *where, rows.day_mask, rows.category, rows.braking_m))


class RunIndex:
    """Looks up planned runs. It indexes an hour at a time, as delay seldom spreads far."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._reach: list[int] = traffic.separation.run_reach.tolist()
        self._closed = {closed.place for closed in traffic.restrictions.section_closures}
        self._blocks: dict[int, tuple[Ints, Ints]] = {}
        self._by_track: dict[tuple[int, int, int], _TrackRuns] = {}
        self._trains: dict[int, tuple[Ints, Ints]] = {}

    def near(self, section: int, track: int, enter: int, leave: int) -> list[PlannedRun]:
        """Return the runs that could conflict with one at these times, possibly repeated."""
        reach, runs = self._reach[section], []
        for block in range(enter // HOUR, (leave + reach) // HOUR + 1):
            runs += self._track_runs(section, track, block).between(enter - reach, leave + reach)
        return runs

    def runs_of(self, train: int, around: int) -> dict[int, PlannedRun]:
        """Return a train's runs by position, on the day when it is nearest to `around`.

        Runs that another portion stands for are left out.
        """
        if train not in self._trains:
            group = with_partners([train], self.traffic.project.couplings)
            rows = self.traffic.movements_of(group).runs
            rows = rows.take((rows.train == train) & (rows.day_mask != 0))
            tracks = self.traffic.values.tracks[rows.section]
            table = _table(rows, fixed_track(tracks, rows.forward, 0))
            self._trains[train] = table[rows.section != NOWHERE], rows.day[rows.section != NOWHERE]
        table, days = self._trains[train]
        if not len(table):
            return {}
        runs = map(
            PlannedRun._make, table[days == days[np.abs(table[:, 0] - around).argmin()]].tolist()
        )
        return {run.position: self._on_its_track(run) for run in runs}

    def _on_its_track(self, run: PlannedRun) -> PlannedRun:
        tracks = self.traffic.project.network.sections[run.section].tracks
        if not has_track_choice(tracks) and run.section not in self._closed:
            return run
        return next(
            other
            for track in range(1, tracks + 1)
            for other in self.near(run.section, track, run.enter, run.enter)
            if other[:5] == run[:5]
        )

    def _track_runs(self, section: int, track: int, block: int) -> "_TrackRuns":
        if (section, track, block) not in self._by_track:
            track_keys, table = self._block(block)
            first, last = track_keys.searchsorted([section * 16 + track, section * 16 + track + 1])
            self._by_track[section, track, block] = _TrackRuns(table[first:last])
        return self._by_track[section, track, block]

    def _block(self, block: int) -> tuple[Ints, Ints]:
        if block not in self._blocks:
            tracks, start = self.traffic.values.tracks[:-1], block * HOUR
            regions = Regions.of(np.arange(len(tracks)), start, start + HOUR)
            rows = self.traffic.runs(self.traffic.with_busy_periods(regions))
            track, _ = assign_tracks(self.traffic, rows)
            track_keys = rows.section * 16 + track
            order = track_keys.argsort(kind="stable")
            self._blocks[block] = track_keys[order], _table(rows, track)[order]
        return self._blocks[block]


class _TrackRuns:
    """The runs on one track in order of entry, converted from array rows only when needed."""

    def __init__(self, table: Ints) -> None:
        self._table = table
        self._entries: list[int] = table[:, 0].tolist()
        self._latest_exits: list[int] = np.maximum.accumulate(table[:, 1]).tolist()
        self._runs: dict[int, PlannedRun] = {}

    def between(self, first: int, last: int) -> list[PlannedRun]:
        rows = range(bisect_left(self._latest_exits, first), bisect_right(self._entries, last))
        return [self._runs.get(row) or self._unpacked(row) for row in rows]

    def _unpacked(self, row: int) -> PlannedRun:
        self._runs[row] = run = PlannedRun._make(self._table[row].tolist())
        return run
