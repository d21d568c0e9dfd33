"""The assignment of a whole table of runs to the tracks of their sections."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from railgui.model.infrastructure.network import Section
from railgui.model.timetable.day_masks import alike_days
from railgui.model.timetable.timeline import CallTable
from railgui.model.values import Ints
from railgui.rules.checks.headway import clashing_pairs
from railgui.rules.closures import ClosedPeriod, SlowPeriod
from railgui.rules.coupled_movements import connected
from railgui.rules.section_tracks import fixed_track, has_track_choice, usable_tracks
from railgui.rules.traffic import Traffic

# How many steps the search may spend moving earlier runs aside for one that finds no free track.
_MOST_STEPS = 200


def affected_runs(runs: CallTable, restriction: ClosedPeriod | SlowPeriod) -> Ints:
    """The rows of the runs that a restriction affects. `runs` are in order of section."""
    first, last = runs.section.searchsorted([restriction.place, restriction.place + 1])
    affected = restriction.period.affects(runs.departure[first:last], runs.next_arrival[first:last])
    rows: Ints = first + np.flatnonzero(affected)
    return rows


def by_track_choice(traffic: Traffic, runs: CallTable) -> Iterator[CallTable]:
    """Divide runs into tables that are given their tracks separately. The order is kept.

    Where runs choose their track, the choice depends on the other runs of the date. So if several
    dates are checked, the runs of those sections are repeated for each set of dates that is alike.
    """
    if not traffic.project.other_dates:
        yield runs
        return
    wide = has_track_choice(traffic.values.tracks[runs.section])
    yield runs.take(~wide)
    runs = runs.take(wide)
    # Runs that are too close to no other get the same track on all their dates.
    a, b, _ = clashing_pairs(traffic.separation, runs, runs.section)
    groups = connected(zip(a.tolist(), b.tolist(), strict=True))
    masks = runs.day_mask.tolist()
    layers: dict[int, list[tuple[int, int]]] = defaultdict(list)
    alone = np.ones(len(runs), bool)
    for members, _ in groups:
        alone[members] = False
        alike = alike_days((masks[row] for row in members), traffic.project.all_days_mask)
        for layer, days in enumerate(alike):
            layers[layer] += [(row, days) for row in members if masks[row] & days]
    yield runs.take(alone)
    for pairs in filter(None, layers.values()):
        rows, narrowed = np.array(sorted(pairs), np.int64).T
        yield replace(runs.take(rows), day_mask=narrowed)


def runs_with_tracks(traffic: Traffic, runs: CallTable) -> tuple[CallTable, Ints]:
    """Return the runs in their order, and their tracks. One is repeated if its track may differ."""
    parts = list(by_track_choice(traffic, runs))
    tracks = np.concatenate([assign_tracks(traffic, part)[0] for part in parts])
    if len(parts) == 1:
        return runs, tracks
    runs = CallTable.joined(parts)
    order = np.lexsort((runs.next_arrival, runs.departure, runs.section))
    return runs.take(order), tracks[order]


def assign_tracks(traffic: Traffic, runs: CallTable) -> tuple[Ints, Ints]:
    """The track of each run, and the bits of the tracks that are closed while it runs.

    `runs` are in order of section and entry, and on a section with more than two tracks they
    make up whole periods in which it is never clear (`Traffic.with_busy_periods`).
    """
    closed = np.zeros(len(runs), np.int64)
    for closure in traffic.restrictions.section_closures:
        closed[affected_runs(runs, closure)] |= closure.track_bits
    count = traffic.values.tracks[runs.section]
    track = fixed_track(count, runs.forward, closed if closed.any() else 0)
    wide = np.flatnonzero(has_track_choice(count))
    if len(wide):
        choosing = _with_failed_on_their_tracks(traffic, runs.take(wide))
        track[wide] = _chosen_tracks(traffic, choosing, closed[wide])
    return track, closed


def _with_failed_on_their_tracks(traffic: Traffic, runs: CallTable) -> CallTable:
    """Name the track that is closed for a failed train as that train's own."""
    for closure in traffic.restrictions.failures:
        if closure.names and not closure.at_station:
            section = traffic.project.network.section_index(closure.a, closure.b)
            own = (runs.train == closure.failed_train) & (runs.section == section)
            own &= runs.section_track == 0
            named = np.where(own, int(closure.names[0]), runs.section_track)
            runs = replace(runs, section_track=named)
    return runs


def _choices(section: Section, forward: bool, named: int, closed: int) -> tuple[int, ...]:
    """Return the tracks that a run may be given. If all are closed, it gets its first own one."""
    if 0 < named <= section.tracks:
        return (named,)
    return usable_tracks(section, forward, closed) or section.own_tracks(forward)[:1]


