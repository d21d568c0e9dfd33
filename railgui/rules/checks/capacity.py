"""`capacity`: no more trains in a station than it has room for."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railgui.model.operations.closure import Closure
from railgui.model.timetable.timeline import NOWHERE, CallTable, RestrictionPeriod
from railgui.model.values import Flags, Ints
from railgui.rules.checks.findings import NO_TRAIN, NOTHING, Cause, Findings, findings
from railgui.rules.checks.regions import key
from railgui.rules.rule_values import UNLIMITED, RuleValues
from railgui.rules.traffic import Traffic


class Outage(NamedTuple):
    """One station track is closed from second `first` to second `last`, both included."""

    first: int
    last: int


def station_closures(traffic: Traffic) -> Iterator[tuple[int, RestrictionPeriod[Closure]]]:
    for period in traffic.closures:
        if period.restriction.at_station:
            yield traffic.project.network.station_index(period.restriction.a), period


def outages(traffic: Traffic) -> dict[int, list[Outage]]:
    """The partial closures of each station. A train may leave at the start or come at the end."""
    network = traffic.project.network
    by_track: dict[tuple[int, str], list[Outage]] = defaultdict(list)
    for station, period in sorted(station_closures(traffic), key=lambda pair: pair[1].start):
        if period.restriction.is_full(network) or period.end - period.start < 2:
            continue
        for track in set(period.restriction.closed_tracks(network)):
            spans, outage = by_track[station, track], Outage(period.start + 1, period.end - 1)
            if spans and outage.first <= spans[-1].last:
                outage = Outage(spans[-1].first, max(spans.pop().last, outage.last))
            spans.append(outage)
    by_station: dict[int, list[Outage]] = defaultdict(list)
    for (station, _), spans in by_track.items():
        by_station[station] += spans
    return dict(by_station)


def one_direction(limits: RuleValues, stays: CallTable) -> Flags:
    """The stays that came from a double-track section and go on."""
    counted: Flags = (limits.tracks[stays.came_by] == 2) & (stays.section != NOWHERE)
    return counted


def capacity_findings(traffic: Traffic, stays: CallTable) -> Findings:
    """One finding for each second at which a station comes to hold too many, with all present."""
    limits = traffic.limits
    limited = limits.station_tracks[stays.station] < UNLIMITED
    if not limited.any():
        return NOTHING
    closed = outages(traffic)
    stays = stays.take(limited & _in_company(stays, list(closed)))
    moments = _crowded_moments(limits, stays, closed)
    if not moments:
        return NOTHING
    crowds = _Crowds(limits, stays, closed)
    rows = [row for station, time in moments for row in crowds.too_large(station, time)]
    if not rows:
        return NOTHING
    *numbers, groups = zip(*rows, strict=True)
    columns = dict(zip(_Crowd._fields, numbers, strict=False))
    return findings(group=np.fromiter(groups, object, len(groups)), **columns)


def _in_company(stays: CallTable, shut: list[int]) -> Flags:
    """A train that is alone in a station has room, unless tracks are closed there."""
    arrivals, departures = key(stays.station, stays.arrival), key(stays.station, stays.departure)
    found = np.isin(stays.station, shut)
    found[1:] |= arrivals[1:] <= np.maximum.accumulate(departures)[:-1]
    found[:-1] |= arrivals[1:] <= departures[:-1]
    return found


def _crowded_moments(
    limits: RuleValues, stays: CallTable, closed: dict[int, list[Outage]]
) -> list[tuple[int, int]]:
    """Where and when to look closely: weekdays and closures are taken at their worst here."""
    tracks = limits.station_tracks[stays.station]
    for station, spans in closed.items():
        for first, last in spans:
            tracks -= (
                (stays.station == station) & (stays.arrival >= first) & (stays.arrival <= last)
            )
    crowded = _present(stays.station, stays.arrival, stays.departure) > tracks
    rows = np.flatnonzero(one_direction(limits, stays))
    side = stays.came_by[rows] * len(limits.station_tracks) + stays.station[rows]
    room = np.maximum(1, limits.station_tracks[stays.station[rows]] - 1)
    crowded[rows] |= _present(side, stays.arrival[rows], stays.departure[rows]) > room
    moments = set(
        zip(stays.station[crowded].tolist(), stays.arrival[crowded].tolist(), strict=True)
    )
    moments |= {(station, span.first) for station, spans in closed.items() for span in spans}
    return sorted(moment for moment in moments if moment[1] >= 0)


def _present(group: Ints, arrival: Ints, departure: Ints) -> Ints:
    """How many of its group are there when each row arrives, itself included."""
    arrivals = key(group, arrival)
    order = arrivals.argsort(kind="stable")
    ordered = arrivals[order]
    count = np.empty(len(order), np.int64)
    gone = np.sort(key(group, departure)).searchsorted(ordered, "left")
    count[order] = ordered.searchsorted(ordered, "right") - gone
    return count


class _Stay(NamedTuple):
    train: int
    position: int
    arrival: int
    departure: int
    weekday_mask: int
    estimated: bool
    side: int


class _Crowd(NamedTuple):
    start: int
    end: int
    cause: Cause
    place: int
    first: int
    first_call: int
    second: int
    second_call: int
    missing: int
    needed: int
    possible: bool
    group: tuple[int, ...]


class _Crowds:
    def __init__(
        self, limits: RuleValues, stays: CallTable, closed: dict[int, list[Outage]]
    ) -> None:
        self.limits, self.closed = limits, closed
        self.arrivals = key(stays.station, stays.arrival)
        self.latest = np.maximum.accumulate(key(stays.station, stays.departure))
        side = np.where(one_direction(limits, stays), stays.came_by, NOWHERE)
        self.table = np.column_stack([*(getattr(stays, f) for f in _Stay._fields[:-1]), side])

    def too_large(self, station: int, time: int) -> Iterator[_Crowd]:
        moment = (station << 32) + time
        rows = self.table[self.latest.searchsorted(moment) : self.arrivals.searchsorted(moment + 1)]
        present = [stay for stay in map(_Stay._make, rows.tolist()) if stay.departure >= time]
        crowds = {tuple(s for s in present if s.weekday_mask >> day & 1) for day in range(7)}
        found: dict[tuple[_Stay, ...], _Crowd] = {}
        for crowd in sorted(crowds, key=len, reverse=True):
            for cause, stays, room in self._broken(station, time, crowd):
                # A weekday with fewer of the same trains says nothing new.
                if not any(set(stays) <= set(larger) for larger in found):
                    found[stays] = self._describe(station, time, cause, stays, room)
        return iter(found.values())

    def _broken(
        self, station: int, time: int, crowd: tuple[_Stay, ...]
    ) -> Iterator[tuple[Cause, tuple[_Stay, ...], int]]:
        tracks = int(self.limits.station_tracks[station])
        shut = [span for span in self.closed.get(station, ()) if span.first <= time <= span.last]
        arriving = [stay for stay in crowd if stay.arrival == time]
        if arriving and len(crowd) > tracks:
            yield Cause.STATION_FULL, crowd, tracks
        elif len(crowd) > (room := max(0, tracks - len(shut))) and (
            arriving or any(span.first == time for span in shut)
        ):
            yield Cause.TOO_FEW_OPEN, crowd, room
        for side in sorted({stay.side for stay in arriving} - {NOWHERE}):
            same_way = tuple(stay for stay in crowd if stay.side == side)
            if len(same_way) > max(1, tracks - 1):
                yield Cause.DIRECTION_FULL, same_way, max(1, tracks - 1)

    def _describe(
        self, station: int, time: int, cause: Cause, stays: tuple[_Stay, ...], room: int
    ) -> _Crowd:
        end = sorted(stay.departure for stay in stays)[len(stays) - room - 1]
        other = stays[-2] if len(stays) > 1 else None
        sure = sum(not stay.estimated for stay in stays) > room
        return _Crowd(
            time,
            end,
            cause,
            station,
            stays[-1].train,
            stays[-1].position,
            other.train if other else NO_TRAIN,
            other.position if other else 0,
            missing=end - time + 1,
            needed=room,
            possible=not sure
            or bool(self.limits.station_tracks_assumed[station])
            or (cause is Cause.DIRECTION_FULL and bool(self.limits.tracks_assumed[stays[0].side])),
            group=tuple(stay.train for stay in stays),
        )
