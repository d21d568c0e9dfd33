"""Random railways with sound timetables, published as departure times in whole minutes.

The timetables are built here from the plain rules, with nothing of the product.
"""

import random
from itertools import accumulate, pairwise
from typing import NamedTuple

from railgui import api

HEADWAY_S = 180


class Railway(NamedTuple):
    """Stations S0, S1, ... in a row. A train is a list of (station, arrival, departure, stop)."""

    run_s: list[int]
    tracks: list[int]
    loops: set[int]
    clearance_s: int
    trains: list[list[tuple[int, int, int, bool]]]


def random_railway(seed):
    rng = random.Random(seed)
    count, tracks = rng.randint(8, 20), []
    while len(tracks) < count:
        tracks += [rng.choice([1, 1, 2])] * rng.randint(2, 7)
    tracks = tracks[:count]
    loops = {0, count}
    loops |= {at for at in range(1, count) if 2 in tracks[at - 1 : at + 1] or rng.random() < 0.5}
    run_s = [rng.randint(100, 420) for _ in tracks]
    railway = Railway(run_s, tracks, loops, rng.choice([0, 30, 60]), [])
    express_stops = {0, count, *rng.sample(range(count), count // 4)}
    period, express_share = rng.choice([None, None, 1800, 3600]), rng.choice([0, 0, 0.3])
    dwell_s = rng.choice([20, 30, 45])
    for direction in (1, -1):
        first = rng.randrange(5 * 3600, 6 * 3600)
        times = range(first, 22 * 3600, period) if period else rng.sample(range(first, 79_200), 25)
        for time in times:
            stops = express_stops if rng.random() < express_share else set(range(count + 1))
            tries = (_run(railway, direction, time + k * 60, stops, dwell_s) for k in range(30))
            if train := next(filter(None, tries), None):
                railway.trains.append(train)
    return railway


def _run(railway, direction, time, stops, dwell_s):
    """Run from loop to loop, waiting in each until the way is free. None if that blocks a train."""
    places = sorted(railway.loops)[::direction]
    pace = 1 if len(stops) > len(railway.run_s) else 0.8
    calls = [(places[0], time, time, True)]
    for start, end in pairwise(places):
        _, arrival, ready, stop = calls.pop()
        for wait in range(0, 1500, 20):
            leg = [(start, arrival if calls else ready + wait, ready + wait, stop)]
            for at in range(start + direction, end + direction, direction):
                comes = leg[-1][2] + round(pace * railway.run_s[min(at, at - direction)])
                leg.append(
                    (at, comes, comes + dwell_s * (at in stops and at != places[-1]), at in stops)
                )
            if all(_is_clear(railway, leg, other) for other in railway.trains):
                break
        else:
            return None
        calls += leg
    return calls


def _is_clear(railway, leg, other):
    if other[0][1] > leg[-1][2] + 600 or other[-1][2] < leg[0][1] - 600:
        return True
    theirs = {call[0]: call for call in other}
    same_way = (other[0][0] < other[1][0]) == (leg[0][0] < leg[1][0])
    for here, there in pairwise(leg):
        if same_way:
            gaps = here[2] - theirs[here[0]][2], there[1] - theirs[there[0]][1]
            if min(gaps) < HEADWAY_S and max(gaps) > -HEADWAY_S:
                return False
        elif railway.tracks[min(here[0], there[0])] == 1 and (
            here[2] < theirs[here[0]][1] + railway.clearance_s
            and theirs[there[0]][2] < there[1] + railway.clearance_s
        ):
            return False
    return not any(
        (same_way or at not in railway.loops)
        and arrival <= theirs[at][2]
        and theirs[at][1] <= leaves
        for at, arrival, leaves, _ in leg
    )


def published(railway, folder):
    """Write the timetable as a GTFS feed with one time at each stop, and open it."""
    longitudes = accumulate((seconds / 60 / 111 for seconds in railway.run_s), initial=0)
    times = (
        f"{key},{(clock := f'{leaves // 3600}:{leaves // 60 % 60:02}:00')},{clock},S{at},{position}"
        for key, train in enumerate(railway.trains)
        for position, (at, _, leaves, stop) in enumerate(train)
        if stop
    )
    files = {
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
        + [f"S{at},S{at},0,{10 + degrees}" for at, degrees in enumerate(longitudes)],
        "routes": ["route_id,route_short_name,route_type", "R,R,2"],
        "calendar_dates": ["service_id,date,exception_type", "S,20250106,1"],
        "trips": ["route_id,service_id,trip_id", *(f"R,S,{n}" for n in range(len(railway.trains)))],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *times],
    }
    folder.mkdir()
    for name, lines in files.items():
        (folder / f"{name}.txt").write_text("\n".join(lines))
    return api.open(folder)


class Verdict(NamedTuple):
    """The sections and stations that allow more than the true ones, and those that allow less."""

    false_double: list[int]
    false_loops: list[int]
    missed_double: list[int]
    missed_loops: list[int]


def verdict(railway, project):
    network = project.network
    stations = [network.find_station(f"S{at}") for at in range(len(railway.tracks) + 1)]
    verdict = Verdict([], [], [], [])
    for at, (a, b) in enumerate(pairwise(stations)):
        # A section that has been split has an added loop, which allows more than single track.
        tracks = network.section(a.id, b.id).tracks if network.joins(a.id, b.id) else 1.5
        if tracks > railway.tracks[at] == 1:
            verdict.false_double.append(at)
        elif tracks < railway.tracks[at]:
            verdict.missed_double.append(at)
    for at, station in enumerate(stations):
        if at in railway.loops and station.tracks < 2:
            verdict.missed_loops.append(at)
        elif at not in railway.loops and station.tracks > 1 and not _within_a_minute(railway, at):
            verdict.false_loops.append(at)
    return verdict


def _within_a_minute(railway, station):
    """Whether two trains are at a halt so soon after each other that rounding could join them."""
    stays = sorted(call[1:3] for train in railway.trains for call in train if call[0] == station)
    return any(later[0] - earlier[1] < 60 for earlier, later in pairwise(stays))
