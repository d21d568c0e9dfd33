"""`link`, for couplings: portions have the same times while they are coupled."""

from collections.abc import Iterable, Iterator

import numpy as np

from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.coupling import Coupling, shared_times
from railgui.model.timetable.day_masks import ALL_DAYS
from railgui.model.timetable.timeline import days_together
from railgui.rules.checks.findings import Cause, Findings, findings


def coupling_findings(project: Project, couplings: Iterable[Coupling]) -> list[Findings]:
    """Return a finding for each coupling whose trains differ, at the first time that they do."""
    return [found for coupling in couplings for found in _apart(project, coupling)]


def _apart(project: Project, coupling: Coupling) -> Iterator[Findings]:
    first, second = project.trains[coupling.first], project.trains[coupling.second]
    positions = coupling.positions(first, second)
    if positions is None:
        return
    one = first.expected
    # A coupling between two runs of other days is a matter for those days.
    if min(first.day, second.day) > 0 or (first.day < 0 and one[positions[0][-1]].arrival < 0):
        return
    lag = coupling.lag(one, second.expected, positions)
    # Either train may be the one that sets out on the day shown. It is reported once for a day.
    left = ALL_DAYS
    for day in dict.fromkeys((0, -coupling.days_later)):
        runs = (first, day), (second, day + coupling.days_later)
        if lag.any() and (days := days_together(project, *runs) & left):
            left &= ~days if project.other_dates else 0
            step = int(np.flatnonzero(lag)[0])
            time = int(shared_times(one, positions[0])[step]) + day * DAY
            calls = positions[0][(step + 1) // 2], positions[1][(step + 1) // 2]
            yield findings(
                min(time, time + int(lag[step])),
                end=max(time, time + int(lag[step])),
                cause=Cause.PORTIONS_APART,
                place=project.network.station_index(one[calls[0]].station),
                first=first.id,
                first_call=calls[0],
                second=second.id,
                second_call=calls[1],
                days=days,
                missing=abs(int(lag[step])),
            )
