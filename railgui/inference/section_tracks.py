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

# Something that happens this often is taken as real, and not as an error in the timetable.
MIN_OCCURRENCES = 3

# The costs that `TrackEvidence.choose` minimises, and their thresholds.
_DOUBLE_COST = 0.2  # for each double section, so that no evidence means single track
_CHANGE_COST = 3.0  # between single and double track
_CHANGE_COST_WHERE_MANY_TURN = 1.0  # double track often ends where the frequent service does
_MANY_TURN_SHARE = 0.25  # of all the trains that come to the station
_CHAIN_END_COST = 2.25  # double track that ends at a terminus, or at a junction with no double line
_LOOP_COST = 4.0
_LOOP_COST_IF_LONG = 2.0  # a source that lists so few stations leaves out many loops
_LONG_RUN_S = 20 * MINUTE
_MEET_AT_LOOP_COST = 0.15  # for each different meet, since few trains meet at an unlisted loop
_MEET_AT_SPEED_COST = 1.0  # for each different meet of two trains that neither stop nor lose time
_WAIT_COST = 1.5  # for each different train that waits until an opposing one has left the section
# A section with no meet of its own is taken as double only if it is busy, because single track
# costs little where there are few trains. This cost falls to nothing at _BUSY trains a day.
_NO_TRAINS_COST = 4.0
_BUSY = 80
_ENOUGH_MEETS = 5  # at stations, to be good evidence of single track


class SectionTracks(NamedTuple):
    """The network's sections with their tracks and evidence, and the loops to add to them."""

    sections: list[Section]
    loops: list[Loop]

    @property
    def tracks(self) -> list[int]:
        return [section.tracks for section in self.sections]


class TrackEvidence:
    """What the timetable shows about each section. No section gets fewer than `least_tracks`."""

    def __init__(
        self, observed: Observations, encounters: Encounters, least_tracks: Sequence[int]
    ) -> None:
        self._network, self._least_tracks = observed.network, np.array(least_tracks)
        meets = encounters.take(encounters.opposing)
        open_line = meets.take(meets.on_open_line)
        self._loops = find_loops(observed, open_line)
        self._is_long_with_loop = np.zeros(len(least_tracks), bool)
        for index, loops in self._loops.items():
            self._is_long_with_loop[index] = loops[0].run_s >= _LONG_RUN_S
        self._open_line_meets = _count_by_section(observed, open_line)
        self._meets = _count_by_section(observed, meets)
        self._side_by_side = _side_by_side(observed, encounters)
        self._expected_meets, distinct_expected = _meets_by_chance(observed)
        many_turn = _many_turn(observed)
        self._change_cost = {
            station.id: _CHANGE_COST_WHERE_MANY_TURN if many_turn[index] else _CHANGE_COST
            for index, station in enumerate(observed.network.stations)
        }
        self._set_costs(observed, meets, distinct_expected, many_turn)

    def _set_costs(
        self, observed: Observations, meets: Encounters, distinct_expected: Floats, many_turn: Flags
    ) -> None:
        """Set each section's cost if single, and its cost if double with no meet inside it."""
        self._single_cost = _cost_of_loops(observed, meets.take(meets.on_open_line), self._loops)
        self._single_cost[(self._side_by_side >= MIN_OCCURRENCES) | (self._least_tracks > 1)] = inf
        without_wait = _meets_without_wait(observed, meets.take(~meets.on_open_line))
        # Meets come in clusters, so their number is taken as geometric rather than Poisson.
        no_meets_cost = np.log1p(distinct_expected)
        no_meets_cost[without_wait.section] = 0
        at_speed = without_wait.take(
            _is_non_stop(observed, without_wait.a) & _is_non_stop(observed, without_wait.b)
        )
        self._single_cost += _MEET_AT_SPEED_COST * _distinct_minutes(
            observed, at_speed.section, observed.departure[at_speed.b]
        )
        self._double_cost_without_meets = no_meets_cost + _WAIT_COST * _count_waits_for_meets(
            observed, many_turn
        )
        trains = np.bincount(
            observed.section[observed.runs[observed.on_busiest_date(observed.runs)]],
            minlength=len(no_meets_cost),
        )
        self._double_cost_without_meets += _NO_TRAINS_COST * np.maximum(0, 1 - trains / _BUSY)

    def choose(self, unplaced: Mapping[int, int]) -> SectionTracks:
        """Choose the tracks of the sections where they are assumed.

        `unplaced` counts, by section, further meets that turned out to fit no station. One or
        two prove nothing, as the search for times that fit them all is not exhaustive.
        """
        sections, added = list(self._network.sections), []
        more = np.array([unplaced.get(index, 0) for index in range(len(sections))])
        more[more < MIN_OCCURRENCES] = 0
        inside = self._open_line_meets + more
        single = self._single_cost + _LOOP_COST * more
        double = _DOUBLE_COST + (inside == 0) * self._double_cost_without_meets
        for index, section in enumerate(sections):
            if "tracks" not in section.assumed:
                single[index], double[index] = (0, inf) if section.tracks == 1 else (inf, 0)
            elif section.is_mapped("tracks") and single[index] < inf and not inside[index]:
                double[index] = inf
        needs_only_loops = (single < inf) & (inside < MIN_OCCURRENCES) & self._is_long_with_loop
        stretches = _stretches(self._network, single, double, self._change_cost, needs_only_loops)
        for is_double, stretch in stretches:
            stretch_meets = int(inside[stretch].sum())
            at_stations = int((self._meets - self._open_line_meets)[stretch].sum())
            at_stations = max(0, at_stations - self._meets_at_added_loops(stretch))
            well_supported = (
                at_stations >= _ENOUGH_MEETS
                and self._expected_meets[stretch].sum() >= MIN_OCCURRENCES
            )
            for index in (each for each in stretch if "tracks" in sections[each].assumed):
                if sections[index].evidence_for("tracks") and self._least_tracks[index] > 1:
                    continue  # as an earlier inference found it, perhaps from more dates
                if self._side_by_side[index] >= MIN_OCCURRENCES:
                    tracks, reason, count = 3, Reason.SIDE_BY_SIDE, self._side_by_side[index]
                elif is_double and inside[index]:
                    tracks, reason, count = 2, Reason.MEETS_INSIDE, inside[index]
                elif self._least_tracks[index] > 1:
                    tracks, reason, count = 2, Reason.TRACKS_NAMED, self._least_tracks[index]
                elif is_double:
                    tracks, reason, count = 2, Reason.DOUBLE_STRETCH, stretch_meets
                else:
                    reason = Reason.MEETS_AT_STATIONS if well_supported else Reason.FEW_MEETS
                    tracks, count = 1, at_stations
                    # Among many meets at stations, a single one elsewhere is likelier a wrong time.
                    loops = self._loops.get(index, ())
                    added += [loop for loop in loops if loop.is_credible or not well_supported]
                    if sections[index].is_mapped("tracks"):
                        continue
                section = replace(
                    sections[index], tracks=max(tracks, int(self._least_tracks[index]))
                )
                sections[index] = section.with_evidence(Evidence("tracks", reason, int(count)))
        return SectionTracks(sections, added)

    def _meets_at_added_loops(self, stretch: list[int]) -> int:
        """Count the meets at loops that an earlier inference added. They prove no single track."""
        network = self._network
        ends = {end for at in stretch for end in (network.sections[at].a, network.sections[at].b)}
        evidence = (each for end in ends for each in network.station(end).evidence)
        return sum(each.count for each in evidence if each.reason is Reason.ADDED_LOOP)


