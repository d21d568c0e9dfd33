"""Filter, group and sort a check's findings into the rows of the conflict list.

All of it works on arrays. Only the rows that are shown are turned into sentences.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from itertools import pairwise

import numpy as np

from railgui.model.clock import DAY, MINUTE
from railgui.model.infrastructure.network import Line
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.model.project import Project
from railgui.model.timetable.train import day_of
from railgui.model.values import Flags, Ints
from railgui.rules.checker import Conflicts
from railgui.rules.checks.findings import NO_TRAIN, Cause, Findings
from railgui.rules.conflict import KIND_OF, Conflict, ConflictKind, describe

# Two findings of one pair of trains belong to one clash if they are at most this far apart.
_SAME_CLASH_S = 10 * MINUTE
_GROUPED_KINDS = (
    ConflictKind.HEADWAY,
    ConflictKind.OPPOSING,
    ConflictKind.ARRIVAL,
    ConflictKind.CAPACITY,
)
# The causes that put two trains on the same spot, which no smaller margin would allow.
_SECTION_COLLISIONS = (Cause.HEAD_ON, Cause.OVERTAKES)
_STATION_COLLISIONS = (Cause.STATION_FULL, Cause.DIRECTION_FULL, Cause.SAME_TRACK)


class _Rank(IntEnum):
    """The parts of the list, from top to bottom."""

    NEW = 0
    IMPORTED = 1
    ACCEPTED = 2
    EXCUSED = 3


class SortKey(Enum):
    """What the rows are sorted by within the new, imported, accepted and excused conflicts."""

    TIME = auto()
    CERTAINTY = auto()
    KIND = auto()
    TRAINS = auto()
    MISSING = auto()
    PLACE = auto()
    DATES = auto()


@dataclass(frozen=True)
class ConflictFilter:
    """Which conflicts are listed. None, or no `trains`, lets all through.

    `trains` are beginnings of train numbers, of which one must match. `start` and `end` are times;
    an end before the start is on the next day.
    """

    kind: ConflictKind | None = None
    line: Line | None = None
    trains: tuple[str, ...] = ()
    start: int | None = None
    end: int | None = None
    accepted: bool = True
    excused: bool = False


class ConflictRows:
    """The rows of the list. Each is a single conflict, or one clash of two trains at many places.

    A row is shown as its worst conflict: a new one before an old one, then a head-on meet or an
    overtaking, then two trains on one track of a station, then the one that lacks most time.
    `hidden_count` is the number of counted conflicts that the filter leaves out, and
    `hidden_new_count` the new ones among them. Conflicts that have `dates`, which are those of
    other dates than the one shown, follow the rest of their part.
    """

    def __init__(
        self,
        check: Conflicts,
        wanted: ConflictFilter = ConflictFilter(),
        key: SortKey = SortKey.TIME,
        descending: bool = False,
    ) -> None:
        self.project, found = check.project, check.with_tolerated.findings
        rank = _ranks(found)
        shown = _matches(self.project, found, rank, wanted)
        self.hidden_count = int((~shown & ~found.tolerated).sum())
        self.hidden_new_count = int((~shown & found.new).sum())
        self._found, rank = found.take(shown), rank[shown]
        self._clash = _clash_numbers(self._found, rank)
        found = self._found
        milder = (~np.isin(found.cause, c) for c in (_STATION_COLLISIONS, _SECTION_COLLISIONS))
        severity = np.lexsort((-found.missing, *milder, rank))
        worst = severity[np.unique(self._clash[severity], return_index=True)[1]]
        values = _sort_values(self.project, found.take(worst), key)
        elsewhere = found.dates[worst].astype(bool) & (key is not SortKey.DATES)
        order = np.lexsort(
            (found.at[worst], -values if descending else values, elsewhere, rank[worst])
        )
        self._worst: Ints = worst[order]

    def __len__(self) -> int:
        return len(self._worst)

    def worst(self, row: int) -> Conflict:
        """Return the conflict that stands for a row."""
        return describe(self.project, self._found, int(self._worst[row]))

    def standing(self, row: int) -> Standing | None:
        """Return the standing of the row's worst conflict, or None if it is new."""
        known: KnownConflict | None = self._found.known[self._worst[row]]
        return known.standing if known else None

    def share(self, row: int) -> float:
        """Return how far along its section the mark of the row's worst conflict lies."""
        return float(self._found.share[self._worst[row]])

    def conflicts(self, row: int) -> list[Conflict]:
        """Return all conflicts of a row, in order of time."""
        members = np.flatnonzero(self._clash == self._clash[self._worst[row]])
        return [describe(self.project, self._found, each) for each in members.tolist()]

    def place_count(self, row: int) -> int:
        """Return the number of sections and stations at which a row's trains clash."""
        members = self._clash == self._clash[self._worst[row]]
        return len(set((2 * self._found.place + self._found.on_section)[members].tolist()))

    def runs_of_other_days(self) -> list[int]:
        """Return the ids of the neighbouring days' runs that the rows name."""
        ids = np.union1d(self._found.first, self._found.second)
        return [key for key in ids.tolist() if key != NO_TRAIN and day_of(key)]

    def identities(self) -> list[tuple[int, ...]]:
        """Return for each row a value by which it can be found again after an edit."""
        found = self._found.take(self._worst)
        columns = (found.cause, found.place, found.first, found.first_call, found.second)
        return list(zip(*(c.tolist() for c in (*columns, found.second_call)), strict=True))


