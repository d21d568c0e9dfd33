"""Converts between planned and approved duties, and finds what is still workable after edits."""

from collections import defaultdict
from collections.abc import Sequence

from railgui.model.clock import DAY
from railgui.model.freight.fleet import ApprovedDuty, Fleet, Locomotive
from railgui.solvers.locomotives.problem import (
    AssignmentProblem,
    Duty,
    DutyLeg,
    LegRole,
    haulers,
    trips_of,
)


def to_store(duties: Sequence[Duty]) -> tuple[ApprovedDuty, ...]:
    """Return the duties in the form in which the project stores them."""
    return tuple(
        ApprovedDuty(
            duty.locomotive.name,
            duty.locomotive.station,
            tuple(trip.train for trip, role in duty.legs if role is LegRole.HAULS),
            tuple(trip.train for trip, role in duty.legs if role is not LegRole.HAULS),
        )
        for duty in duties
    )


def workable_duties(problem: AssignmentProblem, fleet: Fleet, now: int) -> list[Duty]:
    """Return the approved duties without the trains that their locomotives can no longer take.

    If the day repeats and the duties no longer lead into one another, only those that can follow
    themselves the next day are kept.
    """
    duties = _chains(problem, fleet, now)
    if not problem.repeats:
        return [duty for duty in duties if duty.legs]
    return duties if can_repeat(problem, duties) else [d for d in duties if _is_cyclic([d])]


def departed(problem: AssignmentProblem, fleet: Fleet, now: int) -> dict[int, str]:
    """Return the locomotive's name for each train that left before `now` with its approved one."""
    duties = _chains(problem, fleet, now)
    hauled_by = haulers(duties)
    return {
        t.train: hauled_by[t.train] for t in trips_of(duties, LegRole.HAULS) if t.departure < now
    }


def _chains(problem: AssignmentProblem, fleet: Fleet, now: int) -> list[Duty]:
    """Return the workable part of each approved duty, ignoring whether it can repeat."""
    legs = _approved_legs(problem, fleet)
    while True:
        duties = [
            Duty(locomotive, _longest_chain(locomotive, own, now), locomotive.available)
            for locomotive, own in legs.items()
        ]
        hauled = haulers(duties)
        if not (unhauled := {t for t in trips_of(duties, LegRole.RIDES) if t.train not in hauled}):
            return duties
        legs = {
            locomotive: [x for x in own if x.role is not LegRole.RIDES or x.trip not in unhauled]
            for locomotive, own in legs.items()
        }


def can_repeat(problem: AssignmentProblem, duties: Sequence[Duty]) -> bool:
    """Whether each duty can be taken over, the next day, by a locomotive of its own group."""
    group_of = {each: n for n, group in enumerate(problem.groups) for each in group.locomotives}
    alike = defaultdict(list)
    for duty in duties:
        alike[group_of.get(duty.locomotive)].append(duty)
    return all(map(_is_cyclic, alike.values()))


def binding(problem: AssignmentProblem, fleet: Fleet, kept: Sequence[Duty]) -> dict[int, str]:
    """Return the locomotive's name for each train that must keep its locomotive.

    That is every hauled train, unless an edit has left a new train uncovered; then it is none.
    """
    accepted = set(fleet.uncovered) - problem.pinned
    return haulers(kept) if all(task.train in accepted for task in problem.uncovered(kept)) else {}


def _approved_legs(problem: AssignmentProblem, fleet: Fleet) -> dict[Locomotive, list[DutyLeg]]:
    tasks, existing_moves = (
        {t.train: t for t in trips} for trips in (problem.tasks, problem.existing_moves)
    )
    known = {each.name: (each, group) for group in problem.groups for each in group.locomotives}
    legs = {}
    for duty in (duty for duty in fleet.duties if duty.locomotive in known):
        locomotive, group = known[duty.locomotive]
        own = [
            DutyLeg(tasks[key], LegRole.HAULS)
            for key in duty.hauls
            if key in group.trains and problem.approved[key] == duty.locomotive
        ]
        own += [
            DutyLeg(tasks[k], LegRole.RIDES) for k in duty.travels if problem.rides and k in tasks
        ]
        for trip in (existing_moves[key] for key in duty.travels if key in existing_moves):
            own.append(DutyLeg(trip, LegRole.LIGHT))
            if problem.repeats and not fleet.locomotives:  # it may have been moved a day back
                times = trip.departure + DAY, trip.arrival + DAY, trip.ready + DAY
                later = trip._replace(departure=times[0], arrival=times[1], ready=times[2])
                own.append(DutyLeg(later, LegRole.LIGHT))
        legs[locomotive] = sorted(own, key=lambda leg: leg.trip.departure)
    return legs


def _longest_chain(
    locomotive: Locomotive, legs: Sequence[DutyLeg], now: int
) -> tuple[DutyLeg, ...]:
    """Return the connected sequence of these legs, given in order of time, that is worth most.

    Hauling trains that have already left counts first, then hauling any, then the number of legs.
    """

    def worth(chain: tuple[DutyLeg, ...]) -> tuple[int, int, int]:
        hauls = [trip for trip, role in chain if role is LegRole.HAULS]
        return sum(trip.departure < now for trip in hauls), len(hauls), len(chain)

    def may_follow(chain: tuple[DutyLeg, ...], leg: DutyLeg) -> bool:
        station, ready = locomotive.station, locomotive.available
        if chain:
            station, ready = chain[-1].trip.destination, chain[-1].trip.ready
        again = any(trip.train == leg.trip.train for trip, _ in chain)
        return station == leg.trip.origin and ready <= leg.trip.departure and not again

    chains: dict[tuple[DutyLeg, ...], tuple[int, int, int]] = {(): worth(())}
    for leg in legs:
        best_first = sorted(chains, key=chains.__getitem__, reverse=True)
        if (before := next((c for c in best_first if may_follow(c, leg)), None)) is not None:
            chains[*before, leg] = worth((*before, leg))
    return max(chains, key=chains.__getitem__)


def _is_cyclic(duties: Sequence[Duty]) -> bool:
    """Whether these duties can repeat daily, with a locomotive ready wherever one begins."""
    events: dict[int, list[tuple[int, int]]] = defaultdict(list)
    spare: dict[int, int] = defaultdict(int)
    days = 3 + max((duty.legs[-1].trip.ready for duty in duties if duty.legs), default=0) // DAY
    for duty in duties:
        if not duty.legs:
            spare[duty.locomotive.station] += 1
            continue
        first, last = duty.legs[0].trip, duty.legs[-1].trip
        for day in range(days):
            events[last.destination].append((last.ready + day * DAY, -1))
            events[first.origin].append((first.departure + (day + 1) * DAY, 1))
    for station, own in events.items():
        missing = 0
        for _, change in sorted(own):
            missing += change
            if missing > spare[station]:
                return False
        if missing:
            return False
    return True
