"""Trains by id that remember which of them were edited, so that a drag compares only those."""

from collections.abc import Iterable, Mapping
from typing import Any

from railgui.model.timetable.train import Train

# Past this many, the trains start afresh, and no longer keep their original in memory.
_MOST_EDITED = 512


class _EditedTrains(dict[int, Train]):
    """A copy of `original` in which only the trains with an id in `edited` may differ."""

    __slots__ = ("edited", "original")
    edited: frozenset[int]
    original: Mapping[int, Train]

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())


def _history(trains: Mapping[int, Train]) -> tuple[Mapping[int, Train], frozenset[int]]:
    if isinstance(trains, _EditedTrains):
        return trains.original, trains.edited
    return trains, frozenset()


def merged(trains: Mapping[int, Train], others: Iterable[Train]) -> Mapping[int, Train]:
    """Return the trains with others added, or in place of those with the same ids."""
    return with_changes(trains, {train.id: train for train in others})


def with_changes(
    trains: Mapping[int, Train], changes: Mapping[int, Train | None]
) -> Mapping[int, Train]:
    """Return the trains with other values under some ids. None removes a train."""
    original, edited = _history(trains)
    edited = edited.union(changes)
    result = dict(trains) if len(edited) > _MOST_EDITED else _EditedTrains(trains)
    if isinstance(result, _EditedTrains):
        result.original, result.edited = original, edited
    for key, train in changes.items():
        if train is None:
            result.pop(key, None)
        else:
            result[key] = train
    return result


def edited_between(old: Mapping[int, Train], new: Mapping[int, Train]) -> frozenset[int] | None:
    """Return the only ids under which the two may differ, or None if that is not known."""
    (original, edited), (other, also_edited) = _history(old), _history(new)
    return edited | also_edited if original is other else None
