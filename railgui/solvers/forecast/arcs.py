"""Turns links, couplings, restrictions and the separations of the rules into arcs and windows.

Two trains never need more between them than the plan leaves, as long as they keep its order. So
the conflicts and the estimated times of an imported timetable delay nobody by themselves.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railgui.model.project import Project
from railgui.model.timetable.timeline import NOWHERE, CallTable
from railgui.model.timetable.train import LinkKind
from railgui.model.timetable.turns import reverses, turns_of
from railgui.model.values import Flags, Ints
from railgui.rules.checks.regions import key
from railgui.rules.closures import EntryPeriod
from railgui.rules.separation import Margin
from railgui.rules.station_capacity import UNLIMITED
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.event_graph import Arcs, Reason, Windows
from railgui.solvers.forecast.events import NEVER, Events
from railgui.solvers.forecast.kernels import NO_ENTRY, NO_OVERLAP, SLOW
from railgui.solvers.forecast.order import Order, room_at

# How many trains back a run looks, where the plan has excused it from following the one ahead.
_MOST_EXCUSED = 3


def link_arcs(view: Project, events: Events) -> Arcs:
    """Return the arcs of next workings, connections and coupled portions."""
    start_of, rows = events.start_of, []
    for link in view.links:
        if link.first in start_of and link.second in start_of:
            at = link.positions(view.trains[link.first], view.trains[link.second])
            if at is not None:
                reason = Reason.WORKING if link.kind is LinkKind.WORKING else Reason.CONNECTION
                arrival, departure = (
                    start_of[link.first] + 2 * at[0],
                    start_of[link.second] + 2 * at[1] + 1,
                )
                rows.append((arrival, departure, link.least_s, reason))
    source, target, seconds, reasons = np.array(rows, np.int64).reshape(-1, 4).T
    planned = events.planned[target] - events.planned[source]
    seconds = np.where(
        _planned_together(events, source, target), np.minimum(seconds, planned), seconds
    )
    follows = np.flatnonzero(events.leader != events.number)
    leader = events.leader[follows]
    joins = follows[events.leader[follows - 1] != events.leader[leader - 1]]
    return Arcs.joined(
        [
            Arcs.of(source, events.leader[target], seconds, reasons).take(seconds >= 0),
            Arcs.of(joins - 1, events.leader[joins], events.least[joins], Reason.COUPLING),
            Arcs.of(leader, follows, 0, Reason.COUPLING),
        ]
    )


def windows_of(traffic: Traffic, events: Events, earliest: Ints, now: int) -> Windows:
    """Return the windows of slow orders, and of the closures that leave a train no track."""
    calls, restrictions = events.calls, traffic.restrictions
    parts = [np.zeros((6, 0), np.int64)]

    def add(at: Ints, *values: Ints | int) -> None:
        parts.append(np.array(np.broadcast_arrays(at, *values)))

    for (start, end), place, seconds in restrictions.slow_orders:
        add(2 * np.flatnonzero(calls.section == place) + 2, SLOW, start, end, seconds, -1)
    for closed in (*restrictions.section_closures, *restrictions.station_closures):
        start, end = closed.period
        if end <= now:
            continue
        if closed.closure.at_station:
            rows = np.flatnonzero(calls.station == closed.place)
            at = 2 * rows[np.array([*map(closed.forbids_stay, calls.track[rows])], bool)]
            add(at, *_closing(earliest[at + 1], start, end, False), 0, closed.number)
            continue
        at = 2 * np.flatnonzero(calls.section == closed.place) + 1
        every_track = (2 << int(traffic.values.tracks[closed.place])) - 2
        for other in restrictions.of_section(closed.place):
            # Two closures of one track each can close a section between them.
            both = max(start, other.period.leave_by), min(end, other.period.enter_from)
            closes = (
                closed.full
                if other is closed
                else not (closed.full or other.full)
                and closed.track_bits | other.track_bits == every_track
            )
            if closes and both[0] < both[1]:
                on_entry = isinstance(closed.period, EntryPeriod)
                add(at, *_closing(earliest[at + 1], *both, on_entry), 0, closed.number)
    table = np.concatenate(parts, axis=1)
    table = table[:, events.leader[table[0]] == table[0]]
    return Windows(*table[:, np.lexsort((table[2], table[1] != SLOW, table[0]))])


def _closing(leaves: Ints, start: int, end: int, on_entry: bool) -> tuple[Ints, Ints, int]:
    """Return the kind, start and end of a closure's window, for stages that end at `leaves`."""
    too_late = (leaves > start) & (not on_entry)
    return (
        np.where(too_late | on_entry, NO_ENTRY, NO_OVERLAP),
        np.where(too_late, NEVER, start),
        end,
    )


