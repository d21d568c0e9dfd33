"""What the reports say of each event: whether it is past, and how early it can still be.

A missing report means a delay only where one is to be expected. That is so for a train that is
reported automatically, or that was reported by hand at its last two stops, and only at points at
which trains are reported. Any other train is taken to have run as the day shows it.
"""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from railgui.model.clock import HOUR, MINUTE
from railgui.model.days.overlay import entries_in_force, histories
from railgui.model.days.record import ReportKind
from railgui.model.project import Project
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Ints
from railgui.solvers.forecast.events import NEVER, Events, interleaved

# A train whose report is overdue for longer holds up no other, as its reports may have ended.
SILENT_S = 30 * MINUTE
# After this long they are taken to have ended. For a train that was never reported, it is half.
_GIVEN_UP_S = 2 * HOUR
# A terminus reports no arrivals if this many trains are overdue there, and fewer were reported.
_MISSED_AT_TERMINUS = 3


@dataclass(frozen=True, eq=False)
class Reporting:
    """Which events are `fixed` in the past, and the `earliest` time of each.

    For one to come, that is the least that the timetable, announced delays, an operator's
    predictions and failures allow. Each train has the event of its `last_report`, and the one whose
    report is `awaited`, or -1 for none.
    """

    now: int
    fixed: Flags
    earliest: Ints
    last_report: Ints
    awaited: Ints


def reporting_of(view: Project, events: Events, now: int) -> Reporting:
    """Work out what is known at `now`. The view must have no later report."""
    reported, shown = _reported(events)
    last_report = events.greatest(np.where(reported, events.number, -1))
    awaited = _awaited(view, events, reported, last_report, now)
    past_until = np.where(awaited < 0, len(events), awaited)
    fixed = events.number <= last_report[events.owner]
    fixed |= (shown < now) & (events.number < past_until[events.owner])
    origins = events.starts[:-1]
    fixed[origins] = fixed[origins + 1] | reported[origins]
    return Reporting(now, fixed, np.where(fixed, shown, _announced(events)), last_report, awaited)


def _reported(events: Events) -> tuple[Flags, Ints]:
    """Return the reported events, and all times as shown. A report holds for coupled portions."""
    actual = [train.actual_times for train in events.trains]
    at = np.fromiter(chain.from_iterable(actual), np.int64)
    at += np.repeat(events.starts[:-1], list(map(len, actual)))
    times = np.full(len(events), NEVER)
    times[events.leader[at]] = events.shown[at]
    times = times[events.leader]
    times[at] = events.shown[at]
    return times != NEVER, np.where(times != NEVER, times, events.shown)


def _announced(events: Events) -> Ints:
    """Return the booked times, with the announced delays and the ends of standstills."""
    earliest = events.booked.copy()
    for train, start in zip(events.trains, events.starts.tolist(), strict=False):
        for delay in train.delays:
            earliest[start + 2 * delay.position + 1] += delay.seconds
        for event, time in train.not_before.items() if train.standstills else ():
            earliest[start + event] = max(earliest[start + event], time)
    return earliest


def _awaited(view: Project, events: Events, reported: Flags, last_report: Ints, now: int) -> Ints:
    """Return the event of each train of which a report is expected next, or -1."""
    if not reported.any():
        return last_report
    automatic = _reported_automatically(view, events) & (last_report >= 0)
    followed = automatic | _at_last_two_stops(events, reported, last_report)
    # A feed's silence says nothing of the time before its first snapshot, or since its last.
    day = view.operating_day
    since, until = (
        (day.feed.since, day.feed.until) if day.feed and not day.recorded else (NEVER, now)
    )
    unseen = _overdue_at_origin(events, reported, automatic, since, now) & (last_report < 0)
    ahead = _reporting_points(events, reported, last_report, followed, now)
    ahead &= (events.number > last_report[events.owner]) & (followed | unseen)[events.owner]
    awaited = -events.greatest(np.where(ahead, -events.number, -len(events)))
    awaited[awaited == len(events)] = -1
    due = events.shown[awaited]
    return np.where((now - _GIVEN_UP_S <= due) & (due < until) | (due >= now), awaited, -1)


def _reported_automatically(view: Project, events: Events) -> Flags:
    """Return which trains have actual times that did not come from the log."""
    typed = {
        key: sum(report.kind is not ReportKind.DELAYED for report in each.reports)
        for key, each in histories(entries_in_force(view, view.scenario)).items()
    }
    counts = (
        len(t.day_state.actual) - typed.get(t.id, 0) if t.day_state else 0 for t in events.trains
    )
    return np.fromiter(counts, np.int64) > 0


def _at_last_two_stops(events: Events, reported: Flags, last_report: Ints) -> Flags:
    """Return which trains were reported at the stop before their last report too."""
    rows = np.arange(len(events.calls))
    stop_so_far = np.maximum.accumulate(np.where(events.calls.stop, rows, -1))
    before = stop_so_far[np.maximum(last_report // 2 - 1, 0)]
    is_own = (last_report >= events.starts[:-1] + 2) & (2 * before >= events.starts[:-1])
    found: Flags = is_own & (reported[2 * before] | reported[2 * before + 1])
    return found


def _overdue_at_origin(
    events: Events, reported: Flags, automatic: Flags, since: int, now: int
) -> Flags:
    """Return which trains should have set out lately, if most of those that have are reported."""
    times = np.minimum(events.shown, events.booked)[reported & automatic[events.owner]]
    leaves = events.shown[events.starts[:-1] + 1]
    due = (leaves >= max(since, times.min(initial=now))) & (leaves < now) & ~automatic
    found: Flags = due & (now - leaves <= _GIVEN_UP_S // 2) & (automatic.sum() >= due.sum())
    return found


def _reporting_points(
    events: Events, reported: Flags, last_report: Ints, followed: Flags, now: int
) -> Flags:
    """Return the events that are likely to be reported, to judge by the trains before."""
    calls = events.calls
    ends = calls.section == NOWHERE
    timed = interleaved(~calls.estimated & (calls.position > 0), ~calls.estimated & ~ends)
    stops, side = np.repeat(calls.stop | ends, 2), events.number & 1
    point = 4 * np.repeat(calls.station, 2) + 2 * stops + side
    counted, behind = timed & followed[events.owner], events.number <= last_report[events.owner]

    def count(which: Flags) -> Ints:
        return np.bincount(point[which & counted], minlength=4 * calls.station.max() + 4)

    given, missed = count(reported), count(behind & ~reported)
    overdue = count(np.repeat(ends, 2) & ~behind & (events.shown < now - 10 * MINUTE))
    missed += overdue * (overdue >= _MISSED_AT_TERMINUS)
    # Where no train has come yet, the same kind of point at other stations decides.
    kinds = [each.reshape(-1, 4).sum(axis=0) for each in (given, missed)]
    usually = np.where(np.arange(4) < 2, kinds[0] > kinds[1], kinds[0] >= kinds[1])
    reports = np.where(given + missed > 0, given >= missed, np.resize(usually, len(given)))
    points: Flags = timed & reports[point]
    points[::2] |= points[1::2] & timed[::2] & (events.booked[::2] == events.booked[1::2])
    return points
