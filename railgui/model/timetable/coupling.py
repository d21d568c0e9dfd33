"""Portions that run coupled, as one movement, over a part of their routes."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.timetable.calls import TIMES, Calls
from railgui.model.timetable.train import Train
from railgui.model.values import Ints


class SharedStretch(NamedTuple):
    """The calls at positions `own` of one train, which are those at `theirs` of its `partner`.

    The partner belongs to the day that is `days_later` than the train's.
    """

    partner: int
    own: range
    theirs: range
    days_later: int

    def times_for_partner(self, calls: Calls) -> Ints:
        """Return the train's shared times as the partner's own day counts them."""
        return shared_times(calls, self.own) - self.days_later * DAY


@dataclass(frozen=True)
class Coupling:
    """Trains `first` and `second` run as one from station `start` to station `end`.

    They join at `start`, unless both begin there, and divide at `end`, unless both end there. Each
    stays a train of its own. Between the two stations they have the same route and times.
    `days_later` is 1 where the second train belongs to the day after the first's, and so on.
    """

    first: int
    second: int
    start: int
    end: int
    days_later: int = 0

    def __post_init__(self) -> None:
        if self.first == self.second:
            raise InputError(tr("A train cannot be coupled to itself"))

    def positions(self, first: Train, second: Train) -> tuple[range, range] | None:
        """Return the positions of each train's calls from `start` to `end`, both included.

        Returns None if the trains have no common route between the two stations.
        """
        one, other = first.calls.stations, second.calls.stations
        for i in (at for at, station in enumerate(one) if station == self.start):
            if self.end not in one[i + 1 :]:
                break
            route = one[i : one.index(self.end, i + 1) + 1]
            for j in range(len(other) - len(route) + 1):
                if other[j] == self.start and other[j : j + len(route)] == route:
                    return range(i, i + len(route)), range(j, j + len(route))
        return None

    def seen_from(self, train_id: int, trains: Mapping[int, Train]) -> SharedStretch:
        """Return the stretch as one of the two trains shares it. The coupling must be valid."""
        positions = self.positions(trains[self.first], trains[self.second])
        assert positions is not None
        if train_id == self.first:
            return SharedStretch(self.second, *positions, self.days_later)
        return SharedStretch(self.first, positions[1], positions[0], -self.days_later)

    def moved_apart(self, first: Train, second: Train) -> bool:
        """Whether the trains' planned times differ while they are coupled."""
        positions = self.positions(first, second)
        return positions is not None and bool(self.lag(first.calls, second.calls, positions).any())

    def lag(self, first: Calls, second: Calls, positions: tuple[range, range]) -> Ints:
        """Return how much later the second train is than the first at each shared time."""
        later = shared_times(second, positions[1]) + self.days_later * DAY
        return later - shared_times(first, positions[0])


def shared_times(calls: Calls, positions: range) -> Ints:
    """Return the times from the departure at the first position to the arrival at the last."""
    return calls.table[positions.start : positions.stop, TIMES].ravel()[1:-1].astype(np.int64)


class _CouplingIndex:
    """Finds the couplings of a train. Indexes are equal if they are of the very same tuple."""

    def __init__(self, couplings: tuple[Coupling, ...]) -> None:
        self._couplings = couplings

    def __hash__(self) -> int:
        return id(self._couplings)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _CouplingIndex) and other._couplings is self._couplings

    def positions(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for at, each in enumerate(self._couplings):
            found[each.first].append(at)
            found[each.second].append(at)
        return dict(found)


# Hashing a scenario's couplings would take as long as indexing them, so the key is their identity.
_cached_positions = lru_cache(maxsize=4)(_CouplingIndex.positions)


def _positions_by_train(couplings: Sequence[Coupling]) -> dict[int, list[int]]:
    return _cached_positions(_CouplingIndex(tuple(couplings)))


def couplings_of(ids: Iterable[int], couplings: Sequence[Coupling]) -> list[Coupling]:
    """Return those of the couplings that name one of these trains, in their order."""
    positions = _positions_by_train(couplings)
    return [couplings[at] for at in sorted({at for key in ids for at in positions.get(key, ())})]


def with_partners(ids: Iterable[int], couplings: Sequence[Coupling]) -> set[int]:
    """Return these train ids and all that are coupled to them, directly or through others."""
    found, positions = set(ids), _positions_by_train(couplings)
    waiting = [key for key in found if key in positions]
    while waiting:
        for at in positions[waiting.pop()]:
            partners = {couplings[at].first, couplings[at].second} - found
            found |= partners
            waiting += partners
    return found


def implied_couplings(
    trains: Mapping[int, Train], couplings: Sequence[Coupling], through: Container[int]
) -> Iterator[Coupling]:
    """Yield a coupling for each two portions that are coupled to a train in `through` at once.

    They are one movement even on a day when that train does not run.
    """
    of_train: dict[int, list[Coupling]] = defaultdict(list)
    for each in couplings:
        for key in (each.first, each.second):
            if key in through:
                of_train[key].append(each)
    for key, own in of_train.items():
        if len(own) < 2:
            continue
        stations, stretches = trains[key].calls.stations, (c.seen_from(key, trains) for c in own)
        for one, other in combinations(stretches, 2):
            common = range(max(one.own.start, other.own.start), min(one.own.stop, other.own.stop))
            if len(common) > 1 and one.partner != other.partner:
                start, end = stations[common[0]], stations[common[-1]]
                days_later = other.days_later - one.days_later
                coupling = Coupling(one.partner, other.partner, start, end, days_later)
                if coupling.positions(trains[one.partner], trains[other.partner]):
                    yield coupling


def shared_stretches(
    trains: Mapping[int, Train], couplings: Sequence[Coupling], train_id: int
) -> list[SharedStretch]:
    """Return where a train is coupled to others, directly or through a third portion.

    A stretch has a single call where one portion leaves at the station at which another joins.
    """
    group = with_partners([train_id], couplings)
    direct: dict[int, list[SharedStretch]] = {train: [] for train in group}
    for each in couplings_of(group, couplings):
        if at := each.positions(trains[each.first], trains[each.second]):
            direct[each.first].append(SharedStretch(each.second, at[0], at[1], each.days_later))
            direct[each.second].append(SharedStretch(each.first, at[1], at[0], -each.days_later))
    found = list(direct[train_id])
    shared_with = defaultdict(list)
    for known in found:
        shared_with[known.partner].append(known.own)
    for known in found:  # which grows
        for step in direct[known.partner]:
            start, stop = (
                max(known.theirs.start, step.own.start),
                min(known.theirs.stop, step.own.stop),
            )
            back, on = known.own.start - known.theirs.start, step.theirs.start - step.own.start
            own, theirs = range(start + back, stop + back), range(start + on, stop + on)
            covered = (own.start in each and own[-1] in each for each in shared_with[step.partner])
            if own and step.partner != train_id and not any(covered):
                days_later = known.days_later + step.days_later
                found.append(SharedStretch(step.partner, own, theirs, days_later))
                shared_with[step.partner].append(own)
    return found
