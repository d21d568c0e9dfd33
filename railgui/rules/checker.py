"""The full and the incremental check.

There is one implementation of the rules. The incremental check runs it on the regions that an edit
touched, and replaces the findings anchored there.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import Self, overload

import numpy as np

from railgui.model.days.items import days_later
from railgui.model.operations.closure import Closure
from railgui.model.operations.single_line import single_line_of
from railgui.model.project import Project, changed_movements, same_setting, with_tied_trains
from railgui.model.timetable.coupling import shared_stretches, with_partners
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.timetable.train import day_of
from railgui.model.values import Flags
from railgui.rules.checks.couplings import coupling_findings
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.checks.links import link_findings
from railgui.rules.checks.regions import Regions
from railgui.rules.checks.sections import section_findings
from railgui.rules.checks.stations import station_findings
from railgui.rules.conflict import Conflict, count_words, describe
from railgui.rules.interlocking.layout_faults import Unrouted, unrouted_at
from railgui.rules.known_conflicts import classified
from railgui.rules.traffic import Traffic
from railgui.rules.turned_sets import without_own_conflicts

# Past this share of changed trains, the regions cover most of the day anyway.
_MOST_CHANGED = 0.05


class Conflicts(Sequence[Conflict]):
    """A project's conflicts in order of time, without the excused and the accepted ones.

    `findings` holds them as a table, and `marks` also has their copies across midnight.
    `all_marks` is `marks` with the excused and the accepted ones, which solvers must not worsen.
    """

    def __init__(self, project: Project, found: Findings) -> None:
        self.project = project
        self.all_marks = found.take(found.start.argsort(kind="stable"))
        self.marks = self.all_marks.take(~self.all_marks.tolerated)

    @cached_property
    def with_tolerated(self) -> Self:
        """This check with the excused and the accepted conflicts listed and counted too."""
        whole = copy(self)
        whole.marks = whole.all_marks
        vars(whole).pop("findings", None)
        return whole

    @property
    def new(self) -> list[Conflict]:
        """The conflicts that no known conflict covers, whether possible or certain."""
        return [self[row] for row in np.flatnonzero(self.findings.new).tolist()]

    @property
    def new_count(self) -> int:
        return int(self.findings.new.sum())

    @property
    def happened(self) -> Flags:
        """A mask of the `findings` that are over by now."""
        now = self.project.now
        return np.zeros(len(self), bool) if now is None else self.findings.end < now

    @property
    def alarm_count(self) -> int:
        """The number of conflicts that are certain or new."""
        return int((self.findings.new | ~self.findings.possible).sum())

    @property
    def summary(self) -> str:
        """The counts in words, such as "2 new conflicts, 5 imported"."""
        return count_words(
            self.certain_count, self.possible_count, self.unrouted_count, self.new_count
        )

    @cached_property
    def findings(self) -> Findings:
        return self.marks

    @property
    def _traffics(self) -> Iterable[Traffic]:
        return ()

    @property
    def possible_count(self) -> int:
        return int(self.findings.possible.sum())

    @property
    def certain_count(self) -> int:
        return len(self) - self.possible_count

    @cached_property
    def unrouted(self) -> list[Unrouted]:
        """The stations whose layouts lack an entry or a platform that trains need."""
        found = []
        for station in self.project.layouts.at:
            checkers = [c for traffic in self._traffics if (c := traffic.route_checker(station))]
            if unserved := list(dict.fromkeys(task for c in checkers for task in c.unserved)):
                found.append(unrouted_at(checkers[0].routing, unserved))
        return found

    @property
    def unrouted_count(self) -> int:
        """The number of trains for which a layout has no route."""
        return len({train for each in self.unrouted for train in each.trains})

    def __len__(self) -> int:
        return len(self.findings)

    @overload
    def __getitem__(self, row: int) -> Conflict: ...
    @overload
    def __getitem__(self, row: slice) -> list[Conflict]: ...
    def __getitem__(self, row: int | slice) -> Conflict | list[Conflict]:
        if isinstance(row, slice):
            return [self[each] for each in range(len(self))[row]]
        return describe(self.project, self.findings, row)

    def __iter__(self) -> Iterator[Conflict]:
        return map(self.__getitem__, range(len(self)))

    def involving(self, train_id: int) -> list[Conflict]:
        """A train's conflicts, including those that name a portion while it is coupled to it."""
        found = self.marks if self.project.is_day_view else self.findings
        hit = found.involve({train_id})
        for shared in shared_stretches(self.project.trains, self.project.couplings, train_id):
            end = shared.theirs.stop - found.on_section
            for train, call in ((found.first, found.first_call), (found.second, found.second_call)):
                hit |= (train == shared.partner) & (call >= shared.theirs.start) & (call < end)
        return [describe(self.project, found, row) for row in np.flatnonzero(hit).tolist()]


