"""The rules that hold on sections."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Ints, seconds_at
from railgui.rules.checks.findings import Cause, Findings, findings
from railgui.rules.checks.headway import spacing_findings
from railgui.rules.checks.track_assignment import assign_tracks, overlapping, section_closures
from railgui.rules.traffic import Traffic


def section_findings(traffic: Traffic, runs: CallTable) -> list[Findings]:
    track, closed = assign_tracks(traffic, runs)
    return [
        spacing_findings(traffic.limits, runs, track),
        *_closed(traffic, runs, track, closed),
        *_too_fast(traffic, runs),
        *_too_heavy(traffic, runs),
    ]


def least_running_times(traffic: Traffic, runs: CallTable) -> Ints:
    """The largest of the run's own least time, `required_times` and any slow order's; else 0."""
    limits, category = traffic.limits, runs.category
    non_stop = limits.non_stop[category, runs.section, runs.forward.view(np.int8)]
    supplements = runs.stop * limits.start_s[category] + runs.next_stop * limits.brake_s[category]
    least = np.where(non_stop > 0, non_stop + supplements, 0)
    if limits.physical.any():
        stops = 2 * runs.stop + runs.next_stop
        physical = limits.physical[runs.consist, runs.section, runs.forward.view(np.int8), stops]
        least = np.where(physical > 0, physical, least)
    least = np.maximum(runs.least_run, least)
    for period in traffic.slow_orders:
        order, slowed = period.restriction, overlapping(limits, runs, period)
        km = limits.network.section(order.a, order.b).km
        least[slowed] = np.maximum(least[slowed], seconds_at(km, order.speed_kmh))
    return least


def _closed(traffic: Traffic, runs: CallTable, track: Ints, closed: Ints) -> Iterator[Findings]:
    if not (closed >> track & 1).any():
        return
    for period, bits in section_closures(traffic):
        rows = overlapping(traffic.limits, runs, period)
        hit = runs.take(rows[bits >> track[rows] & 1 != 0])
        if len(hit):
            inside = (
                np.maximum(hit.departure, period.start),
                np.minimum(hit.next_arrival, period.end),
            )
            at = (inside[0] + inside[1]) // 2
            progress = (at - hit.departure) / np.maximum(hit.next_arrival - hit.departure, 1)
            partial = period.restriction.count is not None or bool(period.restriction.names)
            yield _of_runs(
                hit,
                Cause.SECTION_CLOSED,
                source=period.number,
                missing=np.minimum(period.end - hit.departure, hit.next_arrival - period.start),
                at=at,
                share=np.where(hit.forward, progress, 1 - progress),
                possible=(hit.estimated & (hit.next_arrival >= period.end))
                | (hit.next_estimated & (hit.departure <= period.start))
                | (partial & traffic.limits.tracks_assumed[hit.section]),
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
            possible=hit.estimated | hit.next_estimated,
        )


def _too_heavy(traffic: Traffic, runs: CallTable) -> Iterator[Findings]:
    if (heavy := runs.mass_t > traffic.limits.max_mass_t[runs.section]).any():
        yield _of_runs(runs.take(heavy), Cause.TOO_HEAVY)


def _of_runs(runs: CallTable, cause: Cause, **given: ArrayLike) -> Findings:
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
