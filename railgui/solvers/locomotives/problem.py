"""The assignment problem, with nothing of the railway left in it but stations and times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from railgui.model.freight.fleet import Locomotive

UNBOOKED = -1


class TimedTrip(NamedTuple):
    """A locomotive on it is `ready` to leave again once it has turned round.

    `train` is an id. A light move has none until a path is booked for it.
    """

    origin: int
    departure: int
    destination: int
    arrival: int
    ready: int
    train: int = UNBOOKED


class LegRole(Enum):
    HAULS = auto()
    RIDES = auto()  # hauled dead in another locomotive's train
    LIGHT = auto()  # on a light move that is in the timetable
    NEW_LIGHT = auto()


class DutyLeg(NamedTuple):
    trip: TimedTrip
    role: LegRole


class Duty(NamedTuple):
    """It `begins` when the locomotive is there. If the day repeats, the locomotive is `due` where
    its legs end, to begin one of tomorrow's duties.
    """

    locomotive: Locomotive
    legs: tuple[DutyLeg, ...]
    begins: int
    due: int | None = None


class Group(NamedTuple):
    """Locomotives that can stand in for one another, and the ids of the trains they may haul.

    A group without locomotives has as many as it needs, wherever it needs them.
    """

    locomotives: tuple[Locomotive, ...]
    trains: frozenset[int]


class DutyScore(NamedTuple):
    """Lower is better, in this order. A pin is the user's own word, so it comes first."""

    broken_pins: int
    uncovered: int
    locomotives: int
    light_moves: int


class Rank(NamedTuple):
    """All that a plan is judged by, in order: the score, with two more levels.

    `priority` is the sum of the uncovered trains' priorities. `changes` counts the trains that are
    not hauled by the locomotive that was approved for them.
    """

    broken_pins: int
    uncovered: int
    priority: int
    changes: int
    locomotives: int
    light_moves: int

    @property
    def score(self) -> DutyScore:
        return DutyScore(self.broken_pins, self.uncovered, self.locomotives, self.light_moves)


@dataclass(frozen=True)
class AssignmentProblem:
    """`tasks` are to be hauled. `lifts` are light moves that run anyway, and `moves` may be added.

    `pinned` are the ids of the tasks that only one locomotive, a group by itself, may haul. By
    a task's id, `priorities` gives its priority where that is more than 0, and `approved` the name
    of the locomotive that is to keep it.
    """

    tasks: Sequence[TimedTrip]
    groups: Sequence[Group]
    lifts: Sequence[TimedTrip] = ()
    moves: Sequence[TimedTrip] = ()
    pinned: frozenset[int] = frozenset()
    rides: bool = True
    repeats: bool = False
    priorities: Mapping[int, int] = field(default_factory=dict)
    approved: Mapping[int, str] = field(default_factory=dict)

    @property
    def locomotives(self) -> list[Locomotive]:
        return [each for group in self.groups for each in group.locomotives]

    @property
    def tells_locomotives_apart(self) -> bool:
        """Whether each locomotive that has approved trains is a group by itself."""
        larger = (group.locomotives for group in self.groups if len(group.locomotives) > 1)
        return not {each.name for own in larger for each in own} & set(self.approved.values())

    def approved_for(self, group: Group) -> list[int]:
        names = {each.name for each in group.locomotives}
        return [train for train, name in self.approved.items() if name in names]

    def uncovered(self, duties: Sequence[Duty]) -> list[TimedTrip]:
        hauled = {trip.train for trip in trips_of(duties, LegRole.HAULS)}
        return [task for task in self.tasks if task.train not in hauled]

    def changed(self, duties: Sequence[Duty]) -> list[int]:
        """The ids of the trains that have lost their approved locomotive."""
        hauled_by = haulers(duties)
        return [train for train, name in self.approved.items() if hauled_by.get(train) != name]

    def rank(self, duties: Sequence[Duty]) -> Rank:
        left = [task.train for task in self.uncovered(duties)]
        return Rank(
            len(self.pinned.intersection(left)),
            len(left),
            sum(self.priorities.get(train, 0) for train in left),
            len(self.changed(duties)),
            len(duties),
            len(trips_of(duties, LegRole.NEW_LIGHT)),
        )


def haulers(duties: Sequence[Duty]) -> dict[int, str]:
    """The name of the locomotive for each train that is hauled."""
    return {
        trip.train: duty.locomotive.name
        for duty in duties
        for trip, role in duty.legs
        if role is LegRole.HAULS
    }


def trips_of(duties: Sequence[Duty], role: LegRole) -> set[TimedTrip]:
    return {leg.trip for duty in duties for leg in duty.legs if leg.role is role}
