"""Which sections are single track, and which have two or more.

A meet on the open line shows a second track. On single track there is none, or only at a loop that
the source does not list. Most sections of a double line show one too, but not all: a clock-face
timetable meets at the same few spots all day. So each chain of sections between junctions is
judged as a whole. Every section has a cost for being single and one for being double, each roughly
the negative logarithm of the chance of what is seen, and each change between the two has a cost.
The Viterbi algorithm finds the cheapest choice. With no evidence, single track is cheaper.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf
from typing import NamedTuple

import numpy as np

from railgui.inference.encounters import Encounters
from railgui.inference.loops import Loop, find_loops
from railgui.inference.observations import Observations
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Network, Section
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.values import Flags, Floats, Ints

# Something that happens this often is a habit of the railway, and no slip in the timetable.
REPEATEDLY = 3

_DOUBLE = 0.2  # for each double section, so that no evidence means single track
_CHANGE = 3.0  # between single and double track
_CHANGE_WHERE_MANY_TURN = 1.0  # double track often ends where the frequent service does
_MANY_TURN = 0.25  # of all the trains that come to the station
_CHAIN_END = 2.25  # double track that ends at a terminus, or at a junction with no double line
_UNLISTED_LOOP = 4.0
_UNLISTED_LOOP_IF_LONG = 2.0  # a source that lists so few stations leaves out many loops
_LONG_RUN_S = 20 * MINUTE
_MEET_AT_LOOP = 0.15  # for each different meet, since few trains meet at an unlisted loop
_MEET_AT_SPEED = 1.0  # for each different meet of two trains that neither stop nor lose time
_WAIT = 1.5  # for each different train that waits until an opposing one has left the section
# A section with no meet of its own is taken as double only if it is busy, because single track
# costs little where there are few trains. This cost falls to nothing at _BUSY trains a day.
_NO_TRAINS = 4.0
_BUSY = 80
_ENOUGH_MEETS = 5


class SectionTracks(NamedTuple):
    """The network's sections with their tracks and evidence, and the loops to add to them."""

    sections: list[Section]
    loops: list[Loop]


class TrackEvidence:
    """What the timetable shows about each section. No section gets fewer than `least_tracks`."""

    def __init__(
        self, seen: Observations, encounters: Encounters, least_tracks: Sequence[int]
    ) -> None:
        self._network, self._least = seen.network, np.array(least_tracks)
        meets = encounters.take(encounters.opposing)
        open_line = meets.take(meets.on_open_line)
        self._loops = find_loops(seen, open_line)
        self._inside = _count_by_section(seen, open_line)
        self._meets = _count_by_section(seen, meets)
        self._side_by_side = _side_by_side(seen, encounters)
        self._expected, independent = _meets_by_chance(seen)
        many_turn = _many_turn(seen)
        self._change = {
            station.id: _CHANGE_WHERE_MANY_TURN if many_turn[index] else _CHANGE
            for index, station in enumerate(seen.network.stations)
        }
        self._single = _cost_of_loops(seen, open_line, self._loops)
        self._single[(self._side_by_side >= REPEATEDLY) | (self._least > 1)] = inf
        unforced = _meets_without_wait(seen, meets.take(~meets.on_open_line))
        # Meets come in clusters, so their number is taken as geometric rather than Poisson.
        no_meets = np.log1p(independent)
        no_meets[unforced.section] = 0
        at_speed = unforced.take(_is_non_stop(seen, unforced.a) & _is_non_stop(seen, unforced.b))
        self._single += _MEET_AT_SPEED * _different(
            seen, at_speed.section, seen.departure[at_speed.b]
        )
        self._double_without_meets = no_meets + _WAIT * _waits(seen, many_turn)
        trains = np.bincount(
            seen.section[seen.runs[seen.is_own(seen.runs)]], minlength=len(no_meets)
        )
        self._double_without_meets += _NO_TRAINS * np.maximum(0, 1 - trains / _BUSY)

    def choose(self, unplaced: Mapping[int, int]) -> SectionTracks:
        """Choose the tracks of the sections where they are assumed.

        `unplaced` counts, by section, further meets that turned out to fit no station. One or
        two prove nothing, as the search for times that fit them all is not exhaustive.
        """
        sections, added = list(self._network.sections), []
        more = np.array([unplaced.get(index, 0) for index in range(len(sections))])
        more[more < REPEATEDLY] = 0
        inside = self._inside + more
        single = self._single + _UNLISTED_LOOP * more
        double = _DOUBLE + (inside == 0) * self._double_without_meets
        for index, section in enumerate(sections):
            if "tracks" not in section.assumed:
                single[index], double[index] = (0, inf) if section.tracks == 1 else (inf, 0)
        for is_double, stretch in _stretches(self._network, single, double, self._change):
            proofs = int(inside[stretch].sum())
            at_stations = int((self._meets - self._inside)[stretch].sum())
            telling = at_stations >= _ENOUGH_MEETS and self._expected[stretch].sum() >= REPEATEDLY
            for index in (each for each in stretch if "tracks" in sections[each].assumed):
                if sections[index].evidence_for("tracks") and self._least[index] > 1:
                    continue  # as an earlier inference found it, perhaps from more dates
                if self._side_by_side[index] >= REPEATEDLY:
                    tracks, reason, count = 3, Reason.SIDE_BY_SIDE, self._side_by_side[index]
                elif is_double and inside[index]:
                    tracks, reason, count = 2, Reason.MEETS_INSIDE, inside[index]
                elif self._least[index] > 1:
                    tracks, reason, count = 2, Reason.TRACKS_NAMED, self._least[index]
                elif is_double:
                    tracks, reason, count = 2, Reason.DOUBLE_STRETCH, proofs
                else:
                    reason = Reason.MEETS_AT_STATIONS if telling else Reason.FEW_MEETS
                    tracks, count = 1, at_stations
                    # Among many meets at stations, a single one elsewhere is likelier a wrong time.
                    loops = self._loops.get(index, ())
                    added += [loop for loop in loops if loop.is_credible or not telling]
                section = replace(sections[index], tracks=max(tracks, int(self._least[index])))
                sections[index] = section.with_evidence(Evidence("tracks", reason, int(count)))
        return SectionTracks(sections, added)


