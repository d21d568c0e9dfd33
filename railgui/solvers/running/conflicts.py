"""Compares a timetable's conflicts before and after a train's running times change."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from railgui.rules.checker import Check
from railgui.rules.conflict import Conflict


class ConflictChanges(NamedTuple):
    """The conflicts that an edit adds, makes worse, and clears.

    Two conflicts are the same if their kind, place and trains are. One is worse if more time is
    missing, or if it was only possible and is now certain.
    """

    added: list[Conflict]
    worse: list[Conflict]
    cleared: list[Conflict]

    @property
    def harmful(self) -> list[Conflict]:
        """The added and the worse conflicts."""
        return [*self.added, *self.worse]


def conflict_changes(before: Check, after: Check) -> ConflictChanges:
    """Match the conflicts of two checks one to one, the most severe first."""
    old: dict[Hashable, list[Conflict]] = defaultdict(list)
    for conflict in sorted(before, key=_severity):
        old[_key(conflict)].append(conflict)
    added, worse = [], []
    for conflict in sorted(after, key=_severity, reverse=True):
        if not (same := old[_key(conflict)]):
            added.append(conflict)
            continue
        was = same.pop()
        if conflict.missing_s > was.missing_s or conflict.possible < was.possible:
            worse.append(conflict)
    return ConflictChanges(added, worse, [each for same in old.values() for each in same])


def _key(conflict: Conflict) -> Hashable:
    return conflict.kind, conflict.stations, frozenset(conflict.train_ids)


def _severity(conflict: Conflict) -> tuple[bool, int]:
    return not conflict.possible, conflict.missing_s
