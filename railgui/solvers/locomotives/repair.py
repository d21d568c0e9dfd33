"""The part of the day that is planned again when an edit has broken approved duties.

To count changes, a model must tell each locomotive from the others, which is too slow for a large
fleet. So it takes only a few, and the rest keep their duties.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railgui.model.clock import DAY, HOUR
from railgui.solvers.locomotives.problem import (
    AssignmentProblem,
    Duty,
    DutyLeg,
    Group,
    LegRole,
    TimedTrip,
    haulers,
)


class Repair:
    """`problem` has the locomotives that have lost or gained a train, the spare ones, and so many
    `helpers`. It is the `whole` problem once no other is left.

    `binding` gives the trains that must keep their locomotive.
    """

    def __init__(
        self,
        day: AssignmentProblem,
        duties: Sequence[Duty],
        binding: Mapping[int, str],
        helpers: int,
    ) -> None:
        hauled_by, changed = haulers(duties), set(day.changed(duties))
        involved = {name for key in changed for name in (day.approved[key], hauled_by.get(key))}
        trouble = [t for t in day.tasks if t.train in changed or t.train not in hauled_by]
        others = [duty for duty in duties if duty.locomotive.name not in involved]
        if len(others) == len(day.locomotives):  # none is involved, and none is spare
            helpers = max(1, helpers)
        others.sort(key=lambda duty: _remoteness(day, duty, trouble))
        # Locomotives that were only found have no place in the fleet, and are found again.
        self._standing = [duty for duty in others if duty.locomotive in day.locomotives][helpers:]
        self.whole = not self._standing
        self._taken = haulers(self._standing).keys()
        tasks = [task for task in day.tasks if task.train not in self._taken]
        carrying = [task for task in day.tasks if task.train in self._taken and day.rides]
        self.problem = replace(
            day,
            tasks=tasks,
            groups=self._groups(day, binding),
            lifts=[*day.lifts, *carrying],
            pinned=frozenset((day.pinned | binding.keys()) - self._taken),
            approved={key: name for key, name in day.approved.items() if key not in self._taken},
        )

    def joined(self, duties: Sequence[Duty]) -> list[Duty]:
        """Duties for `problem`, and those that stand, as duties for the day."""

        def legs(duty: Duty) -> tuple[DutyLeg, ...]:
            return tuple(
                DutyLeg(trip, LegRole.RIDES if trip.train in self._taken else role)
                for trip, role in duty.legs
            )

        return [*self._standing, *(duty._replace(legs=legs(duty)) for duty in duties)]

    def _groups(self, day: AssignmentProblem, binding: Mapping[int, str]) -> list[Group]:
        busy, owners = {duty.locomotive for duty in self._standing}, set(day.approved.values())
        groups = []
        for locomotives, allowed in day.groups:
            trains = allowed.difference(self._taken)
            free = [each for each in locomotives if each not in busy]
            groups += [
                Group((each,), frozenset(t for t in trains if binding.get(t) in (None, each.name)))
                for each in free
                if each.name in owners
            ]
            spare = tuple(each for each in free if each.name not in owners)
            if spare or not locomotives:
                groups.append(Group(spare, trains.difference(binding)))
        return groups


def _remoteness(day: AssignmentProblem, duty: Duty, trouble: Sequence[TimedTrip]) -> int:
    """In seconds, how far the locomotive is from standing ready for one of these trains."""
    group = next(g for g in day.groups if duty.locomotive in g.locomotives or not g.locomotives)
    arrivals = [(duty.locomotive.station, duty.begins)]
    arrivals += [(trip.destination, trip.ready) for trip, _ in duty.legs]
    departures = [*(trip.departure for trip, _ in duty.legs), 7 * DAY]
    return min(
        (
            max(0, ready - task.departure, task.departure - leaves)
            + HOUR * (station != task.origin)
            + DAY * (task.train not in group.trains)
            for (station, ready), leaves in zip(arrivals, departures, strict=True)
            for task in trouble
        ),
        default=0,
    )
