"""The planned runs near any run, one at a time, for following a delay from train to train."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.clock import HOUR
from railgui.model.network import Block
from railgui.model.timeline import NOWHERE, Visits
from railgui.model.values import Ints
from railgui.rules.limits import Limits
from railgui.rules.regions import Regions
from railgui.rules.tracks import assign_tracks
from railgui.rules.traffic import Traffic


class Run(NamedTuple):
    """A run as planned. Runs sort in the order of entry."""

    enter: int
    leave: int
    train: int
    day: int
    position: int
    section: int
    track: int
    forward: bool
    worlds: int
    braking_m: int


def _runs(rows: Visits, tracks: Ints) -> list[Run]:
    columns = (
        *(rows.departure, rows.next_arrival, rows.train, rows.day, rows.position),
        *(rows.section, tracks, rows.forward, rows.worlds, rows.braking_m),
    )
    return list(map(Run._make, zip(*(column.tolist() for column in columns), strict=True)))


def shortfall(
    limits: Limits, ahead: Run, times: tuple[int, int], behind: Run, own: tuple[int, int]
) -> tuple[int, int]:
    """How much later `behind` must enter and leave than at its `own` times, to follow `ahead`."""
    section = limits.network.sections[ahead.section]
    if ahead.forward != behind.forward:
        clearance = limits.clearance_at_b if ahead.forward else limits.clearance_at_a
        return times[1] + int(clearance[ahead.section]) - own[0], 0
    if section.block is Block.HEADWAY:
        return times[0] + section.headway_s - own[0], times[1] + section.headway_s - own[1]
    if section.block is Block.ABSOLUTE:
        return times[1] + section.headway_s - own[0], 0
    durations = np.array([times[1] - times[0], own[1] - own[0]])
    at_entry, at_exit = limits.time_to_cover(ahead.section, behind.braking_m, durations).tolist()
    return times[0] + at_entry - own[0], times[1] + at_exit - own[1]


class Board:
    """Reads the traffic an hour at a time, since a delay seldom spreads far."""

    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._hours: dict[int, tuple[Visits, Ints]] = {}
        self._trains: dict[int, Visits] = {}
        self._runs: dict[tuple[int, int], tuple[list[Run], int]] = {}

    def near(self, section: int, enter: int, leave: int) -> Iterator[Run]:
        """The runs that can be in the way of this one. Some may come twice."""
        reach = int(self.traffic.limits.reach[section])
        for hour in range(enter // HOUR, (leave + reach) // HOUR + 1):
            runs, longest = self._of_hour(section, hour)
            first = bisect_left(runs, (enter - reach - longest,))
            yield from runs[first : bisect_right(runs, (leave + reach + 1,))]

    def runs_of(self, train: int, around: int) -> dict[int, Run]:
        """A train's runs by position, on the day that brings it nearest to a time."""
        if train not in self._trains:
            self._trains[train] = self.traffic.visits_of([train])
        rows = self._trains[train]
        if not len(rows):
            return {}
        day = rows.day[np.abs(rows.departure - around).argmin()]
        rows = rows.take((rows.day == day) & (rows.section != NOWHERE))
        return {run.position: self._with_track(run) for run in _runs(rows, rows.section_track)}

    def _with_track(self, run: Run) -> Run:
        runs, _ = self._of_hour(run.section, run.enter // HOUR)
        return runs[bisect_left(runs, run[:5])]

    def _of_hour(self, section: int, hour: int) -> tuple[list[Run], int]:
        if hour not in self._hours:
            tracks = self.traffic.limits.tracks[:-1]
            wide = np.flatnonzero(tracks > 2).tolist()
            regions = Regions.of(np.arange(len(tracks)), hour * HOUR, (hour + 1) * HOUR, wide)
            rows = self.traffic.runs(regions)
            self._hours[hour] = rows, assign_tracks(self.traffic, rows)[0]
        if (section, hour) not in self._runs:
            rows, tracks = self._hours[hour]
            own = slice(*rows.section.searchsorted([section, section + 1]))
            runs = sorted(_runs(rows.take(own), tracks[own]))
            longest = max((run.leave - run.enter for run in runs), default=0)
            self._runs[section, hour] = runs, longest
        return self._runs[section, hour]
