"""The locomotive assignment problem and its solutions, in terms of stations and times only."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from railgui.model.freight.fleet import Locomotive

UNBOOKED = -1


class TimedTrip(NamedTuple):
    """A journey between two stations. The locomotive is `ready` again after its turnaround.

    `train` is a train id, or UNBOOKED for a light move that has no path yet.
    """

    origin: int
    departure: int
    destination: int
    arrival: int
    ready: int
    train: int = UNBOOKED


class LegRole(Enum):
    """How a locomotive travels on one leg of its duty."""

    HAULS = auto()
    RIDES = auto()  # hauled dead in another locomotive's train
    LIGHT = auto()  # on a light move that is in the timetable
    NEW_LIGHT = auto()  # on a light move that the plan adds


class DutyLeg(NamedTuple):
    """One trip of a duty, with the locomotive's role in it."""

    trip: TimedTrip
    role: LegRole


class Duty(NamedTuple):
    """The day's work of one locomotive, which is available from the time `begins`.

    If the day repeats, `due` is when it must be ready at its last station for one of tomorrow's
    duties.
    """

    locomotive: Locomotive
    legs: tuple[DutyLeg, ...]
    begins: int
    due: int | None = None


class LocomotiveGroup(NamedTuple):
    """Interchangeable locomotives, with the ids of the trains that they may haul.

    A group with no locomotives stands for an unlimited supply at every station.
    """

    locomotives: tuple[Locomotive, ...]
    trains: frozenset[int]


class DutyScore(NamedTuple):
    """The main objectives of a plan, compared in this order. Lower is better."""

    broken_pins: int
    uncovered: int
    locomotives: int
    light_moves: int


class DutyRank(NamedTuple):
    """All objectives of a plan, called levels, compared in this order. Lower is better.

    `priority` is the sum of the uncovered trains' priorities. `changes` counts the trains that are
    not hauled by their approved locomotive.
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
    """The trains to haul (`tasks`) and the locomotives that can haul them.

    `existing_moves` are light moves that run in any case, and `moves` are candidates that may be
    added. `rides` allows hauling locomotives dead, and `repeats` requires the duties to repeat
    daily.

    The rest is by train id. A `pinned` train may be hauled by only one locomotive, which is a group
    by itself. `priorities` has those above 0, and `approved` the name of the approved locomotive.
    """

    tasks: Sequence[TimedTrip]
    groups: Sequence[LocomotiveGroup]
    existing_moves: Sequence[TimedTrip] = ()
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

    def approved_for(self, group: LocomotiveGroup) -> list[int]:
        """Return the ids of the trains that are approved for this group's locomotives."""
        names = {each.name for each in group.locomotives}
        return [train for train, name in self.approved.items() if name in names]

    def uncovered(self, duties: Sequence[Duty]) -> list[TimedTrip]:
        """Return the tasks that these duties do not haul."""
        hauled = {trip.train for trip in trips_of(duties, LegRole.HAULS)}
        return [task for task in self.tasks if task.train not in hauled]

    def changed(self, duties: Sequence[Duty]) -> list[int]:
        """Return the ids of the trains that lose their approved locomotive in these duties."""
        hauled_by = haulers(duties)
        return [train for train, name in self.approved.items() if hauled_by.get(train) != name]

    def rank(self, duties: Sequence[Duty]) -> DutyRank:
        """Evaluate these duties on every level."""
        left = [task.train for task in self.uncovered(duties)]
        return DutyRank(
            len(self.pinned.intersection(left)),
            len(left),
            sum(self.priorities.get(train, 0) for train in left),
            len(self.changed(duties)),
            len(duties),
            len(trips_of(duties, LegRole.NEW_LIGHT)),
        )


def haulers(duties: Sequence[Duty]) -> dict[int, str]:
    """Return the locomotive's name for each train id that is hauled."""
    return {
        trip.train: duty.locomotive.name
        for duty in duties
        for trip, role in duty.legs
        if role is LegRole.HAULS
    }


def trips_of(duties: Sequence[Duty], role: LegRole) -> set[TimedTrip]:
    """Return the trips on which some locomotive has this role."""
    return {leg.trip for duty in duties for leg in duty.legs if leg.role is role}
