"""The day shown, as a problem for the fleet."""

from collections import defaultdict

from railgui.model.clock import DAY
from railgui.model.freight.fleet import LIGHT_ENGINE, Fleet, Locomotive
from railgui.model.project import Project
from railgui.model.timeline import running_trains
from railgui.model.train import Train
from railgui.solvers.locomotives.problem import Group, Problem, Trip


def trip_of(train: Train, fleet: Fleet) -> Trip:
    first, last = train.expected[0], train.expected[-1]
    # A trip that took no time at all could follow itself.
    ready = max(last.arrival + fleet.turnaround_at(last.station), first.departure + 1)
    return Trip(first.station, first.departure, last.station, last.arrival, ready, train.id)


def problem_of(project: Project) -> Problem:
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
    return Problem(tasks, groups, lifts, (), pinned, fleet.rides, fleet.repeats)


def _within_day(trip: Trip, first: int) -> Trip:
    """Where every day is alike, the train at 29:00 is the one at 05:00."""
    shift = max(0, (trip.departure - first) // DAY) * DAY
    return trip._replace(
        departure=trip.departure - shift, arrival=trip.arrival - shift, ready=trip.ready - shift
    )


def _groups(fleet: Fleet, trains: list[Train]) -> list[Group]:
    if not fleet.locomotives:
        return [Group((), frozenset(train.id for train in trains))]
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
