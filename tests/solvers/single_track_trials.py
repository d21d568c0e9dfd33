"""Random path requests and delays on real single-track lines, judged from the trains' times alone.

The judge uses nothing of `railgui.rules`. It takes every section of a stretch as single track,
whatever was inferred.
"""

import random
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from railgui import api

DAY = 86_400
# The file, and the two ends of the single track. Without ends it is the whole railway.
STRETCHES = {
    "Obama line": ("oudia/obama.oud", None),
    "Utsube line": ("oudia/utsube.oud", None),
    "WKD": ("gtfs/wkd-warsaw.zip", ("Podkowa Leśna Główna", "Grodzisk Mazowiecki Radońska")),
    "LIRR beyond Huntington": ("gtfs/lirr.zip", ("Huntington", "Port Jefferson")),
    "LIRR beyond Ronkonkoma": ("gtfs/lirr.zip", ("Ronkonkoma", "Greenport")),
}


class Trial(NamedTuple):
    """One answer. `off_s` is how far a path is from the wanted time, or the delay reported."""

    result: api.Result
    off_s: int | None
    clashes: set


def stations_of(project, ends):
    """Return the ids of the stations from one end to the other, or of all if there are no ends."""
    if ends is None:
        return {station.id for station in project.network.stations}
    first, last = (project.network.find_station(name).id for name in ends)
    routes = [[first]]
    while routes[0][-1] != last:
        route = routes.pop(0)
        routes += [[*route, n] for n in project.network.neighbours(route[-1]) if n not in route]
    return set(routes[0])


def clashes(project, stations):
    """Return each meet or overtaking inside a section, or at a station that has one track.

    A clash is its place and both trains' ids and times, so one that is moved counts as another.
    """
    halts = {key for key in stations if project.network.station(key).tracks == 1}
    uses = defaultdict(list)
    for train in (train for train in project.trains.values() if not train.cancelled):
        for day in (-1, 0, 1) if project.repeats and not train.one_off else (0,):
            calls, shift = list(train.expected), day * DAY
            for a, b in pairwise(calls):
                if {a.station, b.station} <= stations:
                    run = a.departure + shift, b.arrival + shift, train.id, a.station
                    uses[frozenset((a.station, b.station))].append(run)
            for call in (call for call in calls if call.station in halts):
                stay = call.arrival + shift, call.departure + shift, train.id, None
                uses[call.station].append(stay)
    found = set()
    for place, rows in uses.items():
        rows.sort()
        for at, first in enumerate(rows):
            for second in rows[at + 1 :]:
                if second[0] > first[1]:
                    break
                at_halt, opposing = first[3] is None, first[3] != second[3]
                if at_halt or (second[0] < first[1] if opposing else second[1] <= first[1]):
                    found.add((place, first, second))
    return found


def _trains_on(project, stations):
    """Return each train that runs on the stretch, with its stops there."""
    stops = (
        (train, [call for call in train.calls if call.station in stations and call.stop])
        for train in project.trains.values()
    )
    return [(train, calls) for train, calls in stops if len({c.station for c in calls}) > 1]


def insertions(project, stations, count, seed=1):
    """Ask for paths like existing trains, alternately by departure and by arrival."""
    rng, trains, name = random.Random(seed), _trains_on(project, stations), project.network.name
    published = clashes(project, stations)
    departures = [calls[0].departure for _, calls in trains]
    for index in range(count):
        model, calls = rng.choice(trains)
        time, by_arrival = rng.randint(min(departures), max(departures)), index % 2
        time += by_arrival * (calls[-1].arrival - calls[0].departure)
        when = {"arrive_by" if by_arrival else "depart_after": time}
        ends = name(calls[0].station), name(calls[-1].station)
        result = api.insert(project, *ends, like=model.number, **when)
        if result.train is None:
            yield Trial(result, None, set())
        else:
            added = clashes(result.proposal.apply(project), stations) - published
            yield Trial(result, abs(result.train.calls.span[by_arrival] - time), added)


def delays(project, stations, count, seed=1):
    """Resolve delays of 3 to 30 minutes, each of one train as it enters the stretch."""
    rng, trains = random.Random(seed), _trains_on(project, stations)
    published = clashes(project, stations)
    for _ in range(count):
        (train, calls), seconds = rng.choice(trains), rng.randint(180, 1800)
        late = api.delay(project, train.number, seconds, project.network.name(calls[0].station))
        result = api.resolve(late)
        after = result.proposal.apply(late) if result.proposal else project
        yield Trial(result, seconds, clashes(after, stations) - published)
