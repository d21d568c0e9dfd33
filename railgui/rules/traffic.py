"""An index of a timetable's runs and stays by place and time, which is cheap to update."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from railgui.model.columns import spread
from railgui.model.infrastructure.network import Network
from railgui.model.project import Project, changed_movements, same_setting
from railgui.model.timetable.timeline import NOWHERE, CallTable, end_on_axis, horizon, unroll
from railgui.model.timetable.train import Train
from railgui.model.values import Ints
from railgui.rules.checks.regions import Regions, key
from railgui.rules.closures import Restrictions
from railgui.rules.coupled_movements import Movements, as_movements
from railgui.rules.interlocking.route_checker import RouteChecker
from railgui.rules.rule_values import RuleValues
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.separation import Separation
from railgui.rules.station_capacity import StationCapacity
from railgui.rules.turned_sets import with_turned_sets

# Past this many edited trains, a new index is cheaper than searching beside the old one.
_MOST_EDITED = 64

# For each row: its place, and the first and last second at which it can matter to another.
Extent = Callable[[CallTable], tuple[Ints, Ints, Ints]]


class Traffic:
    """A project's runs and stays up to the time `until`, with the rules that apply to them.

    It is immutable. `updated` shares the sorted index of the original project, and keeps the rows
    of edited trains in a small separate table. `at_least` is a lower limit for `until`.
    In `caches`, solvers keep what they can use again for an index that is updated from this one.
    """

    def __init__(self, project: Project, at_least: int = 0) -> None:
        self.values = RuleValues(project)
        self.separation = Separation(project)
        self.capacity = StationCapacity(project.network)
        self.at_least = at_least
        self.caches: dict[type, Any] = {}
        # Sorted by end, latest first, so that finding the horizon after an edit reads few trains.
        self._by_end = sorted(project.trains.values(), key=lambda t: -end_on_axis(project, t))
        self.until = self._horizon(project, set())
        self._base = _movements(project, project.trains.values(), self.until)
        self._base_scenario = project.scenario
        self._runs = _Index(*self.run_extent(self._base.runs))
        self._stays = _Index(*self.stay_extent(self._base.stays))
        self._route_checkers: dict[int, RouteChecker] = {}
        self._adopt(project, set())

    def _adopt(self, project: Project, edited: set[int]) -> None:
        self.project = project
        self._shares_rows = bool(project.couplings) or any(k.holds_track for k in project.links)
        self._route_checkers = dict(self._route_checkers)  # updated on demand
        self.restrictions = Restrictions(project, self.until)
        self._edited = np.fromiter(edited, np.int64)
        self._edited_ids, self._fresh = edited, self._unrolled(edited)

    def updated(self, project: Project) -> "Traffic":
        """Return the index of another project, reusing this one if only a few trains differ."""
        if project is self.project:
            return self
        edited = changed_movements(self._base_scenario, project.scenario)
        if (
            len(edited) > _MOST_EDITED
            or not same_setting(self.project, project)
            or self._horizon(project, edited) != self.until
        ):
            traffic = Traffic(project, self.at_least)
            traffic.caches = self.caches if same_setting(self.project, project) else {}
            return traffic
        traffic = copy(self)
        traffic._adopt(project, edited)
        return traffic

    def compacted(self) -> "Traffic":
        """Return an index of the same project that has room for many more edits."""
        if len(self._edited_ids) <= _MOST_EDITED // 4:
            return self
        traffic = Traffic(self.project, self.at_least)
        traffic.caches = self.caches
        return traffic

    def on_network(self, network: Network) -> "Traffic":
        """Return the index with other values for the same stations and sections."""
        project = replace(self.project, network=network)
        traffic = copy(self)
        traffic.values, traffic.separation = RuleValues(project), Separation(project)
        traffic.capacity = StationCapacity(network)
        traffic._runs = self._runs.with_ends(*traffic.run_extent(self._base.runs)[::2])
        traffic._stays = self._stays.with_ends(*traffic.stay_extent(self._base.stays)[::2])
        traffic._route_checkers, traffic.caches = {}, {}
        traffic._adopt(project, self._edited_ids)
        return traffic

    def _horizon(self, project: Project, edited: set[int]) -> int:
        """Return the `until` that `project` needs, from its edited and its latest trains alone."""
        ids = edited | {train.id for train in self._by_end[: len(edited) + 1]}
        trains = {key: project.trains[key] for key in ids if key in project.trains}
        return max(
            horizon(project.with_scenario(replace(project.scenario, trains=trains))), self.at_least
        )

    def reaching(self, time: int) -> "Traffic":
        """Return this index, or a longer one if repeating trains are needed up to `time`."""
        if time <= self.until or not self.project.repeats:
            return self
        return Traffic(self.project, time)

    def route_checker(self, station: int) -> RouteChecker | None:
        """Return the up-to-date route checker of a station, or None if it has no layout."""
        if station not in self.project.layouts.at:
            return None
        known = self._route_checkers.get(station)
        if known is None or known.project is not self.project:
            self._route_checkers[station] = RouteChecker(self.project, station, self.until, known)
        return self._route_checkers[station]

    def movements_of(self, ids: Iterable[int]) -> Movements:
        """The rows of some trains. `ids` must include their partners in couplings and turns."""
        return self._fresh if ids == self._edited_ids else self._unrolled(ids)

    def _unrolled(self, ids: Iterable[int]) -> Movements:
        trains = self.project.trains
        return _movements(self.project, [trains[i] for i in ids if i in trains], self.until)

    def run_extent(self, rows: CallTable) -> tuple[Ints, Ints, Ints]:
        """Return each run's section, and the first and last second at which it can conflict."""
        reach = self.separation.run_reach[rows.section]
        return rows.section, rows.departure, rows.next_arrival + reach

    def stay_extent(self, rows: CallTable) -> tuple[Ints, Ints, Ints]:
        """Return each stay's station, and the first and last second at which it can conflict."""
        return rows.station, rows.arrival, rows.departure + self.separation.stay_reach[rows.station]

    def with_busy_periods(self, regions: Regions) -> Regions:
        """Extend regions of sections until they hold every run whose track may depend on theirs.

        With more than two tracks, one run can move others to another track for as long as the
        section is never clear.
        """
        wide = regions.take(has_track_choice(self.values.tracks[regions.places]))
        if not len(wide.low):
            return regions
        edited = self._fresh.runs.take(self._fresh.runs.section != NOWHERE)
        joining = wide | Regions.of(*self.run_extent(edited))
        return regions | (self._runs.busy.meeting(joining) | joining).meeting(wide)

    def runs(self, regions: Regions | None = None, portions: bool = False) -> CallTable:
        """The runs that matter within `regions`, in order of section and entry.

        Coupled portions have one row. With `portions` the others are there too, with empty masks.
        """
        rows = self._gather(self._base.runs, self._fresh.runs, self._runs, self.run_extent, regions)
        rows = rows if portions else self.taking_room(rows)
        return _ordered(rows, key(rows.section, rows.departure), rows.next_arrival)

    def stays(self, regions: Regions | None = None, portions: bool = False) -> CallTable:
        """The calls that matter within `regions`, in order of station and arrival. See `runs`."""
        rows = self._gather(
            self._base.stays, self._fresh.stays, self._stays, self.stay_extent, regions
        )
        rows = rows if portions else self.taking_room(rows)
        return _ordered(rows, key(rows.station, rows.arrival), rows.departure)

    def taking_room(self, rows: CallTable) -> CallTable:
        """Drop the rows of coupled portions and turned sets that another row represents."""
        return rows.take(rows.day_mask != 0) if self._shares_rows else rows

    def running_days(self, rows: CallTable) -> Ints:
        """Return the masks of the days on which rows run, whether coupled or by themselves."""
        project = self.project
        if not self._shares_rows:
            return rows.day_mask
        runs = zip(rows.train.tolist(), rows.day.tolist(), strict=True)
        return np.array([project.day_mask(project.trains[key], day) for key, day in runs], np.int64)

    def _gather(
        self,
        base: CallTable,
        fresh: CallTable,
        index: "_Index",
        extent: Extent,
        regions: Regions | None,
    ) -> CallTable:
        """Return the rows within `regions`, with those of edited trains taken from `fresh`."""
        found = index.rows if regions is None else index.near(regions)
        if not len(self._edited):
            return base.take(found)
        found = found[(base.train[found] != self._edited[:, None]).all(axis=0)]
        place, start, end = extent(fresh)
        wanted = place != NOWHERE if regions is None else regions.touch(place, start, end)
        return base.take(found).followed_by(fresh.take(wanted))