class Check(Conflicts):
    """The conflicts of the day shown, with the index that makes them quick to update."""

    def __init__(self, traffic: Traffic, found: Findings) -> None:
        super().__init__(traffic.project, found)
        self.traffic = traffic

    @cached_property
    def findings(self) -> Findings:
        numbers: dict[object, int] = {}
        daily = (days_later(each, -each.day) for each in self.project.closures)
        sources = [numbers.setdefault(each, len(numbers)) for each in daily]
        marks, project = self.marks, self.project
        rows = marks.distinct(np.array(sources or [0]), project.now or 0)
        if project.is_day_view and project.dated:
            # Tonight's conflict of a run of this day is not the same as last night's.
            rows = np.union1d(rows, np.flatnonzero(marks.involve(_own_runs(marks))))
        return marks.take(rows)

    @property
    def _traffics(self) -> Iterable[Traffic]:
        return (self.traffic,)

    def compacted(self) -> "Check":
        """Return the same check, such that the next few edits need not rebuild its index."""
        traffic = self.traffic.compacted()
        return self if traffic is self.traffic else Check(traffic, self.all_marks)

    def updated(self, project: Project) -> "Check":
        """Return the check of `project`, rechecking only the regions in which it differs."""
        old = self.project
        if project is old:
            return self
        traffic = self.traffic.updated(project)
        changed = changed_movements(old.scenario, project.scenario)
        if (
            not same_setting(old, project)
            or traffic.until != self.traffic.until
            or len(changed) > max(8, _MOST_CHANGED * len(project.trains))
        ):
            return check_traffic(traffic)
        sections, stations = _touched(self.traffic, traffic, changed)

        def within(found: Findings) -> Flags:
            where = (found.place, found.start, found.start)
            inside = np.where(found.on_section, sections.touch(*where), stations.touch(*where))
            anchored: Flags = (found.cause != Cause.LINK) & (found.cause != Cause.PORTIONS_APART)
            return anchored & inside

        stale, links = self.all_marks.cause == Cause.LINK, project.links
        if links and links is old.links:
            ids = list(changed)
            stale &= np.isin(self.all_marks.first, ids) | np.isin(self.all_marks.second, ids)
            links = tuple(k for k in links if k.first in changed or k.second in changed)
        apart = self.all_marks.cause == Cause.PORTIONS_APART
        if apart.any():
            stale |= apart & np.isin(self.all_marks.first, list(changed))
        fresh = _find(traffic, sections, stations)
        stale |= within(self.all_marks) | (self.all_marks.cause == Cause.ROUTE)
        parts = [
            *_routes(traffic),
            fresh.take(within(fresh)),
            link_findings(project, links),
            *coupling_findings(project, (c for c in project.couplings if c.first in changed)),
        ]
        added = classified(project, Findings.joined(parts))
        kept = self.all_marks.take(~stale)
        if project.known_conflicts is not old.known_conflicts or project.now != old.now:
            kept = classified(project, kept)
        return Check(traffic, Findings.joined([kept, added]))


def check(project: Project, at_least: int = 0) -> Check:
    """Check the whole timetable of the day shown, and at least up to the time `at_least`."""
    return check_traffic(Traffic(project, at_least))


def conflicts_of(traffic: Traffic, project: Project, train_ids: Iterable[int]) -> list[Conflict]:
    """Return the conflicts of some trains of `project`, except those of links.

    `traffic` is the index of a similar project, and is reused.
    """
    _routes(traffic)  # builds the route checkers once, so that each call only updates them
    ids, changed = set(train_ids), traffic.updated(project)
    group = with_tied_trains(ids, project.couplings, project.links)
    found = [_find(changed, *_touched(changed, changed, group)), *_routes(changed)]
    found += coupling_findings(project, (c for c in project.couplings if c.first in group))
    nearby = Check(changed, classified(project, Findings.joined(found))).with_tolerated
    ids &= with_partners(nearby.marks.trains, project.couplings)
    return list(dict.fromkeys(c for train_id in sorted(ids) for c in nearby.involving(train_id)))


