"""The order in which trains take each track.

What has happened stands. After that, trains that follow each other stay in that order, unless the
timetable has one pass the other, or the one in front stands for long where there is room to pass.
Where trains meet or merge, a late one keeps its booked place for a while, and then gives way.
"""

from dataclasses import dataclass, replace

import numpy as np

from railgui.compiled.memory import Table, integers
from railgui.model.clock import MINUTE
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Ints
from railgui.rules.checks.regions import key
from railgui.rules.checks.track_assignment import assign_tracks
from railgui.rules.section_tracks import fixed_track, has_track_choice
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast import kernels
from railgui.solvers.forecast.events import NEVER, Events

# Once it is under way, a train keeps its place at a meet or a junction while it is up to this late.
KEEPS_PLACE_S = 10 * MINUTE
# A train is passed if it would otherwise hold the one behind for longer than this.
PASSED_AFTER_S = 15 * MINUTE
# It is also passed during a stop that is booked to last this long, or that a decision prolongs.
_LONG_STOP_S = 3 * MINUTE
_AFTER_THE_PAST = 2**27


@dataclass(frozen=True, eq=False)
class Order:
    """`runs` are rows of `Events.calls`, track by track and in the order in which they take it.

    The other fields have a value for each row: its `lane`, which is one track of one section, its
    `rank` among all runs, and whether a closure has `diverted` it to another track.
    """

    runs: Ints
    lane: Ints
    rank: Ints
    diverted: Flags


def order_of(traffic: Traffic, events: Events, times: Ints, fixed: Flags, counted: Flags) -> Order:
    """Order the runs, given the `times` that each train would keep if it had its tracks to itself.

    Only the `counted` rows take a track.
    """
    calls, leaves, booked = events.calls, times[1::2], events.booked[1::2]
    is_run, past = calls.section != NOWHERE, fixed[1::2]
    track, closed = _tracks(traffic, events, times, is_run & counted)
    tracks, lane = traffic.values.tracks[calls.section], calls.section * 16 + track
    room = room_at(traffic, calls.station, times[::2])

    claim = np.maximum(np.minimum(booked, leaves), leaves - KEEPS_PLACE_S)
    claim = np.where(past | (calls.position == 0), leaves, claim) + _AFTER_THE_PAST * ~past
    claim = events.running_maximum(np.repeat(claim, 2))[::2]
    single = is_run & ((tracks == 1) | ((tracks == 2) & (closed != 0)))
    claim = claim[_stretch_entries(events, single, room <= 1, tracks == 1)]

    one_way = traffic.capacity.one_way_stays(calls)
    can_pass = np.where(one_way, room > 2, room > 1)
    stands = (booked - events.booked[::2] >= _LONG_STOP_S) | (booked > events.planned[1::2])
    passed_until = np.maximum(leaves - PASSED_AFTER_S, np.where(stands, booked, NEVER))
    follows = is_run & np.roll(is_run, -1) & counted & np.roll(counted, -1)
    way = np.full(len(calls), kernels.NONE)
    directed = 2 * lane + calls.forward
    ways, way[follows] = np.unique(
        key(directed, np.roll(directed, -1))[follows], return_inverse=True
    )

    rows = np.flatnonzero(is_run)
    sweep = kernels.Sweep()
    sweep.count = len(rows)
    sweep.runs = Table(kernels.Run, len(calls)).fill(
        first=calls.position == 0,
        past=past,
        way=way,
        booked=booked,
        leaves=leaves,
        passed_until=np.where(can_pass, passed_until, NEVER),
        **dict.fromkeys(("ahead", "behind", "rank"), kernels.NONE),
    )
    sweep.by_claim = integers(rows[key(claim, booked)[rows].argsort()])
    sweep.last = integers(np.full(len(ways), kernels.NONE))
    sweep.stack = Table(int, len(calls) + 2, zeroed=False)
    kernels.rank_runs(sweep)
    rank, rows = sweep.runs.column("rank").copy(), np.flatnonzero(is_run & counted)
    diverted = (closed != 0) & (
        has_track_choice(tracks) | (track != fixed_track(tracks, calls.forward, 0))
    )
    return Order(rows[key(lane, rank)[rows].argsort()], lane, rank, diverted)


def room_at(traffic: Traffic, stations: Ints, times: Ints) -> Ints:
    """Return how many tracks of each station are open at each time."""
    room = traffic.capacity.room[stations]
    for station, outages in traffic.restrictions.outages.items():
        rows = np.flatnonzero(stations == station)
        for first, last in outages:
            room[rows] -= (times[rows] >= first) & (times[rows] <= last)
    return room


def _tracks(traffic: Traffic, events: Events, times: Ints, runs: Flags) -> tuple[Ints, Ints]:
    """Return the track of each run at these times, and the bits of the tracks that are closed."""
    calls = events.calls
    tracks = traffic.values.tracks[calls.section]
    track, closed = fixed_track(tracks, calls.forward, 0), np.zeros(len(calls), np.int64)
    closures = [each.place for each in traffic.restrictions.section_closures]
    rows = np.flatnonzero(runs & (has_track_choice(tracks) | np.isin(calls.section, closures)))
    if len(rows):
        rows = rows[key(calls.section[rows], times[2 * rows + 1]).argsort(kind="stable")]
        timed = replace(
            calls.take(rows), departure=times[2 * rows + 1], next_arrival=times[2 * rows + 2]
        )
        track[rows], closed[rows] = assign_tracks(traffic, timed)
    return track, closed


def _stretch_entries(events: Events, single: Flags, no_loop: Flags, always_single: Flags) -> Ints:
    """Return, for each row, the row at which its train entered that stretch of single track.

    A stretch goes on through stations where trains cannot meet, and whoever enters first has it
    whole. It is cut wherever that would change the booked order.
    """
    calls, booked = events.calls, events.booked[1::2]
    numbers, rows = np.arange(len(calls)), np.flatnonzero(single & always_single)
    goes_on = single & np.roll(single, 1) & no_loop & (calls.position > 0)
    if not goes_on.any():
        return numbers
    as_booked = rows[np.lexsort((booked[rows], calls.section[rows]))]
    while True:
        entries = np.maximum.accumulate(np.where(goes_on, 0, numbers))
        claims = key(calls.section[as_booked], booked[entries[as_booked]])
        jumped = as_booked[1:][claims[1:] < np.maximum.accumulate(claims)[:-1]]
        if not len(jumped):
            return entries
        goes_on[jumped] = False
