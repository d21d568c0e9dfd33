"""Checks what was learned against the records that it came from, and corrects it.

Records do not say which losses other trains caused, and the event graph adds such losses again. So
the learned losses are scaled until the records' own timetable is as punctual as the records are.
"""

import datetime
from dataclasses import replace

import numpy as np

from railgui.model.days.views import on_date, plan_view
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.history import PastDays, Records, past_days, records_of
from railgui.solvers.simulation import kernels
from railgui.solvers.simulation.days import day_seeds, simulate_days
from railgui.solvers.simulation.recorded import Recorded, learn
from railgui.solvers.simulation.timetable import planned_day, runs_of, timetable_of

# A difference in punctuality that is left as it is, and the limits of the factor.
_TOLERANCE = 0.005
_LEAST_FACTOR, _MOST_FACTOR = 0.25, 1.5
_MOST_STEPS = 7
# A trial has as many days as fit into this many calls, within these limits.
_TRIAL_CALLS, _LEAST_DAYS, _MOST_DAYS = 1_000_000, 50, 2000

_last: list[tuple[list[PastDays], Recorded | None]] = []


def recorded_in(project: Project) -> Recorded | None:
    """Learn from all days of a project that have actual times, or return None if they are too few.

    The last answer is kept.
    """
    if not (sources := past_days([project], None)):
        return None
    if not _last or _last[0][0] != sources:
        stations: dict[str, int] = {}
        records = records_of(sources, stations)
        learned = learn(records, stations)
        _last[:] = [(sources, learned and _calibrated(learned, records, plan_view(project)))]
    return _last[0][1]


def _calibrated(learned: Recorded, records: Records, plan: Project) -> Recorded:
    """Find the `loss_factor` by bisection, with the recorded trains of the fullest day."""
    offsets, counts = np.unique(records.day, return_counts=True)
    date = datetime.date.max + datetime.timedelta(int(offsets[counts.argmax()]))
    traffic = Traffic(planned_day(on_date(plan, date) if plan.dated else plan))
    starts = set(records.start.tolist())
    runs = [run for run in runs_of(traffic.project) if run.calls.departure in starts]
    # Departures stand for arrivals in records that have none.
    scored = records.point % 2 == 0
    scored = scored if scored.any() else records.point != 2 * records.origin + 1
    if not (runs and scored.any()):
        return learned
    wanted = (records.late[scored] > kernels.PUNCTUAL_S).mean()
    days = np.clip(_TRIAL_CALLS // sum(len(run.calls) for run in runs), _LEAST_DAYS, _MOST_DAYS)
    seeds, low, high = day_seeds(0, days, "calibration"), _LEAST_FACTOR, _MOST_FACTOR
    for _ in range(_MOST_STEPS):
        timetable = timetable_of(traffic, runs, learned, [run.id for run in runs], True)
        if not (arrivals := len(timetable.model.arrivals)):
            break
        late = simulate_days(timetable.model, seeds).of_days("late").mean() / arrivals
        if abs(late - wanted) <= _TOLERANCE:
            break
        low, high = (low, learned.loss_factor) if late > wanted else (learned.loss_factor, high)
        learned = replace(learned, loss_factor=(low + high) / 2)
    return learned