def _many_turn(seen: Observations) -> Flags:
    """Whether many of the trains that come to each station start or end there."""
    count = len(seen.network.stations)
    ends = np.bincount(seen.station, (seen.section == NOWHERE) | (seen.came_by == NOWHERE), count)
    return ends > _MANY_TURN * np.bincount(seen.station, minlength=count)


def _count_by_section(seen: Observations, some: Encounters) -> Ints:
    return seen.daily_counts(some.section, some.a, some.b, len(seen.network.sections))


def _different(seen: Observations, places: Ints, times: Ints) -> Ints:
    """Count, for each section, the different minutes past the hour at which something happens."""
    cases = np.unique(places * 60 + times // MINUTE % 60)
    return np.bincount(cases // 60, minlength=len(seen.network.sections))


def _cost_of_loops(
    seen: Observations, open_line: Encounters, loops: dict[int, list[Loop]]
) -> Floats:
    """The cost of explaining each section's meets on the open line by loops."""
    different = _different(seen, open_line.section, seen.departure[open_line.b])
    cost = _MEET_AT_LOOP * different.astype(np.float64)
    for section, found in loops.items():
        long = found[0].run_s >= _LONG_RUN_S
        cost[section] += len(found) * (_UNLISTED_LOOP_IF_LONG if long else _UNLISTED_LOOP)
    return cost


def _meets_by_chance(seen: Observations) -> tuple[Floats, Floats]:
    """How many meets on the open line each section would show in a day if it were double.

    The second result counts the trains that repeat every hour only once.
    """
    runs = seen.runs[seen.is_own(seen.runs)]
    count, lane = len(seen.network.sections), 2 * seen.section[runs] + seen.forward[runs]
    surely_inside = seen.earliest[runs + 1] - seen.rounding[runs + 1] - seen.latest[runs]
    trains = np.bincount(lane, minlength=2 * count).reshape(-1, 2)
    seconds = np.bincount(lane, np.maximum(surely_inside, 0), 2 * count).reshape(-1, 2)
    window = (seconds / np.maximum(trains, 1)).sum(axis=1)
    patterns = [
        _different(seen, seen.section[rows], seen.departure[rows])
        for rows in (runs[seen.forward[runs]], runs[~seen.forward[runs]])
    ]
    expected = trains.prod(axis=1) * window / (0.75 * DAY)
    return expected, np.minimum(expected, patterns[0] * patterns[1] * window / HOUR)


def _meets_without_wait(seen: Observations, meets: Encounters) -> Encounters:
    """Return the meets between stations that only rounding or a poor estimate can explain.

    Neither train stands at any of the possible stations, nor has the spare time to wait there.
    """
    inside = meets.take(meets.inside)
    a, b = inside.a, inside.b
    stands = np.concatenate([[0], np.cumsum(seen.may_wait)])
    waits = stands[a + 1 + inside.ahead] > stands[a + 1 - inside.behind]
    waits |= stands[b + 1 + inside.behind] > stands[b + 1 - inside.ahead]
    overlap = np.minimum(
        seen.arrival[a + 1] - seen.departure[b] - inside.shift,
        seen.arrival[b + 1] + inside.shift - seen.departure[a],
    )
    return inside.take(~waits & (np.maximum(seen.spare[a], seen.spare[b]) < overlap))


def _is_non_stop(seen: Observations, runs: Ints) -> Flags:
    non_stop: Flags = seen.passes[runs] & seen.passes[runs + 1]
    return non_stop


def _waits(seen: Observations, many_turn: Flags) -> Ints:
    """Count the different trains that stand longer than usual, and enter just behind a meet.

    Where many trains turn, others stand long for connections, so those stations do not count.
    """
    runs = seen.runs
    a, b, shift = seen.near_runs(runs, seen.departure[runs], seen.arrival[runs + 1] + 2 * MINUTE)
    leaves = seen.departure[b] + shift
    waits = (seen.forward[a] != seen.forward[b]) & seen.waits[b] & ~many_turn[seen.station[b]]
    waits &= leaves >= seen.usual_arrival[a + 1] - MINUTE
    waits &= seen.usual_arrival[b] + shift < seen.arrival[a + 1]
    return _different(seen, seen.section[b[waits]], leaves[waits])


def _side_by_side(seen: Observations, encounters: Encounters) -> Ints:
    """Count the pairs of trains in one direction that cannot have been on one track.

    They overtake although the slower train waits nowhere, or they are less than a minute apart at
    both ends of the section.
    """
    overtakes = encounters.take(~encounters.opposing & encounters.inside)
    waits = np.concatenate([[0], np.cumsum(seen.may_wait)])
    last = overtakes.a + overtakes.ahead
    moving = overtakes.take(waits[last + 1] == waits[overtakes.a + 1 - overtakes.behind])
    runs = seen.runs
    a, b, shift = seen.near_runs(runs, seen.departure[runs], seen.departure[runs] + MINUTE - 1)
    close = np.abs(seen.arrival[b + 1] + shift - seen.arrival[a + 1]) < MINUTE
    close &= (seen.forward[a] == seen.forward[b]) & ~(seen.passes[a] | seen.passes[b])
    a, b = np.concatenate([moving.a, a[close]]), np.concatenate([moving.b, b[close]])
    own = seen.is_own(a) & seen.is_own(b)  # couplings are known for these trains only
    return np.bincount(seen.section[a[own]], minlength=len(seen.network.sections))


def _stretches(
    network: Network, single: Floats, double: Floats, change: Mapping[int, float]
) -> Iterator[tuple[bool, list[int]]]:
    """Yield the longest series of neighbouring sections that are all double, or all single."""
    surely_double: dict[int, set[int]] = defaultdict(set)
    for index in np.flatnonzero(single > double + 2 * _CHANGE).tolist():
        for station in (network.sections[index].a, network.sections[index].b):
            surely_double[station].add(index)
    for chain, stations in _chains(network):
        changes = [change[station] for station in stations]
        for end in (0, -1):
            changes[end] = _CHAIN_END * (surely_double[stations[end]] <= set(chain))
        costs = list(zip(single[chain].tolist(), double[chain].tolist(), strict=True))
        choices = zip(_cheapest(costs, changes), chain, strict=True)
        for is_double, group in groupby(choices, key=lambda choice: choice[0]):
            yield is_double, [index for _, index in group]


def _cheapest(costs: list[tuple[float, float]], changes: list[float]) -> list[bool]:
    """Choose double (True) or single for each section of a chain, by the Viterbi algorithm.

    `costs` are those of single and double. `changes` has the cost of a change at each station.
    Before the chain and after it, the track counts as single.
    """
    total = [0.0, inf]
    changed: list[tuple[bool, bool]] = []
    for (single, double), change in zip(costs, changes, strict=False):
        changed.append((total[1] + change < total[0], total[0] + change < total[1]))
        total = [
            single + min(total[0], total[1] + change),
            double + min(total[1], total[0] + change),
        ]
    choices = [total[1] + changes[-1] < total[0]]
    for each in changed[:0:-1]:
        choices.append(choices[-1] != each[choices[-1]])
    return choices[::-1]


def _chains(network: Network) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the sections from each junction or terminus to the next, and their station ids."""
    at: dict[int, list[int]] = defaultdict(list)
    for index, section in enumerate(network.sections):
        at[section.a].append(index)
        at[section.b].append(index)
    done: set[int] = set()
    # A ring with no junction starts at any of its stations.
    for start in sorted(at, key=lambda station: len(at[station]) == 2):
        for index in at[start]:
            chain, stations = [], [start]
            while index not in done:
                done.add(index)
                chain.append(index)
                section = network.sections[index]
                stations.append(section.b if section.a == stations[-1] else section.a)
                if len(onward := at[stations[-1]]) == 2:
                    index = onward[onward[0] == index]
            if chain:
                yield chain, stations