def _many_turn(observed: Observations) -> Flags:
    """Whether many of the trains that come to each station start or end there."""
    count = len(observed.network.stations)
    ends = np.bincount(
        observed.station, (observed.section == NOWHERE) | (observed.came_by == NOWHERE), count
    )
    return ends > _MANY_TURN_SHARE * np.bincount(observed.station, minlength=count)


def _count_by_section(observed: Observations, some: Encounters) -> Ints:
    return observed.daily_counts(some.section, some.a, some.b, len(observed.network.sections))


def _distinct_minutes(observed: Observations, places: Ints, times: Ints) -> Ints:
    """Count, for each section, the different minutes past the hour at which something happens."""
    cases = np.unique(places * 60 + times // MINUTE % 60)
    return np.bincount(cases // 60, minlength=len(observed.network.sections))


def _cost_of_loops(
    observed: Observations, open_line: Encounters, loops: dict[int, list[Loop]]
) -> Floats:
    """The cost of explaining each section's meets on the open line by loops."""
    different = _distinct_minutes(observed, open_line.section, observed.departure[open_line.b])
    cost = _MEET_AT_LOOP_COST * different.astype(np.float64)
    for section, found in loops.items():
        long = found[0].run_s >= _LONG_RUN_S
        cost[section] += len(found) * (_LOOP_COST_IF_LONG if long else _LOOP_COST)
    return cost


def _meets_by_chance(observed: Observations) -> tuple[Floats, Floats]:
    """How many meets on the open line each section would show in a day if it were double.

    The second result counts the trains that repeat every hour only once.
    """
    runs = observed.runs[observed.on_busiest_date(observed.runs)]
    count, section_direction = (
        len(observed.network.sections),
        2 * observed.section[runs] + observed.forward[runs],
    )
    surely_inside = (
        observed.earliest[runs + 1] - observed.rounding[runs + 1] - observed.latest[runs]
    )
    trains = np.bincount(section_direction, minlength=2 * count).reshape(-1, 2)
    seconds = np.bincount(section_direction, np.maximum(surely_inside, 0), 2 * count).reshape(-1, 2)
    window = (seconds / np.maximum(trains, 1)).sum(axis=1)
    patterns = [
        _distinct_minutes(observed, observed.section[rows], observed.departure[rows])
        for rows in (runs[observed.forward[runs]], runs[~observed.forward[runs]])
    ]
    # The trains are taken as spread over 18 hours of the day.
    expected = trains.prod(axis=1) * window / (0.75 * DAY)
    return expected, np.minimum(expected, patterns[0] * patterns[1] * window / HOUR)


def _meets_without_wait(observed: Observations, meets: Encounters) -> Encounters:
    """Return the meets between stations that only rounding or a poor estimate can explain.

    Neither train stands at any of the possible stations, nor has the spare time to wait there.
    """
    inside = meets.take(meets.inside)
    a, b = inside.a, inside.b
    stands = np.concatenate([[0], np.cumsum(observed.may_wait)])
    waits = stands[a + 1 + inside.ahead] > stands[a + 1 - inside.behind]
    waits |= stands[b + 1 + inside.behind] > stands[b + 1 - inside.ahead]
    overlap = np.minimum(
        observed.arrival[a + 1] - observed.departure[b] - inside.shift,
        observed.arrival[b + 1] + inside.shift - observed.departure[a],
    )
    return inside.take(~waits & (np.maximum(observed.spare[a], observed.spare[b]) < overlap))


def _is_non_stop(observed: Observations, runs: Ints) -> Flags:
    non_stop: Flags = observed.passes[runs] & observed.passes[runs + 1]
    return non_stop


def _count_waits_for_meets(observed: Observations, many_turn: Flags) -> Ints:
    """Count, by section, the trains that wait long and enter just after an opposing one leaves.

    Trains that repeat every hour count once. Stations where many trains turn do not count, because
    trains also wait there for connections.
    """
    runs = observed.runs
    a, b, shift = observed.overlapping_runs(
        runs, observed.departure[runs], observed.arrival[runs + 1] + 2 * MINUTE
    )
    leaves = observed.departure[b] + shift
    waits = (
        (observed.forward[a] != observed.forward[b])
        & observed.long_wait[b]
        & ~many_turn[observed.station[b]]
    )
    waits &= leaves >= observed.usual_arrival[a + 1] - MINUTE
    waits &= observed.usual_arrival[b] + shift < observed.arrival[a + 1]
    return _distinct_minutes(observed, observed.section[b[waits]], leaves[waits])


def _side_by_side(observed: Observations, encounters: Encounters) -> Ints:
    """Count the pairs of trains in one direction that cannot have been on one track.

    They overtake although the slower train waits nowhere, or they are less than a minute apart at
    both ends of the section.
    """
    overtakes = encounters.take(~encounters.opposing & encounters.inside)
    waits = np.concatenate([[0], np.cumsum(observed.may_wait)])
    last = overtakes.a + overtakes.ahead
    moving = overtakes.take(waits[last + 1] == waits[overtakes.a + 1 - overtakes.behind])
    runs = observed.runs
    a, b, shift = observed.overlapping_runs(
        runs, observed.departure[runs], observed.departure[runs] + MINUTE - 1
    )
    close = np.abs(observed.arrival[b + 1] + shift - observed.arrival[a + 1]) < MINUTE
    close &= (observed.forward[a] == observed.forward[b]) & ~(
        observed.passes[a] | observed.passes[b]
    )
    a, b = np.concatenate([moving.a, a[close]]), np.concatenate([moving.b, b[close]])
    own = observed.on_busiest_date(a) & observed.on_busiest_date(b)
    return np.bincount(observed.section[a[own]], minlength=len(observed.network.sections))


def _stretches(
    network: Network,
    single: Floats,
    double: Floats,
    change: Mapping[int, float],
    needs_only_loops: Flags,
) -> Iterator[tuple[bool, list[int]]]:
    """Choose the tracks, and yield (is double, section positions) for each stretch of one kind.

    `single` and `double` are the costs by section, and `change` the cost by station id. Double
    track between two stretches of single track becomes single if each section `needs_only_loops`.
    """
    surely_double: dict[int, set[int]] = defaultdict(set)
    for index in np.flatnonzero(single > double + 2 * _CHANGE_COST).tolist():
        for station in (network.sections[index].a, network.sections[index].b):
            surely_double[station].add(index)
    for chain, stations in _chains(network):
        changes = [change[station] for station in stations]
        for end in (0, -1):
            joins_double_line = surely_double[stations[end]] - set(chain)
            changes[end] = 0.0 if joins_double_line else _CHAIN_END_COST
        costs = list(zip(single[chain].tolist(), double[chain].tolist(), strict=True))
        cheapest, start = _cheapest_tracks(costs, changes), 0
        for size in [len(list(same)) for _, same in groupby(cheapest)][:-1]:
            if start and needs_only_loops[chain[start : start + size]].all():
                cheapest[start : start + size] = [False] * size
            start += size
        choices = zip(cheapest, chain, strict=True)
        for is_double, group in groupby(choices, key=lambda choice: choice[0]):
            yield is_double, [index for _, index in group]


def _cheapest_tracks(costs: list[tuple[float, float]], changes: list[float]) -> list[bool]:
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
    # Walk back along the chain, switching wherever the cheapest way to the choice was a change.
    for to_single, to_double in reversed(changed[1:]):
        is_double = choices[-1]
        switches = to_double if is_double else to_single
        choices.append(is_double != switches)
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
                    index = onward[1] if onward[0] == index else onward[0]
            if chain:
                yield chain, stations