def _chosen_tracks(traffic: Traffic, runs: CallTable, closed: Ints) -> Ints:
    """Return the tracks of runs that have a choice.

    Runs that no conflict ties to earlier ones start a new batch, whose tracks depend on nothing
    else. An edit changes few batches, and the others are remembered.
    """
    columns = np.array([runs.section, runs.forward, runs.section_track, closed], np.int64)
    new_case = np.ones(len(runs), bool)
    order = np.lexsort(columns)
    new_case[1:] = np.diff(columns[:, order]).any(axis=0)
    case = np.empty(len(runs), np.int64)
    case[order] = np.cumsum(new_case) - 1
    sections, cases = traffic.project.network.sections, columns[:, order[new_case]].T.tolist()
    known = [_choices(sections[at], bool(forward), *rest) for at, forward, *rest in cases]
    track: Ints = np.array([choices[0] for choices in known])[case]
    usable = np.array([sum(1 << each for each in choices) for choices in known])[case]
    a, b, _ = clashing_pairs(traffic.separation, runs, runs.section)
    pairs = np.column_stack((a, b))[usable[a] & usable[b] != 0]
    if not len(pairs):
        return track
    tied = np.zeros(len(runs), bool)
    tied[pairs] = True
    pairs = (np.cumsum(tied) - 1)[pairs]
    choices = [known[each] for each in case[tied].tolist()]
    found: list[int] = []
    for first, end, own in _batches(pairs):
        found += _tracks_of_batch(tuple(choices[first:end]), own)
    track[tied] = found
    return track


def _batches(pairs: Ints) -> Iterator[tuple[int, int, bytes]]:
    """Yield each range of runs that no pair leads out of, with its pairs counted from its start."""
    low, high = np.minimum(*pairs.T), np.maximum(*pairs.T)
    order = low.argsort(kind="stable")
    pairs, low, reach = pairs[order], low[order], np.maximum.accumulate(high[order])
    opens = np.append(True, low[1:] > reach[:-1])
    packed = (pairs - low[opens][np.cumsum(opens) - 1, None]).astype(np.int64).tobytes()
    runs = [*low[opens].tolist(), reach[-1] + 1]
    offsets = [*(np.flatnonzero(opens) * (len(packed) // len(pairs))).tolist(), len(packed)]
    for (first, end), (start, stop) in zip(pairwise(runs), pairwise(offsets), strict=True):
        yield first, end, packed[start:stop]


@lru_cache(8192)
def _tracks_of_batch(choices: tuple[tuple[int, ...], ...], pairs: bytes) -> tuple[int, ...]:
    listed = np.frombuffer(pairs, np.int64).reshape(-1, 2).tolist()
    return tuple(_Assignment(choices, listed).tracks())


class _Assignment:
    """Gives each run, in order of entry, the lowest free track, moving earlier runs if need be.

    Adding a run on a named track that is free changes no other run's track. Solvers rely on that.
    """

    def __init__(self, choices: Sequence[tuple[int, ...]], pairs: Iterable[list[int]]) -> None:
        self.choices = choices
        self.track = [own[0] if len(own) == 1 else 0 for own in choices]
        self.on_track: dict[int, set[int]] = defaultdict(set)
        self.movable: set[int] = set()  # the runs that have a track, and a choice of others
        self.conflicting: dict[int, list[int]] = defaultdict(list)
        for one, other in pairs:
            self.conflicting[one].append(other)
            self.conflicting[other].append(one)
        for run in self.conflicting:
            self.on_track[self.track[run]].add(run)

    def tracks(self) -> list[int]:
        """Return each run's track. A run with no free track gets that with the fewest conflicts."""
        unplaced = [
            run for run in sorted(self.conflicting) if not (self.track[run] or self._place(run))
        ]
        for run in unplaced:
            taken = [self.track[other] for other in self.conflicting[run]]
            self.track[run] = min(self.choices[run], key=taken.count)
        return [
            track or choices[0] for track, choices in zip(self.track, self.choices, strict=True)
        ]

    def _advance(self, run: int) -> bool:
        """Move a run to its next free track, or to none when it has tried them all."""
        for track in self.choices[run]:
            if track > self.track[run] and self.on_track[track].isdisjoint(self.conflicting[run]):
                self._move(run, track)
                return True
        self._move(run, 0)
        return False

    def _move(self, run: int, track: int) -> None:
        self.on_track[self.track[run]].remove(run)
        self.on_track[track].add(run)
        self.track[run] = track

    def _place(self, run: int) -> bool:
        """Give a run a free track, backtracking over connected runs. Return whether it worked."""
        if self._advance(run) or self._backtrack(run):
            self.movable.add(run)
        return run in self.movable

    def _backtrack(self, run: int) -> bool:
        group = self._connected(run)
        before = [self.track[member] for member in group]
        depth = len(group) - 2
        for _ in range(_MOST_STEPS):
            if depth < 0:
                break
            depth += 1 if self._advance(group[depth]) else -1
            if depth == len(group):
                return True
        for member, track in zip(group, before, strict=True):
            self._move(member, track)
        return False

    def _connected(self, run: int) -> list[int]:
        """Return this run and the movable runs that are linked to it by conflicts, in order."""
        group, frontier = {run}, [run]
        while frontier and len(group) < _MOST_STEPS:
            for other in filter(self.movable.__contains__, self.conflicting[frontier.pop(0)]):
                if other not in group:
                    group.add(other)
                    frontier.append(other)
        return sorted(group)
