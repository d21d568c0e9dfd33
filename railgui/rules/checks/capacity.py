"""The `capacity` check: stations that hold more trains than they have room for.

A vectorised count finds the moments that may be crowded. Each of those is then checked exactly,
day by day.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.timetable.day_masks import alike_days
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.values import Flags, Ints
from railgui.rules.checks.findings import NO_TRAIN, NOTHING, Cause, Findings, findings
from railgui.rules.checks.regions import key
from railgui.rules.closures import Outage
from railgui.rules.station_capacity import UNLIMITED, StationCapacity
from railgui.rules.traffic import Traffic


def capacity_findings(traffic: Traffic, stays: CallTable) -> Findings:
    """Return a finding, naming all trains present, for each moment when a station overfills."""
    limited = traffic.capacity.room[stays.station] < UNLIMITED
    if not limited.any():
        return NOTHING
    closed = traffic.restrictions.outages
    stays = _with_failed_aside(traffic, stays.take(limited & _not_alone(stays, list(closed))))
    moments = _crowded_moments(traffic.capacity, stays, closed, bool(traffic.project.other_dates))
    if not moments:
        return NOTHING
    crowds = _Crowds(traffic, stays)
    rows = [row for station, time in moments for row in crowds.too_large(station, time)]
    if not rows:
        return NOTHING
    *numbers, groups = zip(*rows, strict=True)
    columns = dict(zip(_Crowd._fields, numbers, strict=False))
    return findings(group=np.fromiter(groups, object, len(groups)), **columns)


def _with_failed_aside(traffic: Traffic, stays: CallTable) -> CallTable:
    """Take failed trains out of the count for their direction: others may pass on another track."""
    if not traffic.restrictions.failures:
        return stays
    came_by = stays.came_by.copy()
    for train in traffic.project.trains.values():
        for stage in train.standstills:
            came_by[(stays.train == train.id) & (2 * stays.position == stage)] = NOWHERE
    return replace(stays, came_by=came_by)


def _not_alone(stays: CallTable, with_outages: list[int]) -> Flags:
    """Return which stays overlap another, or are at a station with closed tracks."""
    arrivals, departures = key(stays.station, stays.arrival), key(stays.station, stays.departure)
    found = np.isin(stays.station, with_outages)
    found[1:] |= arrivals[1:] <= np.maximum.accumulate(departures)[:-1]
    found[:-1] |= arrivals[1:] <= departures[:-1]
    return found


def _crowded_moments(
    capacity: StationCapacity, stays: CallTable, closed: dict[int, list[Outage]], by_date: bool
) -> list[tuple[int, int]]:
    """Return the stations and times that may be overfull, `by_date` or as if all ran every day."""
    present = _present_by_date if by_date else _present
    tracks = capacity.room[stays.station]
    for station, spans in closed.items():
        for first, last in spans:
            tracks -= (
                (stays.station == station) & (stays.arrival >= first) & (stays.arrival <= last)
            )
    crowded = present(stays.station, stays) > tracks
    rows = np.flatnonzero(capacity.one_way_stays(stays))
    side = stays.came_by[rows] * len(capacity.room) + stays.station[rows]
    room = capacity.one_way_room[stays.station[rows]]
    crowded[rows] |= present(side, stays.take(rows)) > room
    moments = set(
        zip(stays.station[crowded].tolist(), stays.arrival[crowded].tolist(), strict=True)
    )
    moments |= {(station, span.first) for station, spans in closed.items() for span in spans}
    return sorted(moments)


def _present(group: Ints, stays: CallTable) -> Ints:
    """Return, for each row, how many of its group are present as it arrives, itself included."""
    arrivals = key(group, stays.arrival)
    order = arrivals.argsort(kind="stable")
    ordered = arrivals[order]
    count = np.empty(len(order), np.int64)
    gone = np.sort(key(group, stays.departure)).searchsorted(ordered, "left")
    count[order] = ordered.searchsorted(ordered, "right") - gone
    return count


def _present_by_date(group: Ints, stays: CallTable) -> Ints:
    """Return what `_present` does, for that of each row's dates which has the most."""
    # A byte for each date, eight to a word. No sum of a byte carries over below 256 trains.
    if (count := _present(group, stays)).max(initial=0) > 255:
        return count
    dates = np.unpackbits(stays.day_mask.view(np.uint8)).view(np.uint64).reshape(-1, 8)
    arrivals = key(group, stays.arrival)

    def so_far(times: Ints, side: Literal["left", "right"]) -> NDArray[np.uint64]:
        order = times.argsort(kind="stable")
        sums = np.zeros((len(order) + 1, 8), np.uint64)
        dates[order].cumsum(axis=0, out=sums[1:])
        return sums[times[order].searchsorted(arrivals, side)]

    present = so_far(arrivals, "right") - so_far(key(group, stays.departure), "left")
    most: Ints = (present & dates * np.uint64(255)).view(np.uint8).max(axis=1).astype(np.int64)
    return most


