"""Runs a day from its plan, its reported delays and a list of orders. It shares no solver code.

Every train goes as early as it may. Signals keep trains apart, in their planned order unless an
order changes it, and let a train into a station when a track is free. They know nothing of
closures or links, so only orders make a train wait for those. A direction that has several tracks
has no signals here.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby, pairwise

import networkx as nx

from railgui.model.timetable.calls import Calls
from railgui.model.timetable.least_durations import least_durations

START = "start"


class DeadlockError(Exception):
    pass


def replayed(day, orders, routes=None, accepted=frozenset()):
    """Return each train's times. `routes` has the trains that run, if orders cut some.

    A published plan breaks rules here and there, so none apply among the `accepted` events.
    """
    trains = {k: t for k, t in (routes or day.trains).items() if not t.cancelled and t.day == 0}
    graph = nx.DiGraph()

    def after(earlier, later, seconds):
        if {earlier, later} <= accepted and earlier[0] != later[0]:
            return
        known = graph.get_edge_data(earlier, later, {"s": seconds})["s"]
        graph.add_edge(earlier, later, s=max(seconds, known))

    for key, train in trains.items():
        _run(key, train, least_durations(day, train), after)
    _obey(trains, orders, after)
    for (section, _), runs in _runs_by_track(day, trains).items():
        _separate(day, section, _in_order(trains, runs, orders), after)
    _single_line(day, trains, orders, after)
    while wait := _first_without_room(day, trains, times := _earliest(graph), graph, accepted):
        after(*wait, 1)
    return {k: [times[k, e] for e in range(2 * len(t.calls))] for k, t in trains.items()}


def _run(key, train, least, after):
    calls, late = list(train.calls), {delay.position: delay.seconds for delay in train.delays}
    for at, call in enumerate(calls):
        after(START, (key, 2 * at), call.arrival + (0 if at else late.get(0, 0)))
        after(START, (key, 2 * at + 1), call.departure + late.get(at, 0))
    for event, seconds in enumerate(least):
        after((key, event), (key, event + 1), seconds)


def _obey(trains, orders, after):
    """Carry out what is ordered by the clock, to the minute that the sentence gives."""
    for order in orders:
        minute = (order.over_at + 30) // 60 * 60
        if order.action in ("turn", "form") and "form" in order.text:
            arrival = (order.train, 2 * len(trains[order.train].calls) - 2)
            after(arrival, (order.other, 1), 0)
            after(START, (order.other, 1), order.over_at // 60 * 60)
        elif order.action == "slow":
            after(
                START,
                (order.train, 2 * trains[order.train].calls.stations.index(order.end)),
                minute,
            )
        elif order.action == "hold":
            departure = order.train, 2 * trains[order.train].calls.stations.index(order.station) + 1
            signalled = any(words in order.text for words in ("has arrived", "has left"))
            after(START, departure, 0 if signalled else minute)


def _runs_by_track(day, trains):
    found = defaultdict(list)
    for key, train in trains.items():
        stations = train.calls.stations
        for at in range(len(stations) - 1):
            section = day.network.section(*stations[at : at + 2])
            if section.tracks <= 2:
                forward = stations[at] == section.a
                found[section, forward or section.tracks == 1].append((key, at, forward))
    return found


def _in_order(trains, runs, orders):
    """Take the run that is planned first among those that no order keeps back."""
    behind = defaultdict(set)
    position = {key: at for key, at, _ in runs}
    for first, second, start, end, _ in (each for order in orders for each in order.precedences):
        route = trains[first].calls.stations
        if route.index(start) <= position.get(first, -1) < route.index(end):
            behind[second].add(first)

    def planned(run):
        calls = trains[run[0]].calls
        return calls[run[1]].departure, calls[run[1] + 1].arrival

    waiting = sorted(runs, key=planned)
    done, gone = [], set()
    while waiting:
        done.append(run := next(run for run in waiting if behind[run[0]] <= gone))
        waiting.remove(run)
        gone.add(run[0])
    return done


def _separate(day, section, runs, after):
    for (one, at, forward), (other, theirs, same) in pairwise(runs):
        if forward == same:
            after((one, 2 * at + 1), (other, 2 * theirs + 1), section.headway_s)
            after((one, 2 * at + 2), (other, 2 * theirs + 2), section.headway_s)
        else:
            clearance = day.network.station(section.b if forward else section.a).clearance_s
            after((one, 2 * at + 2), (other, 2 * theirs + 1), clearance)


def _single_line(day, trains, orders, after):
    for order in orders:
        if order.action == "single-line" and order.other is not None:
            own, theirs = (
                trains[k].calls.stations.index(order.station) for k in (order.train, order.other)
            )
            clearance = day.network.station(order.station).clearance_s
            after((order.other, 2 * theirs), (order.train, 2 * own + 1), clearance)


def _earliest(graph):
    if not nx.is_directed_acyclic_graph(graph):
        raise DeadlockError(nx.find_cycle(graph))
    times = {}
    for node in nx.topological_sort(graph):
        earlier = (times[each] + edge["s"] for each, edge in graph.pred[node].items())
        times[node] = max(earlier, default=0)
    return times


def _first_without_room(day, trains, times, graph, accepted):
    """Return a departure, and the first arrival that has to wait for it."""
    stays = []
    for key, train in trains.items():
        route = train.calls.stations
        for at, station in enumerate(route):
            through = 0 < at < len(route) - 1
            side = (
                route[at - 1]
                if through and day.network.section(route[at - 1], station).tracks == 2
                else None
            )
            leaves = times[key, 2 * at + 1]
            dwell = train.calls[0].departure - train.calls[0].arrival
            stays.append(
                (station, times[key, 2 * at] if at else leaves - dwell, leaves, key, at, side)
            )
    found = []
    for station, members in groupby(sorted(stays, key=lambda stay: stay[:4]), lambda stay: stay[0]):
        room, present = day.network.station(station).tracks, []
        for stay in members if room else ():
            present = [each for each in present if each[2] >= stay[1]]
            same_way = [each for each in present if stay[5] is not None and each[5] == stay[5]]
            blocking = (
                same_way if len(same_way) >= max(1, room - 1) else present * (len(present) >= room)
            )
            events = {(each[3], 2 * each[4] + e) for each in (stay, *blocking) for e in (0, 1)}
            if blocking and not events <= accepted:
                found.append((stay[1], stay, sorted(blocking, key=lambda each: each[2])))
                break
            present.append(stay)
    if not found:
        return None
    _, stay, blocking = min(found, key=lambda each: each[0])
    # Where the trains that are there wait for this one, one of them should have stayed outside.
    pairs = [(each, stay) for each in blocking] + [(stay, each) for each in blocking[::-1]]
    for leaving, arriving in pairs:
        departure = leaving[3], 2 * leaving[4] + 1
        arrival = arriving[3], 2 * arriving[4]
        if not nx.has_path(graph, arrival, departure):
            return departure, arrival
    raise DeadlockError(stay)


def as_cut(day, after):
    """Return the parts that run on the day `after`, with only their planned times and reports."""
    parts = {}
    for key, part in after.trains.items():
        calls = Calls.of(call for call in part.planned if call.station in part.calls.stations)
        delays = day.trains[key].delays if key in day.trains and calls[0] == part.planned[0] else ()
        parts[key] = replace(part, calls=calls, delays=delays)
    return parts


def on_time(after):
    """Return the events that a resolved day has at their planned times."""
    return {
        (key, 2 * at + departs)
        for key, train in after.trains.items()
        for at, call in enumerate(train.expected)
        for departs in (0, 1)
        if train.expected == train.planned
        or (call.station, call[1 + departs]) in {(c.station, c[1 + departs]) for c in train.planned}
    }


def largest_error(after, times):
    """Return the most seconds by which a replayed arrival at a booked stop is off, and where."""
    errors = [
        (abs(own[2 * at] - call.arrival), after.trains[key].number, at)
        for key, own in times.items()
        for at, call in enumerate(after.trains[key].expected)
        if at and (at == len(own) // 2 - 1 or _is_booked(after.trains[key], call.station))
    ]
    return max(errors)


def _is_booked(train, station):
    return any(call.stop for call in train.planned if call.station == station)