def new_clash_count(check: Conflicts) -> int:
    """Return the number of rows that the new conflicts take in the unfiltered list."""
    if check.new_count < 2:
        return check.new_count
    found = check.findings
    return len(np.unique(_clash_numbers(found, _ranks(found))[found.new]))


def _ranks(found: Findings) -> Ints:
    rank = np.where(found.new, _Rank.NEW, _Rank.IMPORTED)
    rank[found.tolerated] = [
        _Rank.ACCEPTED if known.standing is Standing.ACCEPTED else _Rank.EXCUSED
        for known in found.known[found.tolerated]
    ]
    return rank


def _matches(project: Project, found: Findings, rank: Ints, wanted: ConflictFilter) -> Flags:
    shown: Flags = (rank != _Rank.ACCEPTED) | wanted.accepted
    shown &= (rank != _Rank.EXCUSED) | wanted.excused
    if wanted.kind:
        shown &= _of_kinds(found, [wanted.kind])
    if wanted.line:
        shown &= _on_line(project, found, wanted.line)
    if wanted.trains:
        shown &= _of_trains(project, found, wanted.trains)
    if wanted.start is not None or wanted.end is not None:
        shown &= _during(project, found, wanted.start, wanted.end)
    return shown


def _of_kinds(found: Findings, kinds: Sequence[ConflictKind]) -> Flags:
    return np.isin(found.cause, [cause for cause, kind in KIND_OF.items() if kind in kinds])


def _on_line(project: Project, found: Findings, line: Line) -> Flags:
    network = project.network
    sections = [network.section_index(*step) for step in pairwise(line.stations)]
    stations = list(map(network.station_index, line.stations))
    return np.where(
        found.on_section, np.isin(found.place, sections), np.isin(found.place, stations)
    )


def _of_trains(project: Project, found: Findings, beginnings: tuple[str, ...]) -> Flags:
    folded = tuple(text.casefold() for text in beginnings)
    ids = {
        key
        for key, train in project.trains.items()
        if any(part.startswith(folded) for part in _parts(train.number.casefold()))
    }
    return found.involve(ids)


def _parts(number: str) -> list[str]:
    """Return a number and its words, so that "IR 1745" is found by 1745 too."""
    return [number, *number.split()]


def _during(project: Project, found: Findings, start: int | None, end: int | None) -> Flags:
    if start is None:
        start = int(found.end.min(initial=0))
    if end is None:
        return found.end >= start
    end += DAY * (end < start)
    # A conflict of a repeating timetable is listed on one day only, so 24:30 also means 00:30.
    once = project.repeats and not (project.is_day_view and project.dated)
    shifts = range(0, end + 1, DAY) if once else [0]
    days = [(found.end + shift >= start) & (found.start + shift <= end) for shift in shifts]
    during: Flags = np.logical_or.reduce(days)
    return during


def _clash_numbers(found: Findings, rank: Ints) -> Ints:
    """Number the findings so that those of one clash between two trains have the same number."""
    is_pair = _of_kinds(found, _GROUPED_KINDS) & (found.second != NO_TRAIN)
    crowds = np.flatnonzero(found.group.astype(bool))
    is_pair[crowds] &= np.array([len(group) == 2 for group in found.group[crowds]], bool)
    # A new conflict shares its row with the imported ones of the same clash.
    keys = np.array(
        [
            np.where(is_pair, 0, 1 + np.arange(len(found))),
            np.minimum(found.first, found.second),
            np.maximum(found.first, found.second),
            np.maximum(rank, _Rank.IMPORTED),
            found.dates.astype(bool),
        ]
    )
    order = np.lexsort((found.start, *keys))
    keys, opens = keys[:, order], np.ones(len(found), bool)
    opens[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    apart = np.cumsum(opens) << 32  # keeps the times of different pairs from mixing
    latest = np.maximum.accumulate(apart + found.end[order])
    opens[1:] |= (apart + found.start[order])[1:] > latest[:-1] + _SAME_CLASH_S
    numbers = np.empty(len(found), np.int64)
    numbers[order] = np.cumsum(opens)
    return numbers


def _sort_values(project: Project, found: Findings, key: SortKey) -> Ints:
    match key:
        case SortKey.TIME:
            return found.at
        case SortKey.CERTAINTY:
            return found.possible.astype(np.int64)
        case SortKey.DATES:
            return np.array([each.changes[0] if each else 0 for each in found.dates], np.int64)
        case SortKey.MISSING:
            return found.missing
        case SortKey.KIND:
            return _alphabetical([KIND_OF[cause].value for cause in found.cause.tolist()])
        case SortKey.TRAINS:
            firsts = zip(found.group, found.first.tolist(), strict=True)
            numbers = [project.trains[group[0] if group else key].number for group, key in firsts]
            return _alphabetical([number.rjust(32) for number in numbers])  # 9 before 10
        case SortKey.PLACE:
            network = project.network
            places = zip(found.place.tolist(), found.on_section.tolist(), strict=True)
            return _alphabetical(
                [
                    network.section_name(network.sections[at].a, network.sections[at].b)
                    if on_section
                    else network.stations[at].name
                    for at, on_section in places
                ]
            )


def _alphabetical(texts: list[str]) -> Ints:
    """Return the place of each text in alphabetical order. Equal texts share a place."""
    places = {text: place for place, text in enumerate(sorted(set(texts), key=str.casefold))}
    return np.array([places[text] for text in texts], np.int64)
