"""The kinds of resource that jobs compete for, and the separation that each requires."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

INFINITE = 2**60
# The kernels count in 64 bits. No horizon, and no sum of all prices at it, may exceed these.
LARGEST_TIME, LARGEST_COST = 2**57, 2**54
ALWAYS = -1  # every bit of `day_mask`

Between = Literal["entry", "exit", "clear"]


class Use(NamedTuple):
    """An operation's need for `resource` from its start to its end, both shifted by `offset`.

    Two uses can conflict only if their day masks share a bit. `side` is a direction, or one end
    of a precedence. `release` is how long the resource stays blocked afterwards. `role` is the key
    under which a `TabulatedResource` looks up the gaps of this use.
    """

    resource: int
    offset: int = 0
    day_mask: int = ALWAYS
    side: int = 0
    release: int = 0
    role: int = 0


class LeastGaps(NamedTuple):
    """The least times between a leading and a following train; -INFINITE means no limit.

    `entry` is between their entries, `exit` between their exits, and `clear` from the leader's exit
    to the follower's entry. `share` is a fraction (numerator, denominator) for separation by
    distance: the entries differ by that share of the leader's time on the resource, and the exits
    by that share of the follower's. With `distinct`, the two may not have identical times.
    """

    entry: int = -INFINITE
    exit: int = -INFINITE
    clear: int = -INFINITE
    share: tuple[int, int] | None = None
    distinct: bool = False

    def kept(self, enter: int, leave: int, next_enter: int, next_leave: int) -> bool:
        """Whether a leader and a follower with these times keep all the gaps."""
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
    """A resource for one train at a time. Uses more than `reach` apart never conflict.

    With `allows_existing_conflicts`, two holds that are both at their settled times may conflict.
    """

    reach: int = 0
    allows_existing_conflicts: bool = True

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        """Return the gaps required for this order of two uses, or None if it is forbidden."""
        return LeastGaps(-INFINITE, -INFINITE, leader.release)


@dataclass(frozen=True)
class TabulatedResource(Resource):
    """A resource whose `gaps` are looked up by the roles of the leader and the follower.

    Two stages have the same order on all the resources of one subclass that they share.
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
    """A precedence: the use with side 1 comes at least `gap` after the use with side 0.

    `between` names the field of `LeastGaps` that the gap is, so by default it separates the starts.
    """

    reach: int = INFINITE
    gap: int = 0
    between: Between = "entry"

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        if leader.side >= follower.side:
            return None
        fields = ("entry", "exit", "clear")
        entry, at_exit, clear = (self.gap if self.between == each else -INFINITE for each in fields)
        return LeastGaps(entry, at_exit, clear)


@dataclass(frozen=True)
class OrderResource(Resource):
    """Separates two starts in either order: by `gaps[0]` if side 0 leads, else by `gaps[1]`."""

    gaps: tuple[int, int] = (0, 0)

    def spacing(self, leader: Use, follower: Use) -> LeastGaps | None:
        return LeastGaps(self.gaps[leader.side])


@dataclass(frozen=True)
class CapacityResource(Resource):
    """A resource for up to `capacity` trains at a time. Both ends of a hold count as occupied."""

    capacity: int = 1