def section_arcs(traffic: Traffic, events: Events, order: Order, fixed: Flags) -> Arcs:
    """Return the arcs between each run and the one before it on its track."""
    runs, lane = order.runs, order.lane[order.runs]
    parts, behind = [], np.flatnonzero(~fixed[2 * runs + 2])
    for back in range(1, _MOST_EXCUSED + 1):
        behind = behind[(behind >= back) & (lane[(behind - back).clip(0)] == lane[behind])]
        arcs, excused = _between_runs(traffic, events, order, runs[behind - back], runs[behind])
        parts.append(arcs)
        is_excused = np.zeros(len(runs) + 1, bool)
        is_excused[behind[excused]] = is_excused[behind[excused] + 1] = True
        behind = np.flatnonzero(is_excused[:-1])
    return Arcs.joined(parts)


def _between_runs(
    traffic: Traffic, events: Events, order: Order, a: Ints, b: Ints
) -> tuple[Arcs, Flags]:
    """Return the arcs that keep each run `b` behind `a`, and the pairs that the plan frees."""
    leader, follower, booked = events.calls.take(a), events.calls.take(b), events.booked
    gap = traffic.separation.run_gap(
        leader.section, leader, leader.forward, follower, follower.forward
    )
    a_in, b_in = 2 * a + 1, 2 * b + 1
    whole = gap.part >= gap.whole  # it enters only after the other has left
    reason = np.where(leader.forward == follower.forward, Reason.HEADWAY, Reason.OPPOSING)
    in_plan = events.planned[a_in] <= events.planned[b_in]
    in_plan &= _planned_together(events, a_in, b_in) & ~(order.diverted[a] | order.diverted[b])
    can_meet = _can_meet(leader, follower)
    entry_gap = np.where(whole, gap.seconds, gap.at(booked[a_in + 1] - booked[a_in]))
    exit_gap = gap.at(booked[b_in + 1] - booked[b_in])
    parts, excused = [], ~can_meet
    for source, target, seconds, applies in (
        (a_in + whole, b_in, entry_gap, can_meet),
        (a_in + 1, b_in + 1, exit_gap, can_meet & ~whole),
    ):
        planned = events.planned[target] - events.planned[source]
        seconds = np.where(in_plan, np.minimum(seconds, planned), seconds)
        excused |= applies & (seconds < 0)
        parts.append(Arcs.of(source, target, seconds, reason).take(applies & (seconds >= 0)))
    return Arcs.joined(parts), excused


def station_arcs(
    traffic: Traffic, events: Events, times: Ints, fixed: Flags, counted: Flags
) -> Arcs:
    """Return the arcs of room, named tracks and arrival gaps, for the order that `times` have."""
    calls, capacity = events.calls, traffic.capacity
    leaves, stays, goes_on = _stays(traffic.project, events, counted)
    # A late train appears late at its origin, and does not stand there in the meantime.
    arrivals = times[::2].copy()
    origins = events.starts[:-1]
    arrivals[origins // 2] = times[origins + 1] - (
        events.booked[origins + 1] - events.booked[origins]
    )
    stays &= ~fixed[leaves] | (times[leaves] >= times[~fixed].min(initial=0))

    def within(rows: Ints, group: Ints, room: Ints) -> Arcs:
        """Let each stay wait for the departure that leaves room for it in its group."""
        by_arrival = key(group, arrivals[rows]).argsort()
        rows, group, room = rows[by_arrival], group[by_arrival], room[by_arrival].clip(1)
        by_departure = key(group, times[leaves[rows]]).argsort()
        late = np.arange(len(rows))
        gone = by_departure[(late - room).clip(0)]
        waits = (late >= room) & (group[gone] == group) & (gone < late)
        first, second = rows[gone[waits]], rows[waits]
        source, target, planned = leaves[first], 2 * second, events.planned
        together = (planned[source] >= planned[target]) & (
            planned[leaves[second]] >= planned[2 * first]
        )
        together &= _planned_together(events, source, target)
        pairs = calls.take(first), calls.take(second)
        seconds = traffic.separation.track_gap(pairs[0].station, *pairs)
        return Arcs.of(source, events.leader[target], seconds, Reason.ROOM).take(
            ~together & _can_meet(*pairs)
        )

    rows = np.flatnonzero(stays & (capacity.room[calls.station] < UNLIMITED))
    parts = [
        within(rows, calls.station[rows], room_at(traffic, calls.station[rows], arrivals[rows]))
    ]
    standing = _failed_stays(events)
    rows = rows[capacity.counts_one_way(calls.came_by[rows], goes_on[rows]) & ~standing[rows]]
    side = 2 * calls.came_by[rows] + calls.forward[rows - 1]
    parts.append(within(rows, side, capacity.one_way_room[calls.station[rows]]))
    if any(train.calls.tracks for train in events.trains):
        rows = np.flatnonzero(stays & calls.track.astype(bool))
        names, track = np.unique(calls.track[rows].astype(str), return_inverse=True)
        parts.append(within(rows, calls.station[rows] * len(names) + track, np.ones_like(rows)))
    return Arcs.joined([*parts, *_arrival_gaps(traffic, events, times, counted)])


