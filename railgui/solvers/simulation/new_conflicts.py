"""The waits that a timetable's new conflicts need.

A conflict that is imported, excused or accepted is taken to cost nothing. At any other, the trains
keep the whole separation of the rules, so one of them is late even on a day with no primary delay.
"""

from dataclasses import replace
from functools import cached_property
from itertools import permutations

import numpy as np

from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Ints
from railgui.rules.checker import check_traffic
from railgui.rules.checks.findings import Cause, Findings
from railgui.rules.separation import Margin
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.event_graph import Arcs, Reason
from railgui.solvers.forecast.events import Events
from railgui.solvers.simulation.primary import OwnDelays

_NO_ROOM = Cause.STATION_FULL, Cause.DIRECTION_FULL, Cause.SAME_TRACK


class UnplannedEvents(Events):
    """Events whose arcs have the whole separation, however little time the plan leaves."""

    @cached_property
    def in_plan(self) -> Flags:
        return np.zeros(len(self), bool)


def new_findings(traffic: Traffic) -> Findings:
    """Return the conflicts of a day's view that are not imported, excused or accepted."""
    found = check_traffic(traffic).findings
    return found.take(found.new)


def conflict_arcs(traffic: Traffic, events: Events, whole: Arcs, found: Findings) -> Arcs:
    """Return those of the `whole` separations that the plan breaks in one of these conflicts."""
    calls, clashes = events.calls, set()
    for row in range(len(found)):
        place = bool(found.on_section[row]), found.place.item(row)
        clashes |= {(*place, *pair) for pair in permutations(_trains(found, row), 2)}
    arcs = whole.take(events.booked[whole.target] - events.booked[whole.source] < whole.seconds)
    on_section, at = np.isin(arcs.reason, (Reason.HEADWAY, Reason.OPPOSING)), arcs.target // 2
    places = np.where(on_section, calls.section[(arcs.target - 1) // 2], calls.station[at])
    keys = zip(on_section, places, calls.train[arcs.source // 2], calls.train[at], strict=True)
    arcs = arcs.take(
        np.array([key in clashes for key in keys], bool) & (arcs.reason != Reason.ROOM)
    )
    arcs = Arcs.joined([arcs, _room_arcs(traffic, events, found)])
    rows = [
        _at_a_loop(traffic, events, *arc)
        for arc in zip(arcs.source, arcs.target, arcs.seconds, arcs.reason, strict=True)
    ]
    return Arcs(*np.array(rows, np.int64).reshape(-1, 4).T)


def _trains(found: Findings, row: int) -> list[int]:
    return list(found.group[row] or (found.first.item(row), found.second.item(row)))


def _room_arcs(traffic: Traffic, events: Events, found: Findings) -> Arcs:
    """Let the last train to arrive at a full station or track wait for the first to leave."""
    calls, pairs = events.calls, []
    for row in np.flatnonzero(np.isin(found.cause, _NO_ROOM)).tolist():
        here = np.flatnonzero(calls.station == found.place[row])
        apart = np.maximum(
            calls.arrival[here] - found.at[row], found.at[row] - calls.departure[here]
        )
        nearest_last = here[np.argsort(-apart)].tolist()
        stay_of = dict(zip(calls.train[nearest_last].tolist(), nearest_last, strict=True))
        stays = [stay_of[train] for train in _trains(found, row) if train in stay_of]
        if len(stays) > 1:
            *others, last = sorted(stays, key=calls.arrival.item)
            pairs.append((min(others, key=calls.departure.item), last))
    first, second = np.array(pairs, np.int64).reshape(-1, 2).T
    gap = traffic.separation.track_gap(calls.station[first], calls.take(first), calls.take(second))
    return Arcs.of(2 * first + 1, events.leader[2 * second], gap, Reason.ROOM)


def _at_a_loop(
    traffic: Traffic, events: Events, source: int, target: int, seconds: int, reason: int
) -> tuple[int, int, int, int]:
    """Move a meet on single track to the loop, before or after it, with the shorter wait.

    Any other arc is returned as it is.
    """
    calls, a, b = events.calls, source // 2, target // 2

    def has_loop(row: int) -> bool:
        return bool(traffic.capacity.room[calls.station[row]] > 1)

    def can_move(comes: int, waits: int) -> bool:
        """Whether one train goes on over the single track by which the other has come."""
        section = calls.section[comes]
        return bool(
            section != NOWHERE
            and calls.section[waits - 1] == section
            and traffic.values.tracks[section] == 1
        )

    def wait_at_loop(comes: int, waits: int) -> tuple[int, int, int, int]:
        while not has_loop(comes) and can_move(comes, waits):
            comes, waits = comes + 1, waits - 1
        first, second = calls.take(np.array([comes])), calls.take(np.array([waits]))
        clearance = traffic.separation.margin(Margin.CLEARANCE, first.station, first, second)
        return 2 * comes, 2 * waits + 1, clearance.item(), Reason.OPPOSING

    if reason == Reason.OPPOSING and source % 2 == 0 and target % 2 == 1:
        meets = wait_at_loop(a, b), wait_at_loop(b + 1, a - 1)
    elif reason == Reason.ROOM and not has_loop(a) and can_move(a, b) and can_move(b, a):
        meets = wait_at_loop(a, b), wait_at_loop(b, a)
    else:
        return source, target, seconds, reason
    return min(meets, key=lambda arc: events.booked[arc[0]] - events.booked[arc[1]])


def with_own_conflicts(
    traffic: Traffic, own: OwnDelays, events: Events, found: Findings
) -> OwnDelays:
    """Let a train wait for the end of a closure, and take the time that a run or a stop needs."""
    earliest, least = own.earliest.copy(), own.least.copy()
    closed = *traffic.restrictions.section_closures, *traffic.restrictions.station_closures
    opens = {each.number: each.period.enter_from for each in closed}
    for row in np.flatnonzero(np.isin(found.first, list(events.start_of))).tolist():
        cause, missing = found.cause[row], found.missing[row]
        arrival = events.start_of[found.first.item(row)] + 2 * found.first_call.item(row)
        if cause in (Cause.SECTION_CLOSED, Cause.STATION_CLOSED):
            at = arrival + (cause == Cause.SECTION_CLOSED)
            earliest[at] = max(earliest[at], opens[found.source.item(row)])
        elif cause in (Cause.TOO_FAST, Cause.STOP_TOO_SHORT):
            at = arrival + 1 + (cause == Cause.TOO_FAST)
            least[at] = max(least[at], events.booked[at] - events.booked[at - 1] + missing)
    return replace(own, earliest=earliest, least=least)


def shortfall(events: Events, arcs: Arcs) -> Ints:
    """Return the seconds by which the booked times fall short of each arc."""
    return (arcs.seconds - events.booked[arcs.target] + events.booked[arcs.source]).clip(0)
