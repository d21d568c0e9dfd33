"""Selects the part of the day to plan again when an edit has broken approved duties.

To count changes, a model must treat each locomotive separately, which is too slow for a large
fleet. So only a few are planned again, and the rest keep their duties.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railgui.model.clock import DAY, HOUR
from railgui.solvers.locomotives.problem import (
    AssignmentProblem,
    Duty,
    DutyLeg,
    LegRole,
    LocomotiveGroup,
    TimedTrip,
    haulers,
)


class RepairProblem:
    """A smaller `problem` for the affected locomotives, the spare ones, and `extra` more.

    `whole` says that it includes every locomotive. `binding` has the trains that must keep their
    locomotive.
    """

    def __init__(
        self,
        day: AssignmentProblem,
        duties: Sequence[Duty],
        binding: Mapping[int, str],
        extra: int,
    ) -> None:
        hauled_by, changed = haulers(duties), set(day.changed(duties))
        involved = {name for key in changed for name in (day.approved[key], hauled_by.get(key))}
        affected = [t for t in day.tasks if t.train in changed or t.train not in hauled_by]
        others = [duty for duty in duties if duty.locomotive.name not in involved]
        if len(others) == len(day.locomotives):  # none is involved, and none is spare
            extra = max(1, extra)
        others.sort(key=lambda duty: _remoteness(day, duty, affected))
        # Locomotives that the solver added are not in the fleet, so they are planned again.
        self._unchanged = [duty for duty in others if duty.locomotive in day.locomotives][extra:]
        self.whole = not self._unchanged
        self._taken = haulers(self._unchanged).keys()
        tasks = [task for task in day.tasks if task.train not in self._taken]
        carrying = [task for task in day.tasks if task.train in self._taken and day.rides]
        self.problem = replace(
            day,
            tasks=tasks,
            groups=self._groups(day, binding),
            existing_moves=[*day.existing_moves, *carrying],
            pinned=frozenset((day.pinned | binding.keys()) - self._taken),
            approved={key: name for key, name in day.approved.items() if key not in self._taken},
        )

    def joined(self, duties: Sequence[Duty]) -> list[Duty]:
        """Combine a solution of `problem` with the unchanged duties into duties for the day."""

        def legs(duty: Duty) -> tuple[DutyLeg, ...]:
            return tuple(
                DutyLeg(trip, LegRole.RIDES if trip.train in self._taken else role)
                for trip, role in duty.legs
            )

        return [*self._unchanged, *(duty._replace(legs=legs(duty)) for duty in duties)]

    def _groups(self, day: AssignmentProblem, binding: Mapping[int, str]) -> list[LocomotiveGroup]:
        busy, owners = {duty.locomotive for duty in self._unchanged}, set(day.approved.values())
        groups = []
        for locomotives, allowed in day.groups:
            trains = allowed.difference(self._taken)
            free = [each for each in locomotives if each not in busy]
            groups += [
                LocomotiveGroup(
                    (each,), frozenset(t for t in trains if binding.get(t) in (None, each.name))
                )
                for each in free
                if each.name in owners
            ]
            spare = tuple(each for each in free if each.name not in owners)
            if spare or not locomotives:
                groups.append(LocomotiveGroup(spare, trains.difference(binding)))
        return groups


def _remoteness(day: AssignmentProblem, duty: Duty, affected: Sequence[TimedTrip]) -> int:
    """Estimate, in seconds, how far a duty is from being able to take one of these trains."""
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
            for task in affected
        ),
        default=0,
    )
