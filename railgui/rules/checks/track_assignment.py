"""Which track of its section each run is on."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from railgui.model.infrastructure.network import Section
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.timetable.timeline import CallTable, RestrictionPeriod
from railgui.model.values import Ints
from railgui.rules.checks.headway import clashing_pairs
from railgui.rules.rule_values import RuleValues
from railgui.rules.traffic import Traffic

# How many steps the search may spend moving earlier runs aside for one that finds no free track.
_PATIENCE = 200


def overlapping(
    limits: RuleValues,
    runs: CallTable,
    period: RestrictionPeriod[Closure] | RestrictionPeriod[SlowOrder],
) -> Ints:
    """The runs that enter the period's section before its end and leave after its start."""
    section = limits.network.section_index(period.restriction.a, period.restriction.b)
    first, last = runs.section.searchsorted([section, section + 1])
    early, late = runs.departure[first:last], runs.next_arrival[first:last]
    rows: Ints = first + np.flatnonzero((early < period.end) & (late > period.start))
    return rows


def section_closures(traffic: Traffic) -> Iterator[tuple[RestrictionPeriod[Closure], int]]:
    """Each closure of a section, with a bit set for every track number that it closes."""
    for period in traffic.closures:
        if not period.restriction.at_station:
            tracks = set(period.restriction.closed_tracks(traffic.project.network))
            yield period, sum(1 << int(track) for track in tracks)


def assign_tracks(traffic: Traffic, runs: CallTable) -> tuple[Ints, Ints]:
    """The track of each run, and the bits of the tracks that are closed while it runs.

    `runs` are in order of section and entry, and hold all runs of a section with more than two
    tracks or none of them.
    """
    limits = traffic.limits
    closed = np.zeros(len(runs), np.int64)
    for period, bits in section_closures(traffic):
        closed[overlapping(limits, runs, period)] |= bits
    count = limits.tracks[runs.section]
    track = np.where((count == 1) | runs.forward, 1, 2)
    if closed.any():
        track = np.where((count == 2) & (closed == 1 << track), 3 - track, track)
    wide = np.flatnonzero(count > 2)
    if len(wide):
        track[wide] = _Assignment(limits, runs.take(wide), closed[wide]).tracks()
    return track, closed


def _choices(section: Section, forward: bool, named: int, closed: int) -> tuple[int, ...]:
    if 0 < named <= section.tracks:
        return (named,)
    own = section.own_tracks(forward)
    for tracks in (own, range(1, section.tracks + 1)):
        if usable := tuple(track for track in tracks if not closed >> track & 1):
            return usable
    return own[:1]


class _Assignment:
    """Gives each run, in order of entry, the lowest free track, moving earlier runs if need be.

    Adding a run on a named track that is free changes no other run's track. Solvers rely on that.
    """

    def __init__(self, limits: RuleValues, runs: CallTable, closed: Ints) -> None:
        columns = (runs.section, runs.forward, runs.section_track, closed)
        cases = list(zip(*(column.tolist() for column in columns), strict=True))
        sections = limits.network.sections
        known = {case: _choices(sections[case[0]], *case[1:]) for case in set(cases)}
        self.choices = [known[case] for case in cases]
        self.track = [choices[0] if len(choices) == 1 else 0 for choices in self.choices]
        self.rivals: dict[int, list[int]] = defaultdict(list)
        a, b, _ = clashing_pairs(limits, runs, runs.section)
        bits = {case: sum(1 << track for track in tracks) for case, tracks in known.items()}
        usable = np.array([bits[case] for case in cases])
        shared = usable[a] & usable[b] != 0
        for one, other in zip(a[shared].tolist(), b[shared].tolist(), strict=True):
            self.rivals[one].append(other)
            self.rivals[other].append(one)

    def tracks(self) -> list[int]:
        homeless = [run for run in sorted(self.rivals) if not (self.track[run] or self._place(run))]
        for run in homeless:
            taken = [self.track[rival] for rival in self.rivals[run]]
            self.track[run] = min(self.choices[run], key=taken.count)
        return [
            track or choices[0] for track, choices in zip(self.track, self.choices, strict=True)
        ]

    def _advance(self, run: int) -> bool:
        """Move a run to its next free track, or to none when it has tried them all."""
        taken = {self.track[rival] for rival in self.rivals[run]}
        later = (t for t in self.choices[run] if t > self.track[run] and t not in taken)
        self.track[run] = next(later, 0)
        return self.track[run] != 0

    def _place(self, run: int) -> bool:
        if self._advance(run):
            return True
        group = self._entangled(run)
        before = [self.track[member] for member in group]
        depth = len(group) - 2
        for _ in range(_PATIENCE):
            if depth < 0:
                break
            depth += 1 if self._advance(group[depth]) else -1
            if depth == len(group):
                return True
        for member, track in zip(group, before, strict=True):
            self.track[member] = track
        return False

    def _entangled(self, run: int) -> list[int]:
        """The placed runs whose choice bears on this one, in order, and last the run itself."""
        group, frontier = {run}, [run]
        while frontier and len(group) < _PATIENCE:
            for rival in self.rivals[frontier.pop(0)]:
                if rival not in group and self.track[rival] and len(self.choices[rival]) > 1:
                    group.add(rival)
                    frontier.append(rival)
        return sorted(group)
