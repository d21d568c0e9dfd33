"""Derives from the closure of a failed train how long it stands, and who is trapped behind it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from railgui.model.clock import LATEST
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Closure
from railgui.model.operations.single_line import plain_halts, single_line_round
from railgui.model.timetable.coupling import Coupling, with_partners
from railgui.model.timetable.lateness import planned_times
from railgui.model.timetable.train import DayState, Standstill, Train


def with_standstills(
    network: Network,
    trains: Mapping[int, Train],
    closures: Iterable[Closure],
    couplings: tuple[Coupling, ...],
) -> dict[int, Train]:
    """Return the runs of a day with the standstills that its failures cause."""
    found = dict(trains)
    failures = (each for each in closures if each.failed_train is not None)
    for closure in sorted(failures, key=lambda each: each.start):
        for run, standstill in list(standstills_of(network, found, closure, couplings)):
            if standstill.ready + run.calls.span[1] - run.calls.span[0] <= LATEST:
                state = run.day_state or DayState(run.calls)
                state = replace(state, standstills=(*state.standstills, standstill))
                found[run.id] = replace(run, day_state=state)
    return found


def failed_position(run: Train, closure: Closure) -> int | None:
    """Return the call at which a run stands as a closure begins, or after which it does.

    Returns None if it does not come to the closure's place by then.
    """
    if run.cancelled or closure.a not in run.calls.stations:
        return None
    calls, place = list(run.expected), {closure.a, closure.b}
    if closure.at_station:
        there = [
            at
            for at, call in enumerate(calls)
            if call.station == closure.a and call.arrival <= closure.start
        ]
    else:
        there = [
            at
            for at, call in enumerate(calls[:-1])
            if {call.station, calls[at + 1].station} == place and call.departure < closure.start
        ]
    return max(there, default=None)


def standstills_of(
    network: Network, trains: Mapping[int, Train], closure: Closure, couplings: tuple[Coupling, ...]
) -> Iterator[tuple[Train, Standstill]]:
    """Yield each run that a failure brings to a stand, from the front of the queue to its end."""
    failed = trains.get(-1 if closure.failed_train is None else closure.failed_train)
    if failed is None or (position := failed_position(failed, closure)) is None:
        return
    portions = (trains[key] for key in sorted(with_partners([failed.id], couplings) - {failed.id}))
    front = [(failed, position)] + [
        (run, at)
        for run in portions
        if (at := failed_position(run, closure)) is not None
        and run.calls[at].departure == failed.calls[position].departure
    ]
    if closure.at_station:
        for run, at in front:
            yield run, Standstill(*_key(run, at), closure.start, closure.end, closure.end)
    else:
        yield from _in_the_section(network, trains, closure, front)
    if plain_halts(network) and (line := single_line_round(network, closure, failed)):
        entry = failed.calls[position].station
        behind = line.route[: line.route.index(entry) + 1]
        if closure.at_station or failed.calls[position + 1].station not in behind:
            yield from _past_the_crossover(network, trains, closure, behind)


def _past_the_crossover(
    network: Network, trains: Mapping[int, Train], closure: Closure, route: tuple[int, ...]
) -> Iterator[tuple[Train, Standstill]]:
    """Yield the runs that are on the `route` from the last crossover to the failed train."""
    steps, start, found = list(pairwise(route)), closure.start, []
    for run in trains.values():
        if run.cancelled or not run.expected.departure < start < run.expected.arrival:
            continue
        calls = list(run.expected)
        at = max(index for index, call in enumerate(calls) if call.departure < start)
        step, following = (calls[at].station, calls[at + 1].station), calls[at + 1]
        is_beside = closure.at_station and step[1] == closure.a and following.arrival <= start
        if step in steps and not is_beside:
            found.append((-steps.index(step), calls[at].departure, run.id, at))
    until, last_entry = closure.end, None
    for index, entry, key, at in sorted(found):
        run, arrival = trains[key], trains[key].expected[at + 1].arrival
        if (index, entry) != last_entry:  # coupled portions move together
            until, last_entry = until + network.section(*steps[-index]).headway_s, (index, entry)
        if arrival <= start:
            stand = Standstill(*_key(run, at + 1), start, until, until)
        else:
            run_s = _usual_run_s(run, at)
            share = min(0.95, (start - entry) / run_s)
            ready = until + round((1 - share) * run_s)
            stand = Standstill(*_key(run, at), start, until, ready, share)
        yield run, stand._replace(behind=closure.failed_train)


def _usual_run_s(run: Train, position: int) -> int:
    times = planned_times(run)
    return max(1, times[2 * position + 2] - times[2 * position + 1])


def _in_the_section(
    network: Network, trains: Mapping[int, Train], closure: Closure, front: list[tuple[Train, int]]
) -> Iterator[tuple[Train, Standstill]]:
    """Yield the portions at the `front`, and the runs that have followed them into the section."""
    failed, position = front[0]
    queue = [front, *_queue_behind(network, trains.values(), closure, failed, position)]
    headway_s = network.section(closure.a, closure.b).headway_s
    ready = closure.end + round((1 - closure.share) * closure.run_s)
    for place, movement in enumerate(queue):
        share = closure.share * (1 - place / (len(queue) + 1))
        until = max(closure.end, ready - round((1 - share) * closure.run_s))
        for run, at in movement:
            since = min(run.expected[at].departure + round(share * closure.run_s), until)
            behind = failed.id if place else None
            yield run, Standstill(*_key(run, at), since, until, ready, share, behind)
        ready += headway_s


def _key(run: Train, position: int) -> tuple[int, int]:
    return list(run.calls.positions)[position]


def _queue_behind(
    network: Network, trains: Iterable[Train], closure: Closure, failed: Train, position: int
) -> list[list[tuple[Train, int]]]:
    """Return the runs that followed the failed one onto its track. Portions share a list."""
    entry = failed.expected[position]
    section = network.section(closure.a, closure.b)
    has_choice = len(section.own_tracks(section.a == entry.station)) > 1
    by_entry: dict[int, list[tuple[Train, int]]] = {}
    for run in trains:
        start, end = run.expected.span
        near = start < closure.start and end > entry.departure
        if not near or (at := failed_position(run, closure)) is None:
            continue
        call = run.expected[at]
        same_track = not has_choice or str(call.section_track) in closure.names
        follows = call.station == entry.station and call.departure > entry.departure
        if follows and same_track and run.day_state:
            by_entry.setdefault(call.departure, []).append((run, at))
    return [by_entry[time] for time in sorted(by_entry)]
