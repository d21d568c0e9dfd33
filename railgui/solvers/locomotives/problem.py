"""The assignment problem, with nothing of the railway left in it but stations and times."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from railgui.model.freight.fleet import Locomotive

UNBOOKED = -1


class Trip(NamedTuple):
    """A locomotive on it is `ready` to leave again once it has turned round.

    `train` is an id. A light move has none until a path is booked for it.
    """

    origin: int
    departure: int
    destination: int
    arrival: int
    ready: int
    train: int = UNBOOKED


class Role(Enum):
    HAULS = auto()
    RIDES = auto()
    LIGHT = auto()  # on a light move that is in the timetable
    NEW_LIGHT = auto()


class Leg(NamedTuple):
    trip: Trip
    role: Role


class Duty(NamedTuple):
    """It `begins` when the locomotive is there. If the day repeats, the locomotive is `due` where
    its legs end, to begin one of tomorrow's duties.
    """

    locomotive: Locomotive
    legs: tuple[Leg, ...]
    begins: int
    due: int | None = None


class Group(NamedTuple):
    """Locomotives that can stand in for one another, and the ids of the trains they may haul.

    A group without locomotives has as many as it needs, wherever it needs them.
    """

    locomotives: tuple[Locomotive, ...]
    trains: frozenset[int]


class Score(NamedTuple):
    """Lower is better, in this order. A pin is the user's own word, so it comes first."""

    broken_pins: int
    uncovered: int
    locomotives: int
    light_moves: int


@dataclass(frozen=True)
class Problem:
    """`tasks` are to be hauled. `lifts` are light moves that run anyway, and `moves` may be added.

    `pinned` are the ids of the tasks that only one locomotive, a group by itself, may haul.
    """

    tasks: Sequence[Trip]
    groups: Sequence[Group]
    lifts: Sequence[Trip] = ()
    moves: Sequence[Trip] = ()
    pinned: frozenset[int] = frozenset()
    rides: bool = True
    repeats: bool = False

    def uncovered(self, duties: Sequence[Duty]) -> list[Trip]:
        hauled = {trip.train for trip in trips_of(duties, Role.HAULS)}
        return [task for task in self.tasks if task.train not in hauled]

    def score(self, duties: Sequence[Duty]) -> Score:
        left = [task.train for task in self.uncovered(duties)]
        moves = trips_of(duties, Role.NEW_LIGHT)
        return Score(len(self.pinned.intersection(left)), len(left), len(duties), len(moves))


def trips_of(duties: Sequence[Duty], role: Role) -> set[Trip]:
    return {leg.trip for duty in duties for leg in duty.legs if leg.role is role}
