"""Builds the conflict graph of candidate paths, each of which fits the timetable on its own."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from railgui.model.timetable.day_masks import alike_days
from railgui.model.timetable.timeline import NOWHERE, CallTable, unroll
from railgui.model.timetable.train import Train
from railgui.model.values import Flags, Ints
from railgui.rules.checks.headway import clashing_pairs
from railgui.rules.checks.regions import key
from railgui.rules.checks.stations import close_arrivals
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.separation import Margin
from railgui.rules.station_capacity import UNLIMITED
from railgui.rules.traffic import Traffic
from railgui.solvers.freight_paths.independent_set.problem import VertexLimit


def conflict_graph(traffic: Traffic, trains: Sequence[Train]) -> tuple[Flags, list[VertexLimit]]:
    """Return the adjacency matrix, and the limits that station capacity sets on larger groups.

    The trains must be one-off and have consecutive ids.
    """
    adjacent, limits = np.zeros((len(trains), len(trains)), bool), []
    if not trains:
        return adjacent, []
    traffic = traffic.reaching(max(train.calls.span[1] for train in trains))
    visits = unroll(traffic.project, trains, traffic.until)
    for a, b in chain(_on_sections(traffic, visits), _on_arrival(traffic, visits)):
        adjacent[a - trains[0].id, b - trains[0].id] = True
    for members, room in _in_stations(traffic, visits):
        members = members - trains[0].id
        if room == 1:
            adjacent[np.ix_(members, members)] = True
        else:
            limits.append(VertexLimit(members, room))
    adjacent |= adjacent.T
    np.fill_diagonal(adjacent, False)
    return adjacent, limits


def _on_sections(traffic: Traffic, visits: CallTable) -> Iterator[tuple[Ints, Ints]]:
    """Yield the conflicting pairs of train ids, a section at a time to save memory."""
    for section in np.unique(visits.section[visits.section != NOWHERE]).tolist():
        runs = visits.take(visits.section == section)
        runs = runs.take(np.lexsort((runs.next_arrival, runs.departure)))
        wide = has_track_choice(traffic.values.tracks[section])
        track = runs.section_track if wide else assign_tracks(traffic, runs)[0]
        a, b, _ = clashing_pairs(traffic.separation, runs, track, most=np.inf)
        yield runs.train[a], runs.train[b]


def _on_arrival(traffic: Traffic, visits: CallTable) -> Iterator[tuple[Ints, Ints]]:
    gaps = traffic.separation.widest[Margin.ARRIVAL_GAP]
    stays = visits.take((visits.came_by != NOWHERE) & (gaps[visits.station] > 0))
    stays = stays.take(key(stays.station, stays.arrival).argsort())
    a, b, _ = close_arrivals(traffic.separation, stays)
    yield stays.train[a], stays.train[b]


def _in_stations(traffic: Traffic, visits: CallTable) -> Iterator[VertexLimit]:
    capacity, planned, closed = traffic.capacity, traffic.stays(), traffic.restrictions.outages
    for station in np.unique(visits.station).tolist():
        if (tracks := int(capacity.room[station])) == UNLIMITED:
            continue
        own, fixed = (rows.take(rows.station == station) for rows in (visits, planned))
        outages = np.array(closed.get(station, []), np.int64).reshape(-1, 2)
        yield from _capacity_limits(own, fixed, outages, tracks)
        own, fixed = (rows.take(capacity.one_way_stays(rows)) for rows in (own, fixed))
        one_way_room = int(capacity.one_way_room[station])
        for side in np.unique(own.came_by).tolist():
            same_way = (rows.take(rows.came_by == side) for rows in (own, fixed))
            yield from _capacity_limits(next(same_way), next(same_way), outages[:0], one_way_room)


def _capacity_limits(
    own: CallTable, fixed: CallTable, outages: Ints, tracks: int
) -> Iterator[VertexLimit]:
    """Yield a limit for each arrival at which more candidates are present than have room."""
    moments = np.unique(np.concatenate((own.arrival, fixed.arrival, outages[:, 0])))

    def count(first: Ints, last: Ints) -> Ints:
        return np.sort(first).searchsorted(moments, "right") - np.sort(last).searchsorted(moments)

    alike = alike_days(np.unique(fixed.day_mask).tolist())
    days = (fixed.take(fixed.day_mask & mask != 0) for mask in alike)
    taken = np.max([count(day.arrival, day.departure) for day in days], axis=0)
    room, present = tracks - taken - count(*outages.T), count(own.arrival, own.departure)
    # A limit is redundant if the next moment has at least the same candidates and no more room.
    left = np.sort(own.departure).searchsorted(moments)
    dominated = np.append((left[1:] == left[:-1]) & (room[1:] <= room[:-1]), False)
    for index in np.flatnonzero((present > np.maximum(room, 0)) & ~dominated).tolist():
        there = (own.arrival <= moments[index]) & (own.departure >= moments[index])
        yield VertexLimit(own.train[there], int(room[index]))
