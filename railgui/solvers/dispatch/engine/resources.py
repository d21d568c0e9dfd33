"""What trains compete for, and how far apart each kind of resource keeps them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

FAR = 2**60
ALWAYS = -1  # every bit of `weekday_mask`


class Use(NamedTuple):
    """An operation holds `resource` from its start to its end, both moved by `offset`.

    Two uses can clash only if their `weekday_mask` share a bit. `side` is a direction, or one
    end of a precedence. `release` is how long the resource stays blocked afterwards. `role` is the
    key under which a `TabulatedResource` looks up the gaps of this use.
    """

    resource: int
    offset: int = 0
    weekday_mask: int = ALWAYS
    side: int = 0
    release: int = 0
    role: int = 0


class LeastGaps(NamedTuple):
    """The least times from a leader to its follower; -FAR where there is no limit.

    They are between the entries, between the exits, and from the leader's exit to the follower's
    entry. Each train also stays `share` (a numerator and a denominator) of its own time on the
    resource away from the other. With `distinct`, they may not both enter and leave together.
    """

    entry: int = -FAR
    exit: int = -FAR
    clear: int = -FAR
    share: tuple[int, int] | None = None
    distinct: bool = False

    def kept(self, enter: int, leave: int, next_enter: int, next_leave: int) -> bool:
        at_entry, at_exit = next_enter - enter, next_leave - leave
        if at_entry < self.entry or at_exit < self.exit or next_enter - leave < self.clear:
            return False
        if self.share is None:
            return True
        if self.distinct and not (at_entry or at_exit):
            return False
        part, whole = self.share
        return at_entry * whole >= part * (leave - enter) and (
            at_exit * whole >= part * (next_leave - next_enter)
        )


FREE = LeastGaps()


@dataclass(frozen=True)
class Resource:
    """Holds one train at a time. Uses that are more than `reach` apart never clash.

    Where it `allows_existing_conflicts`, two trains that both stand as they stood may go on
    clashing.
    """

    reach: int = 0
    allows_existing_conflicts: bool = True

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        """What it takes for them to come in this order, or None if they may not."""
        return LeastGaps(-FAR, -FAR, leader.release)


@dataclass(frozen=True)
class TabulatedResource(Resource):
    """Keeps the `gaps` that the problem's author gives for each leader's and follower's role.

    Two stages come in the same order on all the resources of one subclass that they share.
    """

    gaps: Mapping[tuple[int, int], LeastGaps] = field(default_factory=dict)

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        return self.gaps[leader.role, follower.role]


class TrackResource(TabulatedResource):
    """One track of a section."""


class ArrivalResource(TabulatedResource):
    """The approaches of a station, on which arrivals are kept apart."""


class PlatformResource(TabulatedResource):
    """One named track of a station."""


@dataclass(frozen=True)
class PrecedenceResource(Resource):
    """The use of side 1 starts at least `gap` after that of side 0, however far apart they are."""

    reach: int = FAR
    gap: int = 0

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        return LeastGaps(self.gap) if leader.side < follower.side else None


@dataclass(frozen=True)
class OrderResource(Resource):
    """Two uses start apart: by the first of `gaps` if that of side 0 leads, else by the second."""

    gaps: tuple[int, int] = (0, 0)

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        return LeastGaps(self.gaps[leader.side])


@dataclass(frozen=True)
class CapacityResource(Resource):
    """Holds `capacity` trains, each from its start to its end, both included."""

    capacity: int = 1
