"""The checks in stations: capacity, arrival gaps, named tracks, closures and dwell times."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Flags, Ints
from railgui.rules.checks.capacity import capacity_findings
from railgui.rules.checks.findings import Cause, Findings, findings
from railgui.rules.checks.headway import can_meet
from railgui.rules.checks.pairs import pairs_where
from railgui.rules.checks.regions import key
from railgui.rules.separation import Margin, Separation
from railgui.rules.station_capacity import is_too_long
from railgui.rules.traffic import Traffic


def station_findings(traffic: Traffic, stays: CallTable) -> list[Findings]:
    """Return the findings among `stays`, which are in order of station and arrival."""
    named, movements = stays.take(stays.track.astype(bool)), traffic.taking_room(stays)
    return [
        capacity_findings(traffic, movements),
        *_arrival_gaps(traffic, stays),
        *_shared_tracks(traffic.separation, traffic.taking_room(named)),
        *_too_long(traffic, named),
        *_closed(traffic, movements),
        *_short_stops(traffic, stays),
    ]


def close_arrivals(separation: Separation, stays: CallTable) -> tuple[Ints, Ints, Ints]:
    """The stays (a, b) that arrive too close together, and the gap that `b` needs behind `a`.

    `stays` are in order of station and arrival.
    """
    until = stays.arrival + separation.widest[Margin.ARRIVAL_GAP][stays.station] - 1
    a, b = _arriving_by(
        separation, stays, until, lambda a, b: stays.arrival_mask[a] & stays.arrival_mask[b] != 0
    )
    first, second = stays.take(a), stays.take(b)
    needed, swapped = (
        separation.arrival_gap(first.station, x, x.came_by, y, y.came_by)
        for x, y in ((first, second), (second, first))
    )
    apart = second.arrival - first.arrival
    hit = (apart < needed) & (-apart < swapped)
    # Neither a train nor a portion that it joins is in its own way.
    same_day = np.where(
        first.train == second.train, first.day == second.day, first.departure == second.departure
    )
    hit &= (first.movement != second.movement) | ~same_day
    return a[hit], b[hit], needed[hit]


def _arriving_by(
    separation: Separation, stays: CallTable, until: Ints, keeps: Callable[[Ints, Ints], Flags]
) -> tuple[Ints, Ints]:
    """The stays (a, b) at one station, with `b` arriving after `a` and by `until[a]`."""
    return pairs_where(
        np.arange(1, len(stays) + 1),
        key(stays.station, stays.arrival).searchsorted(key(stays.station, until), "right"),
        keeps,
        lambda a: (separation.network.stations[stays.station[a]].name, int(stays.arrival[a])),
    )


def _arrival_gaps(traffic: Traffic, stays: CallTable) -> Iterator[Findings]:
    if traffic.separation.widest[Margin.ARRIVAL_GAP].any():
        a, b, needed = close_arrivals(traffic.separation, stays)
        missing = needed - (stays.arrival[b] - stays.arrival[a])
        days = stays.arrival_mask[a] & stays.arrival_mask[b]
        yield _of_pairs(stays, a, b, Cause.ARRIVAL_GAP, days=days, needed=needed, missing=missing)


def _shared_tracks(separation: Separation, named: CallTable) -> Iterator[Findings]:
    if len(named):
        gone = named.departure + separation.widest[Margin.SAME_TRACK][named.station] - 1
        a, b = _arriving_by(
            separation,
            named,
            gone,
            lambda a, b: (named.track[a] == named.track[b]) & can_meet(named, a, b),
        )
        first, second = named.take(a), named.take(b)
        missing, swapped = (
            x.departure + separation.track_gap(first.station, x, y) - y.arrival
            for x, y in ((first, second), (second, first))
        )
        hit = (missing > 0) & (swapped > 0)
        end = np.maximum(second.arrival, np.minimum(first.departure, second.departure))
        a, b = a[hit], b[hit]
        days = named.day_mask[a] & named.day_mask[b]
        yield _of_pairs(
            named, a, b, Cause.SAME_TRACK, end=end[hit], missing=missing[hit], days=days
        )


def _too_long(traffic: Traffic, named: CallTable) -> Iterator[Findings]:
    for index in np.unique(named.station[named.length_m > 0]).tolist():
        first, last = named.station.searchsorted([index, index + 1])
        here = named.take(slice(first, last))
        for track in traffic.project.network.stations[index].named_tracks:
            long = (here.track == track.name) & is_too_long(here.length_m, track)
            if long.any():
                hit = here.take(long)
                days = traffic.running_days(hit)
                yield _of_stays(hit, Cause.TOO_LONG, days=days, needed=track.length_m or 0)


def _closed(traffic: Traffic, stays: CallTable) -> Iterator[Findings]:
    for closed in traffic.restrictions.station_closures:
        station, period = closed.place, closed.period
        during = period.affects(stays.arrival, stays.departure)
        hit = stays.take((stays.station == station) & during)
        hit = hit.take(np.array([closed.forbids_stay(track) for track in hit.track], bool))
        counted = closed.closure.count is not None
        assumed = counted and traffic.values.station_tracks_assumed[station]
        yield _of_stays(
            hit,
            Cause.STATION_CLOSED,
            source=closed.number,
            days=hit.day_mask,
            at=np.maximum(hit.arrival, period.leave_by),
            missing=period.shortfall(hit.arrival, hit.departure),
            possible=hit.estimated | assumed,
        )


def _short_stops(traffic: Traffic, stays: CallTable) -> Iterator[Findings]:
    missing = stays.least_dwell - (stays.departure - stays.arrival)
    short = (missing > 0) & stays.stop & (stays.came_by != NOWHERE) & (stays.section != NOWHERE)
    if short.any():
        hit = stays.take(short)
        yield _of_stays(
            hit,
            Cause.STOP_TOO_SHORT,
            missing=missing[short],
            needed=hit.least_dwell,
            days=traffic.running_days(hit),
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
