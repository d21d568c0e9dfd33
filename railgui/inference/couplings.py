"""Finding the trains that run as one movement."""

from collections import defaultdict
from itertools import pairwise

from railgui.model.clock import DAY, MINUTE
from railgui.model.project import Project
from railgui.model.timetable.calls import WHOLE_CALL, Calls, Column
from railgui.model.timetable.coupling import Coupling, implied_couplings
from railgui.model.timetable.date_bits import DateBits, later
from railgui.model.timetable.train import Train

# Two trains side by side on a line with several tracks may well share their times for a few
# minutes. Sharing them for longer, or over three hops, is no accident.
_LONG_S = 12 * MINUTE
_MANY_HOPS = 3


# The first train on a hop: the train, its position, its departure, and the `DateBits` on which it
# is the first.
_Leader = tuple[Train, int, int, int]


def find_couplings(project: Project) -> tuple[Coupling, ...]:
    """Return the project's couplings, and one for each stretch on which two trains share times.

    Such trains are coupled portions, or one train that is listed twice. Trains at different
    platforms are never taken as coupled.
    """
    trains = [train for train in project.trains.values() if not train.cancelled]
    calendars = {train.id: train.running_days for train in trains}
    bits = DateBits(calendars.values())
    trains.sort(key=lambda t: (-bits[calendars[t.id]].bit_count(), -len(t.calls), t.id))
    implied = implied_couplings(project.trains, project.couplings, project.trains)
    given = {frozenset((each.first, each.second)) for each in (*project.couplings, *implied)}
    # For each pair, the positions at which the second train's shared hops start and end.
    shared: dict[tuple[int, int, int], list[tuple[int, int]]] = defaultdict(list)
    leaders: dict[tuple[int, ...], list[_Leader]] = {}  # for each hop at its times
    for train in trains:
        dates = bits[calendars[train.id]]
        stations, arrivals, departures, estimated = (
            train.calls.table[:, column].tolist()
            for column in (Column.STATION, Column.ARRIVAL, Column.DEPARTURE, Column.ESTIMATED)
        )
        timed = [at for at, flag in enumerate(estimated) if flag != WHOLE_CALL]
        for start, end in pairwise(timed):
            leaves, route = departures[start], stations[start : end + 1]
            key = (leaves % DAY if project.repeats else leaves, arrivals[end] - leaves, *route)
            alone = dates
            for leader, position, leader_leaves, leads in leaders.setdefault(key, []):
                days_later = (leader_leaves - leaves) // DAY
                if (together := alone & later(leads, days_later)) and leader is not train:
                    alone &= ~together
                    if _may_share_track(leader.calls, position, train.calls, start):
                        shared[leader.id, train.id, days_later].append((start, end))
            if alone:
                leaders[key].append((train, start, leaves, alone))
    found = list(project.couplings)
    for (first, second, days_later), hops in shared.items():
        calls = project.trains[second].calls
        for start, end, count in _joined(hops):
            long = calls[end].arrival - calls[start].departure >= _LONG_S or count >= _MANY_HOPS
            whole_journey = end - start + 1 == len(calls)
            if (long or whole_journey) and frozenset((first, second)) not in given:
                ends = calls[start].station, calls[end].station
                found.append(Coupling(first, second, *ends, days_later))
    old = set(project.couplings)
    return tuple(each for each in found if _has_same_times(project, each, each in old))


def _may_share_track(one: Calls, position: int, other: Calls, other_position: int) -> bool:
    if not (one.tracks and other.tracks):
        return True
    track, other_track = one.tracks[position], other.tracks[other_position]
    return not (track and other_track) or track == other_track


def _joined(hops: list[tuple[int, int]]) -> list[tuple[int, int, int]]:
    """Join consecutive hops into stretches, each with its start, its end and its number of hops."""
    stretches: list[tuple[int, int, int]] = []
    for start, end in hops:
        if stretches and stretches[-1][1] == start:
            first, _, count = stretches.pop()
            stretches.append((first, end, count + 1))
        else:
            stretches.append((start, end, 1))
    return stretches


def _has_same_times(project: Project, coupling: Coupling, is_old: bool) -> bool:
    """Whether a coupling's stretch exists and, for a new one, both trains enter it together.

    A coupling names stations, so it may pick the wrong call of a train that visits one twice.
    """
    first, second = project.trains[coupling.first], project.trains[coupling.second]
    positions = coupling.positions(first, second)
    if positions is None or is_old:
        return positions is not None
    leaves = first.calls[positions[0][0]].departure - second.calls[positions[1][0]].departure
    return leaves == coupling.days_later * DAY
