"""How one scenario's trains differ from another's."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from railgui.model.project import Scenario, changed_trains
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.train import Train


class DifferenceKind(StrEnum):
    """How a train differs between two scenarios."""

    ADDED = "added"
    CANCELLED = "cancelled"
    REROUTED = "rerouted"
    RETIMED = "retimed"
    CHANGED = "changed"  # in something other than its times


class Difference(NamedTuple):
    """One train that differs, with the seconds by which it is later than in the other scenario.

    `departure_s` and `arrival_s` are measured at the first and last station that both versions
    share. `worst_s` is the greatest lateness on arrival there or at a stop.
    """

    train: Train
    kind: DifferenceKind
    departure_s: int = 0
    arrival_s: int = 0
    worst_s: int = 0


@dataclass(frozen=True)
class Comparison:
    """The trains that differ between two scenarios.

    The totals add up lateness at the destination. Early trains do not offset late ones.
    """

    differences: tuple[Difference, ...]

    @property
    def delay_s(self) -> int:
        return sum(max(0, each.arrival_s) for each in self.differences)

    @property
    def weighted_delay_s(self) -> float:
        return sum(max(0, each.arrival_s) * each.train.weight for each in self.differences)

    @property
    def worst_delay_s(self) -> int:
        """The greatest lateness of any train, at a stop or at its destination."""
        return max([0, *(each.worst_s for each in self.differences)])

    def count(self, kind: DifferenceKind) -> int:
        return sum(each.kind is kind for each in self.differences)


def compare(scenario: Scenario, other: Scenario) -> Comparison:
    """List the trains of `scenario` that differ from `other`, in order of time."""
    found = []
    for key in changed_trains(other.trains, scenario.trains):
        old, new = (
            t if t and not t.cancelled else None
            for t in (other.trains.get(key), scenario.trains.get(key))
        )
        if old and new:
            if old != new:
                found.append(_difference(old, new))
        elif train := old or new:
            found.append(
                Difference(train, DifferenceKind.ADDED if new else DifferenceKind.CANCELLED)
            )
    return Comparison(tuple(sorted(found, key=lambda d: (d.train.calls.span, d.train.id))))


def _difference(old: Train, new: Train) -> Difference:
    before, after = _times(old.expected), _times(new.expected)
    shared = [key for key in after if key in before]
    if list(before) != list(after):
        kind = DifferenceKind.REROUTED
    else:
        kind = DifferenceKind.CHANGED if before == after else DifferenceKind.RETIMED
    if not shared:
        return Difference(new, kind)
    departure = after[shared[0]][1] - before[shared[0]][1]
    arrivals = [after[key][0] - before[key][0] for key in shared]
    at_stops = [late for key, late in zip(shared[1:], arrivals[1:], strict=True) if before[key][2]]
    return Difference(new, kind, departure, arrivals[-1], max([arrivals[-1], *at_stops]))


def _times(calls: Calls) -> dict[tuple[int, int], tuple[int, int, bool]]:
    """Map (station, number of the visit) to the arrival, the departure and whether it stops."""
    visits: Counter[int] = Counter()
    times = {}
    for station, arrival, departure, stop in calls.table[:, :4].tolist():
        visits[station] += 1
        times[station, visits[station]] = arrival, departure, bool(stop)
    return times