def _stays(view: Project, events: Events, counted: Flags) -> tuple[Ints, Flags, Flags]:
    """Return the event that ends each stay, which stays take a track, and which go on.

    Coupled portions take one track, and so does a set that stands between two trains.
    """
    calls, own = events.calls, events.leader == events.number
    leaves, stays = events.number[1::2].copy(), counted & own[::2] & own[1::2]
    goes_on = calls.section != NOWHERE
    for turn in turns_of(view):
        if turn.first in events.start_of and turn.second in events.start_of:
            first, second = view.trains[turn.first], view.trains[turn.second]
            row, start = (
                events.start_of[turn.first] // 2 + len(first.calls) - 1,
                events.start_of[turn.second],
            )
            leaves[row], stays[start // 2], goes_on[row] = (
                start + 1,
                False,
                not reverses(first, second),
            )
    return leaves, stays, goes_on


def _failed_stays(events: Events) -> Flags:
    """Return the stays of trains that stand for a failure. Others may pass those."""
    found = np.zeros(len(events.calls), bool)
    for train, start in zip(events.trains, events.starts.tolist(), strict=False):
        for stage in train.standstills:
            found[(start + stage) // 2] |= stage % 2 == 0
    return found


def _arrival_gaps(traffic: Traffic, events: Events, times: Ints, counted: Flags) -> Iterator[Arcs]:
    calls, has_gap = events.calls, traffic.separation.widest[Margin.ARRIVAL_GAP] > 0
    if not has_gap.any():
        return
    arrives = counted & (events.leader == events.number)[::2] & (calls.position > 0)
    rows = np.flatnonzero(arrives & has_gap[calls.station])
    rows = rows[np.lexsort((events.planned[2 * rows], times[2 * rows], calls.station[rows]))]
    a, b = calls.take(rows[:-1]), calls.take(rows[1:])
    seconds = traffic.separation.arrival_gap(a.station, a, a.came_by, b, b.came_by)
    arcs = Arcs.of(2 * rows[:-1], 2 * rows[1:], seconds, Reason.ARRIVAL_GAP)
    planned = events.planned[arcs.target] - events.planned[arcs.source]
    in_plan = (planned >= 0) & _planned_together(events, arcs.source, arcs.target)
    arcs = replace(arcs, seconds=np.where(in_plan, np.minimum(seconds, planned), seconds))
    joins = events.leader[arcs.source + 1] == events.leader[arcs.target + 1]
    yield arcs.take((a.station == b.station) & (seconds > 0) & _can_meet(a, b) & ~joins)


def _can_meet(a: CallTable, b: CallTable) -> Flags:
    found: Flags = (a.train != b.train) & (a.day_mask & b.day_mask != 0)
    return found


def _planned_together(events: Events, a: Ints, b: Ints) -> Flags:
    """Whether the plan has both events, which it does not for an extra train."""
    found: Flags = events.in_plan[a] & events.in_plan[b]
    return found
