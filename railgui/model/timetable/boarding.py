"""Where a train's passengers may not simply get on or off. It matters only to exports."""

from collections import Counter
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple


class Access(IntEnum):
    """Whether passengers may get on, or off, at a stop. The numbers are those of GTFS."""

    REGULAR = 0
    NONE = 1
    BY_PHONE = 2
    ON_REQUEST = 3


class Boarding(NamedTuple):
    """The rules for getting on and off at one stop."""

    pickup: Access = Access.REGULAR
    drop_off: Access = Access.REGULAR

    def followed_by(self, other: "Boarding") -> "Boarding":
        """Return the rules of one stop that a source lists twice. What either allows is allowed."""
        return Boarding(*(b if a is Access.NONE else a for a, b in zip(self, other, strict=True)))


PUBLIC, NOT_PUBLIC = Boarding(), Boarding(Access.NONE, Access.NONE)


class StopRule(NamedTuple):
    """The `Boarding` of a train's stop at a station. `visit` counts its stops there from 0."""

    station: int
    visit: int
    pickup: Access
    drop_off: Access


StopRules = tuple[StopRule, ...]


def stop_rules(stops: Iterable[tuple[int, Boarding]]) -> StopRules:
    """Return the rules that are not the usual ones, given all a train's stops in order."""
    rules, visits = [], Counter[int]()
    for station, boarding in stops:
        if boarding != PUBLIC:
            rules.append(StopRule(station, visits[station], *boarding))
        visits[station] += 1
    return tuple(rules)
