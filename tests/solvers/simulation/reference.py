"""A plain simulation, one day at a time.

It imports nothing from railgui. It knows headways, single track, room in stations and links, and
takes trains whose least times are not known, with assumed delays. Its draws are the same,
so it gives the very same days.
"""

import math
from collections import defaultdict
from graphlib import TopologicalSorter
from hashlib import blake2b
from itertools import pairwise
from statistics import NormalDist
from zlib import crc32

NORMALS = [NormalDist().inv_cdf((n + 0.5) / 4096) for n in range(4096)]
DAY, TRAIN, EVENT = ([round(z * 4096 * math.sqrt(s)) for z in NORMALS] for s in (0.1, 0.2, 0.7))
LEVELS = [NormalDist().cdf((n + 0.5) / 32 - 4) for n in range(256)]


def split_mix(x):
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    return (x ^ x >> 27) * 0x94D049BB133111EB % 2**64 >> 32


def pick(normals, seed, key):
    x = seed ^ key
    x = (x ^ x >> 16) * 0x21F0AAAD % 2**32
    x = (x ^ x >> 15) * 0x735A2D97 % 2**32
    return normals[(x ^ x >> 15) >> 20]


def exponential(z, share, mean):
    """Return a delay that is positive in this share of the cases, and then has this mean."""
    rest = 1 - LEVELS[min(max(z // 128 + 128, 0), 255)]
    return round(mean * math.log(share / rest)) if rest < share else 0


class Reference:
    """An event is (train id, position of the call, 0 for its arrival or 1 for its departure)."""

    def __init__(self, project, trains, delays):
        self.delays, self.trains = delays, {train.id: train for train in trains}
        self.calls = {train.id: list(train.calls) for train in trains}
        self.booked, self.keys, self.waits = {}, {}, defaultdict(list)
        self.train_keys = {t.id: split_mix(crc32(f"0 {t.number}".encode())) for t in trains}
        for key, calls in self.calls.items():
            for at, call in enumerate(calls):
                visit = sum(each.station == call.station for each in calls[:at])
                place = crc32(project.network.name(call.station).encode()) + 2 * visit
                for side, time in enumerate((call.arrival, call.departure)):
                    self.booked[key, at, side] = time
                    self.keys[key, at, side] = split_mix(
                        (self.train_keys[key] << 31) + place + side
                    )
        self.longest = project.simulation.longest_wait_s
        self.add_sections(project.network)
        self.add_stations(project.network)
        for link in project.links:
            arrives, leaves = (
                [call.station for call in self.calls[key]].index(link.station)
                for key in (link.first, link.second)
            )
            must = link.kind == "working"
            self.wait((link.first, arrives, 0), (link.second, leaves, 1), link.least_s, must)
        before = {event: [each[0] for each in self.waits[event]] for event in self.booked}
        for earlier, later in pairwise(self.booked):
            before[later] += [earlier] * (earlier[0] == later[0])
        self.order = list(TopologicalSorter(before).static_order())

    def wait(self, first, second, seconds, must=False):
        left = self.booked[second] - self.booked[first]
        if left >= 0 and first[0] != second[0]:
            self.waits[second].append((first, min(seconds, left), must))

    def add_sections(self, network):
        tracks = defaultdict(list)
        for key, calls in self.calls.items():
            for at, (a, b) in enumerate(pairwise(calls)):
                section = network.section(a.station, b.station)
                track = section.a, section.b, section.tracks > 1 and a.station == section.a
                tracks[track].append((a.departure, key, at, a.station))
        for (a, b, _), runs in tracks.items():
            headway = network.section(a, b).headway_s
            for (_, one, i, came), (_, other, k, station) in pairwise(sorted(runs)):
                if came == station:
                    self.wait((one, i, 1), (other, k, 1), headway)
                    self.wait((one, i + 1, 0), (other, k + 1, 0), headway)
                else:
                    self.wait((one, i + 1, 0), (other, k, 1), network.station(station).clearance_s)

    def add_stations(self, network):
        stays = defaultdict(list)
        for key, calls in self.calls.items():
            for at, call in enumerate(calls):
                stays[call.station].append((call.arrival, call.departure, key, at))
        for station, own in ((network.station(key), own) for key, own in stays.items()):
            if station.tracks:
                coming = sorted(own)[station.tracks :]
                for gone, new in zip(sorted(own, key=lambda s: s[1]), coming, strict=False):
                    if gone[1] < new[0]:
                        self.wait((*gone[2:], 1), (*new[2:], 0), max(station.clearance_s, 1))

    def day(self, seed, number):
        """Return the delay of each arrival at a stop, by train id and station id."""
        own_seed = int.from_bytes(blake2b(f" {seed} {number}".encode(), digest_size=4).digest())
        of_day, times, found = pick(DAY, own_seed, 0), {}, []
        luck = {key: of_day + pick(TRAIN, own_seed, own) for key, own in self.train_keys.items()}
        for event in self.order:
            key, at, side = event
            call, booked = self.calls[key][at], self.booked[event]
            delays = self.delays[self.trains[key].category]
            z = luck[key] + pick(EVENT, own_seed, self.keys[event])
            if at == 0 and side == 0:
                time = booked
            elif at == 0:
                start = exponential(z, delays.late_starts_percent / 100, delays.late_start_s)
                time = max(times[key, 0, 0], booked + start)
            elif side == 0:
                run = booked - self.booked[key, at - 1, 1]
                lost = (exponential(z, 0.2, 50 * delays.run_loss_percent) * run + 500) // 1000
                reserve = int(run * (delays.reserve_percent / 100))
                time = times[key, at - 1, 1] + run - reserve + lost
            else:
                time = times[key, at, 0] + call.departure - call.arrival
                if call.stop and at < len(self.calls[key]) - 1:
                    time += exponential(z, 0.2, 5 * delays.stop_loss_s)
                time = max(time, booked) if call.stop else time
            ready = max(time, booked)
            for other, seconds, must in self.waits[event]:
                if must or times[other] + seconds - ready <= self.longest:
                    time = max(time, times[other] + seconds)
            times[event] = time
            if at and not side and call.stop:
                found.append((key, call.station, max(time - booked, 0)))
        return found