def _movements(project: Project, trains: Iterable[Train], until: int) -> Movements:
    runs, stays = as_movements(project, unroll(project, trains, until))
    return Movements(runs, with_turned_sets(project, stays))


class _Index:
    """Row numbers sorted by place and start, for finding the rows that overlap some regions."""

    def __init__(self, place: Ints, start: Ints, end: Ints) -> None:
        rows = np.flatnonzero(place != NOWHERE)
        self.rows = rows[key(place, start)[rows].argsort()]
        self._starts = key(place, start)[self.rows]
        self._ends = key(place, end)[self.rows]
        self._latest_end = np.maximum.accumulate(self._ends)

    def with_ends(self, place: Ints, end: Ints) -> "_Index":
        """Return the index of the same rows with other ends, without sorting them again."""
        index = copy(self)
        index._ends = key(place, end)[self.rows]
        index._latest_end = np.maximum.accumulate(index._ends)
        vars(index).pop("busy", None)
        return index

    @cached_property
    def busy(self) -> Regions:
        """The times at which a place has any row."""
        return Regions.of_keys(self._starts, self._ends)

    def near(self, regions: Regions) -> Ints:
        first = self._latest_end.searchsorted(regions.low, "left")
        region, found = spread(first, self._starts.searchsorted(regions.high, "right"))
        found = np.sort(found[self._ends[found] >= regions.low[region]], kind="stable")
        rows: Ints = self.rows[found[np.diff(found, prepend=-1) != 0]]
        return rows


def _ordered(rows: CallTable, first: Ints, second: Ints) -> CallTable:
    """Sort by two keys. Ties go by train, so that no order depends on how the rows were found."""
    order = first.argsort(kind="stable")
    same = np.diff(first[order]) == 0
    if same.any():
        slots = np.flatnonzero(np.append(same, False) | np.append(False, same))
        tied = order[slots]
        by = (rows.day_mask, rows.position, rows.day, rows.train, second, first)
        order[slots] = tied[np.lexsort([column[tied] for column in by])]
    return rows.take(order) if (order[1:] < order[:-1]).any() else rows