def new_conflicts(before: Check, after: Check) -> list[Conflict]:
    """Return the conflicts of `after` that `before` lacks or has with fewer seconds missing."""
    known: dict[object, int] = {}
    for conflict in before.with_tolerated:
        key = conflict.kind, conflict.stations, frozenset(conflict.train_ids)
        known[key] = max(known.get(key, 0), conflict.missing_s)
    return [
        c
        for c in after.with_tolerated
        if c.missing_s > known.get((c.kind, c.stations, frozenset(c.train_ids)), -1)
    ]


def check_traffic(traffic: Traffic) -> Check:
    """Check the whole timetable of an index that is built already."""
    links = link_findings(traffic.project, traffic.project.links)
    apart = coupling_findings(traffic.project, traffic.project.couplings)
    found = Findings.joined([_find(traffic, None, None), links, *apart, *_routes(traffic)])
    return Check(traffic, classified(traffic.project, found))


def _find(traffic: Traffic, sections: Regions | None, stations: Regions | None) -> Findings:
    """Check the sections and stations within the given regions, or everywhere for None."""
    found = Findings.joined(
        section_findings(traffic, traffic.runs(sections, portions=True))
        + station_findings(traffic, traffic.stays(stations, portions=True))
    )
    return _of_the_day(traffic, without_own_conflicts(traffic.project, found))


def _routes(traffic: Traffic) -> list[Findings]:
    """Return the route findings of all stations with a layout.

    A turn-round can reach far beyond any region, so each route checker tracks edits itself.
    """
    checkers = filter(None, map(traffic.route_checker, traffic.project.layouts.at))
    return [_of_the_day(traffic, checker.findings()) for checker in checkers if checker.conflicts]


def _of_the_day(traffic: Traffic, found: Findings) -> Findings:
    """Drop the findings that lie beyond the horizon, or wholly before midnight.

    Those of a train of this day that has been moved to before midnight are kept.
    """
    project, reaching = traffic.project, found.end >= 0
    if project.periodic:  # a crowd that formed before midnight is that day's
        reaching &= (found.start >= 0) | ~found.group.astype(bool)
    if not reaching.all():
        for key in _own_runs(found.take(~reaching)):
            if (start := project.trains[key].expected.span[0]) < 0:
                reaching |= found.involve({key}) & (found.end >= start)
    return found.take(reaching & (found.start < traffic.until))


def _own_runs(found: Findings) -> set[int]:
    """Return the ids in these findings that are not those of a neighbouring day's runs."""
    return {key for key in found.trains if not day_of(key)}


def _touched(old: Traffic, new: Traffic, changed: set[int]) -> tuple[Regions, Regions]:
    """The regions of sections and of stations in which findings may have come or gone."""
    # The table of stays has every row of the table of runs.
    rows = CallTable.joined([old.movements_of(changed).stays, new.movements_of(changed).stays])
    runs = rows.take(rows.section != NOWHERE)
    sections: set[int] = set()
    stations: set[int] = set()
    network = new.project.network
    for before, after in (
        (old.project.closures, new.project.closures),
        (old.project.slow_orders, new.project.slow_orders),
    ):
        # Findings name a closure by its position, so one that only moved in the list counts too.
        if before != after:
            for _, item in set(enumerate(before)) ^ set(enumerate(after)):
                if item.at_station:
                    stations.add(network.station_index(item.a))
                else:
                    sections.add(network.section_index(item.a, item.b))
                for project in (old.project, new.project):
                    if line := isinstance(item, Closure) and single_line_of(project, item):
                        sections.update(network.section_index(*s) for s in pairwise(line.route))
                        stations.update(map(network.station_index, line.halts))
    touched = Regions.of(*new.run_extent(runs), sections)
    return new.with_busy_periods(touched), Regions.of(*new.stay_extent(rows), stations)
