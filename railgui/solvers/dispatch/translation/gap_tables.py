"""Converts the separation rules to the engine's `LeastGaps`, in tables that fill on demand."""

from collections.abc import Callable
from typing import NamedTuple

from railgui.rules.separation import EXEMPT, Separation, TrainTraits
from railgui.solvers.dispatch.engine.resources import FREE, LeastGaps


class Role(NamedTuple):
    """The properties of a use that determine its gaps.

    `side` is the direction of a run (1 is forward), or the section by which a train arrives.
    """

    train: TrainTraits
    side: int = 0


class GapTable(dict[tuple[int, int], LeastGaps]):
    """A cache of the gaps at one place, keyed by the indices of the two trains' roles."""

    def __init__(self, roles: list[Role], rule: Callable[[Role, Role], LeastGaps]) -> None:
        self._roles, self._rule = roles, rule

    def __missing__(self, key: tuple[int, int]) -> LeastGaps:
        gaps = self[key] = self._rule(self._roles[key[0]], self._roles[key[1]])
        return gaps


def gaps_on_section(
    separation: Separation, section: int, leader: Role, follower: Role
) -> LeastGaps:
    """Return the gaps between two runs on the same track of a section."""
    ahead, behind = (leader.train, bool(leader.side)), (follower.train, bool(follower.side))
    gap = separation.single_run_gap(section, *ahead, *behind)
    seconds, part, whole = gap.seconds, gap.part, gap.whole
    if seconds == EXEMPT:
        return FREE
    if separation.by_distance[section] and leader.side == follower.side:
        # Of two runs with the very same times, either could be taken for the follower.
        distinct = separation.single_run_gap(section, *behind, *ahead).part != part
        return LeastGaps(0, 0, share=(part, whole), distinct=distinct)
    return LeastGaps(clear=seconds) if part else LeastGaps(entry=seconds, exit=seconds)


def gaps_on_arrival(
    separation: Separation, station: int, leader: Role, follower: Role
) -> LeastGaps:
    """Return the gap between two arrivals at a station."""
    seconds = int(separation.arrival_gap(station, *leader, *follower))
    return FREE if seconds == EXEMPT else LeastGaps(entry=seconds)


def gaps_on_platform(
    separation: Separation, station: int, leader: Role, follower: Role
) -> LeastGaps:
    """Return the gap between two stays on the same station track."""
    seconds = int(separation.track_gap(station, leader.train, follower.train))
    return FREE if seconds == EXEMPT else LeastGaps(clear=seconds)
