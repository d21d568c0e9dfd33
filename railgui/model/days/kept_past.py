"""Keeps what trains have done under a decision that is withdrawn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.model.days.filing import filed, next_number, with_day
from railgui.model.days.overlay import as_train
from railgui.model.days.record import LogEntry, RunChange
from railgui.model.days.running import event_times, past_events
from railgui.model.days.views import laid_over_plan
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.calls import TIMES, Calls, Column
from railgui.model.timetable.train import Train

_MOST_NAMED = 6


def with_past_kept(before: Project, after: Project, number: int) -> Project:
    """Return the day `after` the withdrawal of an entry, with the past as it was `before`.

    That takes one more entry, which is neither a report nor a decision. Resolve may take back what
    it says of the time to come.
    """
    now = before.now
    if now is None or not (runs := list(_runs_with_past(before, after, now))):
        return after
    text = tr(
        "What {trains} did before {now} under entry {n} stays",
        trains=listing([run.number for run in runs], _MOST_NAMED),
        now=format_time(now),
        n=number,
    )
    changes = tuple(
        RunChange(
            run.id, replace(as_train(run), one_off=False, calendar=None), frozenset({"calls"})
        )
        for run in runs
    )
    plan = filed(after)
    days, day = plan.scenario.days, plan.operating_day
    entry = LogEntry(next_number(days), text, now, changes=changes, revisable=True, keeps_past=True)
    days = with_day(days, plan.operating_date, replace(day, log=(*day.log, entry)))
    plan = plan.with_scenario(replace(plan.scenario, days=days))
    return laid_over_plan(plan, after, neighbours=True)


def _runs_with_past(before: Project, after: Project, now: int) -> Iterator[Train]:
    for key in sorted(changed_trains(before.trains, after.trains)):
        old, new = before.trains.get(key), after.trains.get(key)
        if not old or not new or old.cancelled or old.calls.stations != new.calls.stations:
            continue
        count = past_events(old, now)
        if count or past_events(new, now):
            calls = _joined(old.expected, new.expected, count, now)
            if calls != new.expected:
                yield replace(new, calls=calls, delays=())


def _joined(ran: Calls, wanted: Calls, count: int, now: int) -> Calls:
    """Return the first `count` events as they `ran`, and the rest as `wanted` or later."""
    reached, left = (count + 1) // 2, count // 2
    table = wanted.table.astype(np.int64)
    table[:reached] = ran.table[:reached]
    table[left:reached, Column.SECTION_TRACK] = wanted.table[left:reached, Column.SECTION_TRACK]
    was, times = event_times(ran), event_times(wanted)
    steps = np.diff(times, prepend=times[0])
    # Starting from a stop that only the decision made takes longer than passing.
    last, onward = reached - 1, 2 * reached
    if reached and onward < len(times) and ran[last].stop and not wanted[last].stop:
        steps[onward] = max(steps[onward], was[onward] - was[onward - 1])
    times[:count] = was[:count]
    for event in range(count, len(times)):
        times[event] = max(times[event], now, times[event - 1] + steps[event] if event else now)
    if not count:  # it has not set out, so it only appears later
        times = event_times(wanted) + max(0, now - wanted.departure)
    table[:, TIMES] = times.reshape(-1, 2)
    tracks = [call.track for call in (*list(ran)[:reached], *list(wanted)[reached:])]
    return Calls.from_table(table, tracks)
