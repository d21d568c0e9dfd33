"""The rules that hold in stations."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Ints
from railgui.rules.checks.capacity import capacity_findings, station_closures
from railgui.rules.checks.findings import Cause, Findings, findings
from railgui.rules.checks.headway import can_meet
from railgui.rules.checks.regions import key, near_pairs
from railgui.rules.traffic import Traffic


def station_findings(traffic: Traffic, stays: CallTable) -> list[Findings]:
    named = stays.take(stays.track.astype(bool))
    return [
        capacity_findings(traffic, stays),
        *_arrival_gaps(traffic, stays),
        *_shared_tracks(named),
        *_too_long(traffic, named),
        *_closed(traffic, stays),
        *_short_stops(stays),
    ]


def _arrival_gaps(traffic: Traffic, stays: CallTable) -> Iterator[Findings]:
    if not traffic.limits.arrival_gap.any():
        return
    gap = traffic.limits.arrival_gap[stays.station]
    arrivals = key(stays.station, stays.arrival)
    a, b = near_pairs(arrivals, arrivals + gap - 1)
    from_a, from_b = stays.came_by[a], stays.came_by[b]
    hit = (from_a != from_b) & (from_a != NOWHERE) & (from_b != NOWHERE) & can_meet(stays, a, b)
    a, b = a[hit], b[hit]
    missing = gap[a] - (stays.arrival[b] - stays.arrival[a])
    yield _of_pairs(stays, a, b, Cause.ARRIVAL_GAP, needed=gap[a], missing=missing)


def _shared_tracks(named: CallTable) -> Iterator[Findings]:
    if len(named):
        a, b = near_pairs(key(named.station, named.arrival), key(named.station, named.departure))
        hit = (named.track[a] == named.track[b]) & can_meet(named, a, b)
        a, b = a[hit], b[hit]
        end = np.minimum(named.departure[a], named.departure[b])
        missing = named.departure[a] - named.arrival[b] + 1
        yield _of_pairs(named, a, b, Cause.SAME_TRACK, end=end, missing=missing)


def _too_long(traffic: Traffic, named: CallTable) -> Iterator[Findings]:
    for index in np.unique(named.station[named.length_m > 0]).tolist():
        first, last = named.station.searchsorted([index, index + 1])
        here = named.take(slice(first, last))
        for track in traffic.project.network.stations[index].named_tracks:
            long = (here.track == track.name) & (here.length_m > (track.length_m or np.inf))
            if long.any():
                yield _of_stays(here.take(long), Cause.TOO_LONG, needed=track.length_m or 0)


def _closed(traffic: Traffic, stays: CallTable) -> Iterator[Findings]:
    network = traffic.project.network
    for station, period in station_closures(traffic):
        closure = period.restriction
        during = (stays.arrival < period.end) & (stays.departure > period.start)
        hit = stays.take((stays.station == station) & during)
        if not closure.is_full(network):
            names = closure.closed_tracks(network)
            hit = hit.take(np.array([track in names for track in hit.track], bool))
        assumed = closure.count is not None and traffic.limits.station_tracks_assumed[station]
        yield _of_stays(
            hit,
            Cause.STATION_CLOSED,
            source=period.number,
            at=np.maximum(hit.arrival, period.start),
            missing=np.minimum(period.end - hit.arrival, hit.departure - period.start),
            possible=hit.estimated | assumed,
        )


def _short_stops(stays: CallTable) -> Iterator[Findings]:
    missing = stays.least_dwell - (stays.departure - stays.arrival)
    short = (missing > 0) & stays.stop & (stays.came_by != NOWHERE) & (stays.section != NOWHERE)
    if short.any():
        hit = stays.take(short)
        yield _of_stays(
            hit,
            Cause.STOP_TOO_SHORT,
            missing=missing[short],
            needed=hit.least_dwell,
            possible=hit.estimated,
        )


def _of_stays(stays: CallTable, cause: Cause, **given: ArrayLike) -> Findings:
    who = {"place": stays.station, "first": stays.train, "first_call": stays.position}
    return findings(stays.arrival, end=stays.departure, cause=cause, **who, **given)


def _of_pairs(stays: CallTable, a: Ints, b: Ints, cause: Cause, **given: ArrayLike) -> Findings:
    return findings(
        stays.arrival[b],
        cause=cause,
        place=stays.station[a],
        first=stays.train[a],
        first_call=stays.position[a],
        second=stays.train[b],
        second_call=stays.position[b],
        possible=stays.estimated[a] | stays.estimated[b],
        **given,
    )
