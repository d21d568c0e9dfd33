"""The day shown, as a problem for the fleet."""

import math
from collections import defaultdict

from railgui.model.clock import DAY
from railgui.model.freight.fleet import LIGHT_ENGINE, Fleet, Locomotive
from railgui.model.project import Project
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.solvers.locomotives.problem import AssignmentProblem, Group, TimedTrip

# Weights are compared to this many parts of the span from the least to the greatest, or better.
_FINEST_PRIORITY = 10_000


def trip_of(train: Train, fleet: Fleet) -> TimedTrip:
    first, last = train.expected[0], train.expected[-1]
    # A trip that took no time at all could follow itself.
    ready = max(last.arrival + fleet.turnaround_at(last.station), first.departure + 1)
    return TimedTrip(first.station, first.departure, last.station, last.arrival, ready, train.id)


def problem_of(project: Project) -> AssignmentProblem:
    """It has no light moves to choose from yet."""
    fleet, trains = project.freight.fleet, running_trains(project)
    hauled = [train for train in trains if fleet.must_haul(train.category)]
    tasks = [trip_of(train, fleet) for train in hauled]
    lifts = [trip_of(train, fleet) for train in trains if train.category == LIGHT_ENGINE]
    if fleet.repeats and not fleet.locomotives:
        first = min((task.departure for task in tasks), default=0)
        tasks, lifts = ([_within_day(trip, first) for trip in trips] for trips in (tasks, lifts))
    pinned = frozenset(train.id for train in hauled if train.id in fleet.pins)
    groups = _groups(fleet, hauled)
    ids = {train.id for train in hauled}
    approved = {key: duty.locomotive for duty in fleet.duties for key in duty.hauls if key in ids}
    rules = fleet.rides, fleet.repeats
    return AssignmentProblem(
        tasks, groups, lifts, (), pinned, *rules, _priorities(hauled), approved
    )


def _priorities(trains: list[Train]) -> dict[int, int]:
    """Small whole numbers, in proportion to each train's weight above the least."""
    least = min((train.weight for train in trains), default=0)
    above = {train.id: round(1000 * (train.weight - least)) for train in trains}
    most = max(above.values(), default=0)
    unit = max(math.gcd(*above.values()), math.ceil(most / _FINEST_PRIORITY))
    return {key: math.ceil(weight / unit) for key, weight in above.items() if weight}


def _within_day(trip: TimedTrip, first: int) -> TimedTrip:
    """Where every day is alike, the train at 29:00 is the one at 05:00."""
    shift = max(0, (trip.departure - first) // DAY) * DAY
    return trip._replace(
        departure=trip.departure - shift, arrival=trip.arrival - shift, ready=trip.ready - shift
    )


def _groups(fleet: Fleet, trains: list[Train]) -> list[Group]:
    if not fleet.locomotives:
        # Those that were found and approved stay where they are, and more can be found.
        every = frozenset(train.id for train in trains)
        found = tuple(Locomotive(duty.locomotive, duty.station) for duty in fleet.duties)
        return [Group(found, every)] * bool(found) + [Group((), every)]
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
    return [Group(tuple(locomotives), ids) for ids, locomotives in alike.items()]
