"""The check of the plan on all its dates.

Each kind of day has a bit in the day masks, so one check covers up to 62 kinds. A conflict belongs
to the date on which it starts: one at 24:30 on Friday is listed at 00:30 on Saturday. Only a broken
link or coupling keeps the date on which its train sets out.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from railgui.model.clock import DAY
from railgui.model.days.views import plan_view
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calendar import Calendar
from railgui.rules.checker import Check, Conflicts, check
from railgui.rules.checks.findings import NOTHING, Cause, Findings
from railgui.rules.conflict import Conflict, conflict_key, describe
from railgui.rules.day_kinds import (
    ALL_DATES,
    DayKind,
    Running,
    dates_of,
    in_batches,
    kinds_of_day,
    on_dates,
    trains_running,
    works_running,
)
from railgui.rules.traffic import Traffic

_Batch = tuple[list[DayKind], Check]
# Past this many changed trains, the kinds of day are found anew.
_MOST_CHANGED = 200


class PlanCheck(Conflicts):
    """The conflicts of a plan in order of the time of day, each once and with its `dates`.

    `kinds` are the kinds of day that were checked.
    """

    def __init__(self, project: Project, within: Calendar, batches: list[_Batch]) -> None:
        self._within, self._batches = within, batches
        self.kinds = [kind for kinds, _ in batches for kind in kinds]
        super().__init__(project, _merged(project, batches))

    def updated(self, project: Project) -> "PlanCheck":
        """Return the check of another plan, rechecking only the regions in which it differs."""
        project = plan_view(project)
        if project is self.project:
            return self
        if not self._kinds_hold(project):
            return check_plan(project, self._within)
        batches = [(kinds, old.updated(_on(project, kinds))) for kinds, old in self._batches]
        return PlanCheck(project, self._within, batches)

    def new_since(self, before: "PlanCheck") -> list[Conflict]:
        """Return the conflicts that `before` lacks or has with fewer seconds missing.

        Each has just the dates on which that is so. Trains are matched by number, so a variant of a
        train counts as that train.
        """
        found, old = self.all_marks, before.all_marks
        same = dict(zip(old.identities(), old.dates, strict=True))
        pairs = zip(found.identities(), found.dates, strict=True)
        rows = [row for row, (key, dates) in enumerate(pairs) if same.get(key) != dates]
        known = defaultdict(list)
        for row in np.flatnonzero(np.isin(old.place, found.place[rows])).tolist():
            known[_clash(before.project, old, row)].append((old.missing[row], old.dates[row]))
        conflicts = []
        for row in rows:
            dates = found.dates[row]
            for missing, had in known[_clash(self.project, found, row)]:
                if missing >= found.missing[row]:
                    dates -= had
            if dates:
                conflicts.append(replace(describe(self.project, found, row), dates=dates))
        return conflicts

    @property
    def _traffics(self) -> Iterable[Traffic]:
        return (checked.traffic for _, checked in self._batches)

    @cached_property
    def _works(self) -> set[Running]:
        return works_running(self.project)

    def _kinds_hold(self, project: Project) -> bool:
        """Whether the dates of each kind are still alike in an edited plan."""
        old = self.project
        if old.periodic != project.periodic or not works_running(project) <= self._works:
            return False
        changed = changed_trains(old.trains, project.trains)
        now, earlier = (
            trains_running(each, (each.trains[key] for key in changed if key in each.trains))
            for each in (project, old)
        )
        if len(changed) > _MOST_CHANGED:
            return False
        return all(
            kind.dates & dates in (Calendar(), kind.dates)
            for dates in {running.dates for running in now - earlier}
            for kind in self.kinds
        )


def check_plan(project: Project, within: Calendar = ALL_DATES) -> PlanCheck:
    """Check the plan on all its dates, or on those `within` a calendar.

    In a project without dates, each conflict has a weekly calendar: its weekdays.
    """
    project = plan_view(project)
    batches = in_batches(kinds_of_day(project, within))
    return PlanCheck(project, within, [(kinds, check(_on(project, kinds))) for kinds in batches])


_latest: PlanCheck | None = None


def findings_on_all_dates(traffic: Traffic, _: None) -> Findings:
    """Check a plan as a worker's job. The check is kept, so that the next job only updates it."""
    global _latest
    _latest = check_plan(traffic.project) if _latest is None else _latest.updated(traffic.project)
    return replace(_latest.all_marks)


def _on(project: Project, kinds: list[DayKind]) -> Project:
    return on_dates(project, [kind.sample for kind in kinds])


def _merged(project: Project, batches: list[_Batch]) -> Findings:
    """Return each finding that starts on one of the dates once, with all its dates."""
    kinds: list[DayKind] = []
    masks: dict[Hashable, int] = {}
    parts = [NOTHING]
    for own, checked in batches:
        found = checked.all_marks
        if project.periodic:
            tied = (found.cause == Cause.LINK) | (found.cause == Cause.PORTIONS_APART)
            found = found.take(tied | ((found.start >= 0) & (found.start < DAY)))
        days = (found.days & checked.project.all_days_mask).tolist()
        first = []
        for row, key in enumerate(found.identities()):
            if key not in masks:
                first.append(row)
            masks[key] = masks.get(key, 0) | days[row] << len(kinds)
        parts.append(found.take(np.array(first, np.int64)))
        kinds += own
    dates = map(cache(partial(dates_of, kinds)), masks.values())
    return replace(Findings.joined(parts), dates=np.fromiter(dates, object, len(masks)))


def _clash(project: Project, found: Findings, row: int) -> Hashable:
    key = conflict_key(project, found, row)
    return key.kind, key.stations, frozenset(project.trains[i].number for i in key.train_ids)
