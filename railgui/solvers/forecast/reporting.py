"""What the reports say of each event: whether it is past, and how early it can still be.

A train of which no report is awaited is taken to have run as the day shows it.
"""

from dataclasses import dataclass

import numpy as np

from railgui.model.clock import MINUTE
from railgui.model.days.awaited import RunReports, waited_until
from railgui.model.days.overdue import typed_counts
from railgui.model.days.overlay import entries_in_force
from railgui.model.project import Project
from railgui.model.values import Flags, Ints
from railgui.solvers.forecast.events import Events

# A train whose report is overdue for longer holds up no other, as its reports may have ended.
SILENT_S = 30 * MINUTE


@dataclass(frozen=True, eq=False)
class Reporting:
    """Which events are `fixed` in the past, and the `earliest` time of each.

    For one to come, that is the least that the timetable, announced delays, an operator's
    predictions and failures allow. Each train has the event of its `last_report`, and the one whose
    report is `awaited`, or -1 for none. That has been due for `overdue_s`.
    """

    now: int
    fixed: Flags
    earliest: Ints
    last_report: Ints
    awaited: Ints
    overdue_s: Ints


def reporting_of(view: Project, events: Events, now: int) -> Reporting:
    """Work out what is known at `now`. The view must have no later report."""
    typed, day = typed_counts(entries_in_force(view, view.scenario)), view.operating_day
    reports = RunReports(events.trains, view.couplings, typed)
    reported, last_report, awaited = (
        reports.reported,
        reports.last_report,
        reports.awaited(day, now),
    )
    shown = np.where(reported, reports.due, events.shown)
    if waited_until(day, now) < now:
        awaited = np.where(reports.due[awaited] < now, -1, awaited)
    past_until = np.where(awaited < 0, len(events), awaited)
    fixed = events.number <= last_report[events.owner]
    fixed |= (shown < now) & (events.number < past_until[events.owner])
    origins = events.starts[:-1]
    fixed[origins] = fixed[origins + 1] | reported[origins]
    held_s = [train.overdue_s for train in events.trains]
    overdue_s = np.maximum(now - reports.due[awaited], held_s) * (awaited >= 0)
    earliest = np.where(fixed, shown, _announced(events))
    return Reporting(now, fixed, earliest, last_report, awaited, overdue_s)


def _announced(events: Events) -> Ints:
    """Return the booked times, with the announced delays and the ends of standstills."""
    earliest = events.booked.copy()
    for train, start in zip(events.trains, events.starts.tolist(), strict=False):
        for delay in train.delays:
            earliest[start + 2 * delay.position + 1] += delay.seconds
        for event, time in train.not_before.items() if train.standstills else ():
            earliest[start + event] = max(earliest[start + event], time)
    return earliest
