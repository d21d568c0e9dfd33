"""An index of planned runs by track and time, for propagating delay."""

from typing import Any

import numpy as np

from railgui.compiled.memory import Table
from railgui.model.values import Flags, Ints
from railgui.rules.checks.regions import FOREVER, Regions, key
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.separation import Separation, Trains
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.kernels.delay_state import TRACKS, Line, Run
from railgui.solvers.insertion.knock_on.planned_events import PlannedEvents
from railgui.solvers.insertion.knock_on.tables import with_rows


def gap_columns(
    separation: Separation, section: Ints, trains: Trains, forward: Flags
) -> tuple[Any, Any, Any]:
    """Return the columns `headway`, `part` and `clearance` of some runs."""
    same = separation.run_gap(section, trains, forward, trains, forward)
    opposed = separation.run_gap(section, trains, ~forward, trains, forward)
    return same.seconds, same.part, opposed.seconds


class RunIndex:
    """The planned `runs` of the sections that delay has reached so far, and their `lines`.

    `most_on_line` is the number of runs on the busiest of those tracks.
    """

    def __init__(self, traffic: Traffic) -> None:
        self.traffic, separation = traffic, traffic.separation
        self.events = PlannedEvents(traffic.project)
        count = len(traffic.project.network.sections)
        section = np.repeat(np.arange(count), TRACKS)
        self.lines = Table(Line, len(section)).fill(
            reach=separation.run_reach[section],
            safe_headway=separation.safe_headway[section],
            whole=separation.length_mm[section],
            by_pair=np.isin(section, list(separation.pair_dependent_sections)),
        )
        self.runs, self.most_on_line = Table(Run, 0), 0
        self._is_indexed = np.zeros(count, bool)
        self._trains = np.zeros(0, np.int64)
        self._rows_of: dict[int, Ints] = {}

    def add(self, sections: Ints) -> None:
        """Index these sections too."""
        new = sections[~self._is_indexed[sections]]
        if not len(new):
            return
        self._is_indexed[new] = True
        runs = self.traffic.runs(Regions.of(new, -FOREVER, FOREVER))
        line = runs.section * TRACKS + assign_tracks(self.traffic, runs)[0]
        order = line.argsort(kind="stable")
        runs, line, count = runs.take(order), line[order], len(self._trains)
        when = runs.departure, runs.next_arrival, runs.train, runs.day, runs.position
        gaps = gap_columns(self.traffic.separation, runs.section, runs, runs.forward)
        latest = np.maximum.accumulate(key(line, runs.next_arrival)) - key(line, 0)
        rows = np.array([*when, line, runs.forward, runs.day_mask, *gaps, latest]).T
        self.runs = with_rows(Run, self.runs, count, rows)
        self._trains = np.append(self._trains, runs.train)
        first = np.flatnonzero(np.diff(line, prepend=-1))
        end = np.append(first[1:], len(line))[: len(first)]
        self.lines.column("first")[line[first]] = count + first
        self.lines.column("end")[line[first]] = count + end
        self.most_on_line = max(self.most_on_line, int((end - first).max(initial=0)))

    def runs_of(self, train: int, around: int) -> Ints:
        """Return a train's rows of `runs`, on the day when it is nearest to `around`.

        Runs that another portion stands for are left out.
        """
        if train not in self._rows_of:
            project = self.traffic.project
            stations = np.array(project.trains[train].calls.stations)
            self.add(project.network.section_indices(stations[:-1], stations[1:]))
            self._rows_of[train] = np.flatnonzero(self._trains == train)
        rows = self._rows_of[train]
        if len(rows):
            days, entries = self.runs.column("day")[rows], self.runs.column("enter")[rows]
            rows = rows[days == days[np.abs(entries - around).argmin()]]
        return rows
