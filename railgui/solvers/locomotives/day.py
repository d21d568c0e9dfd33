"""Translates the day shown into a locomotive assignment problem."""

import math
from collections import defaultdict

from railgui.model.clock import DAY
from railgui.model.freight.fleet import LIGHT_ENGINE, Fleet, Locomotive
from railgui.model.project import Project
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.solvers.locomotives.problem import AssignmentProblem, LocomotiveGroup, TimedTrip

# The range of the train weights is divided into at most this many priority steps.
_FINEST_PRIORITY = 10_000


def timed_trip_of(train: Train, fleet: Fleet) -> TimedTrip:
    """Return a train's expected journey, with the turnaround at its destination."""
    first, last = train.expected[0], train.expected[-1]
    # A trip that took no time at all could follow itself.
    ready = max(last.arrival + fleet.turnaround_at(last.station), first.departure + 1)
    return TimedTrip(first.station, first.departure, last.station, last.arrival, ready, train.id)


def problem_of(project: Project) -> AssignmentProblem:
    """Return the assignment problem of the day shown, without candidate light moves."""
    fleet, trains = project.freight.fleet, running_trains(project)
    hauled = [train for train in trains if fleet.must_haul(train.category)]
    carried = _carried(project, {train.id for train in hauled})
    hauled = [train for train in hauled if train.id not in carried]
    tasks = [timed_trip_of(train, fleet) for train in hauled]
    existing_moves = [
        timed_trip_of(train, fleet) for train in trains if train.category == LIGHT_ENGINE
    ]
    if fleet.repeats and not fleet.locomotives:
        first = min((task.departure for task in tasks), default=0)
        tasks, existing_moves = (
            [_within_day(trip, first) for trip in trips] for trips in (tasks, existing_moves)
        )
    pinned = frozenset(train.id for train in hauled if train.id in fleet.pins)
    groups = _groups(fleet, hauled)
    ids = {train.id for train in hauled}
    approved = {key: duty.locomotive for duty in fleet.duties for key in duty.hauls if key in ids}
    rules = fleet.rides, fleet.repeats
    return AssignmentProblem(
        tasks, groups, existing_moves, (), pinned, *rules, _priorities(hauled), approved
    )


def _carried(project: Project, hauled: set[int]) -> set[int]:
    """Return the portions that are coupled to a hauled train from their origin to their end.

    They need no locomotive of their own, unless one is pinned to them.
    """
    trains, carried = project.trains, set[int]()
    for coupling in project.couplings:
        pair = coupling.second, coupling.first
        if hauled.issuperset(pair) and not coupling.moved_apart(
            *(trains[key] for key in pair[::-1])
        ):
            for key in pair:
                shared = coupling.seen_from(key, trains)
                whole = len(shared.own) == len(trains[key].calls)
                if (
                    whole
                    and shared.partner not in carried
                    and key not in project.freight.fleet.pins
                ):
                    carried.add(key)
    return carried


def _priorities(trains: list[Train]) -> dict[int, int]:
    """Return small integers by train id, in proportion to each weight's excess over the least."""
    least = min((train.weight for train in trains), default=0)
    above = {train.id: round(1000 * (train.weight - least)) for train in trains}
    most = max(above.values(), default=0)
    unit = max(math.gcd(*above.values()), math.ceil(most / _FINEST_PRIORITY))
    return {key: math.ceil(weight / unit) for key, weight in above.items() if weight}


def _within_day(trip: TimedTrip, first: int) -> TimedTrip:
    """Shift a trip by whole days into the 24 hours from `first`, as 29:00 becomes 05:00."""
    shift = max(0, (trip.departure - first) // DAY) * DAY
    return trip._replace(
        departure=trip.departure - shift, arrival=trip.arrival - shift, ready=trip.ready - shift
    )


def _groups(fleet: Fleet, trains: list[Train]) -> list[LocomotiveGroup]:
    """Group the locomotives by the set of trains that they may haul."""
    if not fleet.locomotives:
        # Without a fleet, the locomotives of approved duties are kept, and more may be added.
        every = frozenset(train.id for train in trains)
        found = tuple(Locomotive(duty.locomotive, duty.station) for duty in fleet.duties)
        return [LocomotiveGroup(found, every)] * bool(found) + [LocomotiveGroup((), every)]
    known: dict[tuple[str, str], frozenset[int]] = {}
    alike: dict[frozenset[int], list[Locomotive]] = defaultdict(list)
    for each in fleet.locomotives:
        case = (each.kind, each.name if each.name in fleet.pins.values() else "")
        if case not in known:
            known[case] = frozenset(
                train.id
                for train in trains
                if fleet.may_haul(each.kind, train.category)
                and fleet.pins.get(train.id, each.name) == each.name
            )
        alike[known[case]].append(each)
    return [LocomotiveGroup(tuple(locomotives), ids) for ids, locomotives in alike.items()]
