"""Applies the checker's rules to all dates of a timetable, while its railway is being inferred."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.rules.checker import Conflicts, check, check_traffic
from railgui.rules.checks.findings import NOTHING, Cause, Findings
from railgui.rules.day_kinds import ALL_DATES, in_batches, kinds_of_day, on_dates
from railgui.rules.plan_check import PlanCheck
from railgui.rules.traffic import Traffic

COLLISIONS = (Cause.HEAD_ON, Cause.OVERTAKES)


class AllDates:
    """The traffic of a project on each kind of day. Without dates, all weekdays are one.

    Each method takes the same project with other values for its stations and sections.
    """

    def __init__(self, project: Project) -> None:
        project = replace(project, known_conflicts=())
        self._batches = in_batches(kinds_of_day(project)) if project.dated else []
        dated = [on_dates(project, [kind.sample for kind in kinds]) for kinds in self._batches]
        self._traffics = [Traffic(each) for each in dated or [project]]

    def findings(
        self, project: Project, rule: Callable[[Traffic], list[Findings]]
    ) -> list[Findings]:
        """Return what a rule finds in each batch of dates, without the copies on other days."""
        parts = [Findings.joined(rule(t.on_network(project.network))) for t in self._traffics]
        if not project.repeats:
            return parts
        return [found.take((found.start >= 0) & (found.start < DAY)) for found in parts]

    def of_one_day(self, project: Project, rule: Callable[[Traffic], list[Findings]]) -> Findings:
        """Return, for each place, what a rule finds there on the date on which it finds most.

        So what happens once on many dates counts once. Collisions may be of another date than the
        rest.
        """
        parts = self.findings(project, rule)
        if not project.dated:
            return Findings.joined(parts)
        size = 2 * max(len(project.network.sections), len(project.network.stations))
        groups = [2 * found.place + np.isin(found.cause, COLLISIONS) for found in parts]
        dates = [(n, bit) for n, kinds in enumerate(self._batches) for bit in range(len(kinds))]
        counts = [np.bincount(groups[n], parts[n].days >> bit & 1, size) for n, bit in dates]
        batch, bit = np.array(dates)[np.argmax(counts, axis=0)].T
        chosen = (
            found.take((batch[group] == n) & (found.days >> bit[group] & 1 == 1))
            for n, (found, group) in enumerate(zip(parts, groups, strict=True))
        )
        return Findings.joined([NOTHING, *chosen])

    def conflicts(self, project: Project) -> Conflicts:
        """Return the conflicts of all dates, whether they are known or not."""
        project = replace(project, known_conflicts=())
        if not project.dated:
            return check(project)
        traffics = (traffic.on_network(project.network) for traffic in self._traffics)
        checks = [check_traffic(traffic) for traffic in traffics]
        return PlanCheck(project, ALL_DATES, list(zip(self._batches, checks, strict=True)))
