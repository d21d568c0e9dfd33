"""The separation rules as tables of the engine's `LeastGaps`, filled in as they are read."""

from collections.abc import Callable
from typing import NamedTuple

from railgui.rules.separation import EXEMPT, Separation, TrainTraits
from railgui.solvers.dispatch.engine.resources import FREE, LeastGaps


class Role(NamedTuple):
    """All that the gaps of a use depend on. `side` is a run's direction (1 is forward), or the
    section by which a train arrives.
    """

    train: TrainTraits
    side: int = 0


class GapTable(dict[tuple[int, int], LeastGaps]):
    """The gaps at one place, by the numbers of the leader's and the follower's `Role`."""

    def __init__(self, roles: list[Role], rule: Callable[[Role, Role], LeastGaps]) -> None:
        self._roles, self._rule = roles, rule

    def __missing__(self, key: tuple[int, int]) -> LeastGaps:
        gaps = self[key] = self._rule(self._roles[key[0]], self._roles[key[1]])
        return gaps


def gaps_on_section(
    separation: Separation, section: int, leader: Role, follower: Role
) -> LeastGaps:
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
    seconds = int(separation.arrival_gap(station, *leader, *follower))
    return FREE if seconds == EXEMPT else LeastGaps(entry=seconds)


def gaps_on_platform(
    separation: Separation, station: int, leader: Role, follower: Role
) -> LeastGaps:
    seconds = int(separation.track_gap(station, leader.train, follower.train))
    return FREE if seconds == EXEMPT else LeastGaps(clear=seconds)
