"""The conflicts of the plan's other dates, which the window lists beside the day's own."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from railgui.model.clock import DAY
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calendar import Calendar
from railgui.rules.checker import Check, Conflicts
from railgui.rules.checks.findings import NOTHING, Findings
from railgui.rules.conflict import Conflict, conflict_key

# Findings name places and closures by their positions in these.
_named_by_position = attrgetter("network", "closures", "active")


class OtherDates:
    """What `found`, the findings of the `plan` on all its dates, adds to the check of one day.

    The plan may be older than the project `shown`. The findings of trains that have changed since
    are then left out.
    """

    def __init__(
        self, shown: Check, plan: Project | None = None, found: Findings = NOTHING
    ) -> None:
        self._project = project = shown.project
        if plan is None or _named_by_position(plan) != _named_by_position(project):
            plan, found = project, NOTHING
        self._all = _without(found, changed_trains(plan.trains, project.trains))
        self._shown = shown

    @cached_property
    def findings(self) -> Findings:
        """The findings that the check of the day shown lacks."""
        if not len(self._all):
            return NOTHING
        here = set(_daily(self._shown.all_marks))
        return self._all.take(np.array([key not in here for key in _daily(self._all)], bool))

    @property
    def new_count(self) -> int:
        return int(self.findings.new.sum())

    def joined_to(self, shown: Check) -> Conflicts:
        """Return these conflicts with those of the day shown, which may be a step of a drag."""
        if not len(self.findings):
            return shown
        others = _without(self.findings, changed_trains(self._project.trains, shown.project.trains))
        if _named_by_position(shown.project) != _named_by_position(self._project):
            others = NOTHING
        return Conflicts(shown.project, Findings.joined([shown.with_tolerated.findings, others]))

    def dates_of(self, conflict: Conflict) -> Calendar | None:
        """Return the dates of a listed conflict, or None if they are not known yet."""
        if conflict.dates:
            return conflict.dates
        found, project = self._all, self._project
        alike = ((found.start - conflict.start) % DAY == 0) & (found.missing == conflict.missing_s)
        dates = Calendar()
        for row in np.flatnonzero(alike).tolist():
            if conflict_key(project, found, row)._replace(start=conflict.start) == conflict.key:
                dates |= found.dates[row].shifted((found.start.item(row) - conflict.start) // DAY)
        return dates or None


def _daily(found: Findings) -> Iterator[Hashable]:
    """Yield for each finding what it shares with its copies across midnight."""
    return replace(found, start=found.start % DAY, end=found.end % DAY).identities()


def _without(found: Findings, trains: set[int]) -> Findings:
    """Drop the findings that involve any of these trains."""
    return found.take(~found.involve(trains)) if trains and len(found) else found