class _Stay(NamedTuple):
    """A stay. `side` is the section it came by if the one-way limit applies, else NOWHERE."""

    train: int
    position: int
    arrival: int
    departure: int
    day_mask: int
    estimated: bool
    side: int


class _Crowd(NamedTuple):
    """One finding of this check, with the column names of `Findings`."""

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
    days: int
    group: tuple[int, ...]


class _Crowds:
    """The exact capacity check of single moments."""

    def __init__(self, traffic: Traffic, stays: CallTable) -> None:
        self.values, self.capacity = traffic.values, traffic.capacity
        self.closed = traffic.restrictions.outages
        self.by_date = bool(traffic.project.other_dates)
        self.arrivals = key(stays.station, stays.arrival)
        self.latest = np.maximum.accumulate(key(stays.station, stays.departure))
        side = np.where(self.capacity.one_way_stays(stays), stays.came_by, NOWHERE)
        self.table = np.column_stack([*(getattr(stays, f) for f in _Stay._fields[:-1]), side])

    def too_large(self, station: int, time: int) -> Iterator[_Crowd]:
        """Return the groups of trains that exceed a limit of the station at this second."""
        moment = (station << 32) + time
        rows = self.table[self.latest.searchsorted(moment) : self.arrivals.searchsorted(moment + 1)]
        present = [stay for stay in map(_Stay._make, rows.tolist()) if stay.departure >= time]
        alike = alike_days(stay.day_mask for stay in present)
        crowds = {days: tuple(stay for stay in present if stay.day_mask & days) for days in alike}
        found: list[tuple[set[_Stay], _Crowd]] = []
        for days, crowd in sorted(crowds.items(), key=lambda each: -len(each[1])):
            for cause, stays, room in self._broken(station, time, crowd):
                # Skip a subset of a group that is already reported, unless it is of other dates.
                if not any(
                    set(stays) <= larger and (not self.by_date or row.days == days)
                    for larger, row in found
                ):
                    row = self._describe(station, time, cause, stays, room, days)
                    found.append((set(stays), row))
        return (row for _, row in found)

    def _broken(
        self, station: int, time: int, crowd: tuple[_Stay, ...]
    ) -> Iterator[tuple[Cause, tuple[_Stay, ...], int]]:
        """Yield each limit that one day's trains exceed: its cause, the stays and the room."""
        tracks, one_way = int(self.capacity.room[station]), int(self.capacity.one_way_room[station])
        closed_now = [
            span for span in self.closed.get(station, ()) if span.first <= time <= span.last
        ]
        arriving = [stay for stay in crowd if stay.arrival == time]
        if arriving and len(crowd) > tracks:
            yield Cause.STATION_FULL, crowd, tracks
        elif len(crowd) > (room := max(0, tracks - len(closed_now))) and (
            arriving or any(span.first == time for span in closed_now)
        ):
            yield Cause.TOO_FEW_OPEN, crowd, room
        for side in sorted({stay.side for stay in arriving} - {NOWHERE}):
            same_way = tuple(stay for stay in crowd if stay.side == side)
            if len(same_way) > one_way:
                yield Cause.DIRECTION_FULL, same_way, one_way

    def _describe(
        self, station: int, time: int, cause: Cause, stays: tuple[_Stay, ...], room: int, days: int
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
            or bool(self.values.station_tracks_assumed[station])
            or (cause is Cause.DIRECTION_FULL and bool(self.values.tracks_assumed[stays[0].side])),
            days=days,
            group=tuple(stay.train for stay in stays),
        )
