"""The checks on sections: separation, closures, running times and weight."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Ints
from railgui.rules.checks.findings import Cause, Findings, findings
from railgui.rules.checks.headway import spacing_findings
from railgui.rules.checks.track_assignment import affected_runs, assign_tracks, by_track_choice
from railgui.rules.traffic import Traffic


def section_findings(traffic: Traffic, runs: CallTable) -> list[Findings]:
    """Return the findings among `runs`, which are in order of section and entry."""
    found = []
    for movements in by_track_choice(traffic, traffic.taking_room(runs)):
        track, closed = assign_tracks(traffic, movements)
        found.append(spacing_findings(traffic, movements, track))
        found += _closed(traffic, movements, track, closed)
    return [*found, *_too_fast(traffic, runs), *_too_heavy(traffic, runs)]


def least_running_times(traffic: Traffic, runs: CallTable) -> Ints:
    """Return each run's least time, or 0 if none is known.

    It is the largest of the run's own least time, that of its category or traction, and that of any
    slow order.
    """
    least = unrestricted_running_times(traffic, runs)
    for order in traffic.restrictions.slow_orders:
        slowed = affected_runs(runs, order)
        least[slowed] = np.maximum(least[slowed], order.least_run_s)
    return least


def unrestricted_running_times(traffic: Traffic, runs: CallTable) -> Ints:
    """Return `least_running_times` without the slow orders, for runs in any order."""
    values, category = traffic.values, runs.category
    non_stop = values.non_stop[category, runs.section, runs.forward.view(np.int8)]
    supplements = runs.stop * values.start_s[category] + runs.next_stop * values.brake_s[category]
    least = np.where(non_stop > 0, non_stop + supplements, 0)
    if values.physical.any():
        stops = 2 * runs.stop + runs.next_stop
        physical = values.physical[runs.consist, runs.section, runs.forward.view(np.int8), stops]
        least = np.where(physical > 0, physical, least)
    return np.maximum(runs.least_run, least)


def _closed(traffic: Traffic, runs: CallTable, track: Ints, closed: Ints) -> Iterator[Findings]:
    if not (closed >> track & 1).any():
        return
    for closure in traffic.restrictions.section_closures:
        rows, period = affected_runs(runs, closure), closure.period
        hit = runs.take(rows[closure.track_bits >> track[rows] & 1 != 0])
        if len(hit):
            inside = (
                np.maximum(hit.departure, period.leave_by),
                np.minimum(hit.next_arrival, period.enter_from),
            )
            at = (inside[0] + inside[1]) // 2
            progress = (at - hit.departure) / np.maximum(hit.next_arrival - hit.departure, 1)
            partial = closure.closure.count is not None or bool(closure.closure.names)
            yield _of_runs(
                hit,
                Cause.SECTION_CLOSED,
                source=closure.number,
                days=hit.day_mask,
                missing=period.shortfall(hit.departure, hit.next_arrival),
                at=at,
                share=np.where(hit.forward, progress, 1 - progress),
                possible=(hit.estimated & (hit.next_arrival >= period.enter_from))
                | (hit.next_estimated & (hit.departure <= period.leave_by))
                | (partial & traffic.values.tracks_assumed[hit.section]),
            )


def _too_fast(traffic: Traffic, runs: CallTable) -> Iterator[Findings]:
    least = least_running_times(traffic, runs)
    missing = least - (runs.next_arrival - runs.departure)
    if (fast := missing > 0).any():
        hit = runs.take(fast)
        yield _of_runs(
            hit,
            Cause.TOO_FAST,
            missing=missing[fast],
            needed=least[fast],
            days=traffic.running_days(hit),
            possible=hit.estimated | hit.next_estimated,
        )


def _too_heavy(traffic: Traffic, runs: CallTable) -> Iterator[Findings]:
    if (heavy := runs.mass_t > traffic.values.max_mass_t[runs.section]).any():
        hit = runs.take(heavy)
        yield _of_runs(hit, Cause.TOO_HEAVY, days=traffic.running_days(hit))


def _of_runs(runs: CallTable, cause: Cause, **given: ArrayLike) -> Findings:
    """Return a finding for each run, marked at its middle unless `given` says otherwise."""
    middle = {"at": (runs.departure + runs.next_arrival) // 2, "share": 0.5}
    return findings(
        runs.departure,
        end=runs.next_arrival,
        cause=cause,
        place=runs.section,
        first=runs.train,
        first_call=runs.position,
        **{**middle, **given},  # type: ignore[arg-type]
    )
